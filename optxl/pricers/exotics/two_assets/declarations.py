"""European options on two assets."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from optxl.dispatch.kinds import Column, Keyword
from optxl.dispatch.pricer import Bumps, Pricer
from optxl.dispatch.registry import Topic, declare, run
from optxl.dispatch.roles import Role, Terms
from optxl.numerics.quadrature import gauss_legendre
from optxl.pricers.arguments import (
    CASH,
    CONTRACT_VOLATILITY,
    CORRELATION,
    SPOT,
    YIELD,
    OptionClass,
    Rate,
    Years,
)
from optxl.pricers.exotics.two_assets import extremes, spread
from optxl.pricers.exotics.two_assets.extremes import Pair, ratio_width

PAYOFF = Keyword(
    'What stands in place of the spot: "max" or "min" of the two assets, or "spread", S1 - S2',
    ("max", "min", "spread"),
)
_WIDTHS, _SMALLEST_SHARE = 0.1, 1e-6  # the spot's bump, in deviations and of the spot


def _pair(terms: dict[str, Column]) -> Pair:
    names, rows = (
        ("S1", "S2", "K", "T", "sig1", "sig2", "r", "y1", "y2"),
        np.empty((5, len(terms["T"]))),
    )
    extremes.pair_terms(*(terms[name] for name in names), rows)
    return Pair._make([*rows, terms["rho"]])


def _bounds(terms: Terms) -> tuple[Column, Column]:
    """The least and the most that the maximum, minimum or spread is worth, against the strike."""
    F1, F2, K, *_ = _pair(terms)
    least, most, call, put = {
        "max": (np.maximum(F1, F2), F1 + F2, F1 + F2, K),
        "min": (0 * F1, np.minimum(F1, F2), np.minimum(F1, F2), K),
        "spread": (F1 - F2, F1 - F2, F1, K + F2),
    }[terms["Kind"]]
    is_call = terms["OpClass"] > 0
    return np.maximum(np.where(is_call, least - K, K - most), 0), np.where(is_call, call, put)


def _turns(terms: Terms) -> list[tuple[Column, Column]]:
    """Values of the first spot around which the price turns, each with the width of the turn."""
    F1, F2, K, w1, w2, rho = _pair(terms)
    if terms["Kind"] == "spread":
        return [(terms.S * (F2 + K) / F1, ratio_width(w1, w2 * F2 / (F2 + K), rho))]
    return [(terms.S * K / F1, w1), (terms.S * F2 / F1, ratio_width(w1, w2, rho))]


def _kinks(terms: Terms) -> list[Column]:
    return [np.where(width == 0, spot, np.nan) for spot, width in _turns(terms)]


def _within_the_turns(terms: Terms, bumps: Bumps) -> None:
    """Two assets that move nearly as one make a sharp turn, which no bump may stride over."""
    root = np.sqrt(terms.T)
    for _, width in _turns(terms):
        reach = np.maximum(_WIDTHS * width, _SMALLEST_SHARE)
        sizes = {Role.SPOT: terms.S * reach, Role.VOLATILITY: reach / root / 4}
        for role, size in (
            sizes | dict.fromkeys((Role.RATE, Role.YIELD), reach / terms.T / 4)
        ).items():
            bumps[role].size = np.where(
                width > 0, np.minimum(bumps[role].size, size), bumps[role].size
            )


@declare(
    Topic.EXOTICS,
    ('=TwoAssetOption("C","spread",22,20,0,0.1,0.2,0.15,0.1,0.06,0.04,-0.5)', 2.1251),
    cost=lambda arguments: 7e-6 if arguments["Kind"] == "spread" else 3e-7,
    pricer=Pricer(
        _bounds, kinks=_kinks, rises_with_volatility=False, adjust_bumps=_within_the_turns
    ),
)
def TwoAssetOption(
    OpClass: OptionClass,
    Kind: Annotated[str, PAYOFF],
    S1: Annotated[Column, replace(SPOT, help="Price of the first asset now")],
    S2: Annotated[Column, replace(SPOT, help="Price of the second asset now", role=None)],
    K: Annotated[Column, replace(CASH, help="Strike price, which may be 0", role=Role.STRIKE)],
    T: Years,
    sig1: Annotated[Column, replace(CONTRACT_VOLATILITY, help="Volatility of the first asset")],
    sig2: Annotated[
        Column, replace(CONTRACT_VOLATILITY, help="Volatility of the second asset", role=None)
    ],
    r: Rate,
    y1: Annotated[Column, replace(YIELD, help="Annual yield of the first asset")],
    y2: Annotated[Column, replace(YIELD, help="Annual yield of the second asset", role=None)],
    rho: Annotated[Column, CORRELATION],
) -> Column:
    """Price of a European option on the higher or the lower of two assets, or on their spread.

    A spread is priced exactly, not by Kirk's approximation; with K = 0 it is Margrabe's option to
    exchange one asset for the other. FDGreeks and ImpliedVol move the first asset's terms.
    """
    pair = _pair(locals())
    if Kind == "spread":
        prices = run(spread.prices, OpClass, *pair, gauss_legendre(spread.PANEL_POINTS))
    else:
        prices = extremes.prices(OpClass, 1.0 if Kind == "max" else -1.0, pair)
    return np.maximum(prices, 0.0)
