"""A European call or put under Heston's model, on any date of any path, read from a table.

With `asset` and `cash` the present values of what is swapped at expiry, parity gives

    price = max(sign (asset - cash), 0) + min(asset, cash) spread f

where `spread` is roughly the deviation of ln S at expiry, and f is the option that is out of the
money, in those units. On each date f is smooth in two places that both run from 0 to 1:

    |k| / (|k| + 1.5 spread)               on each side of k = ln(asset / cash) = 0
    ln(1 + v / low) / ln(1 + high / low)   for the variance v

The variance hardly ever passes `high`, and matters little below `low`.
"""

import math
from typing import Annotated, Any, NamedTuple

import numpy as np
from numba import types
from numpy.typing import NDArray

from optxl.numerics.elementary import larger, smaller
from optxl.numerics.jit import In2, array, helper, kernel
from optxl.numerics.single import Singles2
from optxl.pricers.monte_carlo.bucket.paths.variance import MovingVariance
from optxl.pricers.stochastic_volatility import heston

# By date, side of the money, variance and distance from the money.
Tabulated = Annotated[NDArray[np.float64], array(types.float64, 4, writable=True)]

MOST_DATES, SECONDS_A_DATE = 2000, 2e-3
TABLE_ERROR = 2e-5  # in the mean over the paths, as a share of today's price
_VARIANCES, _DISTANCES = 14, 28
_MIDDLE = 1.5  # spreads from the money, halfway along the distances
_FARTHEST = 40.0  # in k
_REACH = 3.5  # in xi sqrt(t), which is twice the deviation of the volatility
_LOW_SHARE_OF_NOISE, _LOW_SHARE_OF_HIGH = 0.01, 1e-5


class HestonTable(NamedTuple):
    scales: In2  # by date: `low`, ln(1 + high / low), and spread^2 / (v + low)
    f: Tabulated

    def read(
        self, sign: int, first_date: int, asset: Any, cash: float, v: Any, wanted: Any
    ) -> Singles2:
        """Prices by date and path, before expiry and where `wanted`. Elsewhere they are 0."""
        out, dated = wanted.astype(np.float32), (part[first_date:] for part in self)
        _interpolate(*dated, float(sign), asset, float(cash), v, out)
        return out


def heston_prices(model: MovingVariance, sign: Any, asset: Any, cash: Any, T: float, v: Any) -> Any:
    """Without the table. It is quickest if neighbours share their v."""
    no_rates, no_jumps = (0, 0), (0, 0, 0)
    columns = np.broadcast_arrays(sign, asset, cash, T, *no_rates, v, *model[1:], *no_jumps)
    out = np.empty(columns[0].shape)
    flat = np.array(columns, np.float64).reshape(len(columns), -1)
    heston.prices_in_order(np.arange(out.size), *flat, out.ravel())
    return out


def heston_table(model: MovingVariance, T: float, steps: int) -> HestonTable | None:
    """None if it would take too long, or if any of its prices cannot be found."""
    if steps > MOST_DATES:
        return None
    t = np.arange(steps) * (T / steps)
    memory, usual = model.memory(T - t), max(model.volatility, math.sqrt(model.theta))
    high = (usual + _REACH * model.xi * np.sqrt(model.memory(t))) ** 2
    low = model.total(0.0, T - t) / memory + _LOW_SHARE_OF_NOISE * model.xi**2 * memory
    low = np.maximum(low, _LOW_SHARE_OF_HIGH * high)
    reach, places = np.log1p(high / low), np.linspace(0, 1, _DISTANCES)[:-1]
    side, f = np.array([-1.0, 1.0])[:, None], np.zeros((steps, _VARIANCES, 2, _DISTANCES))
    for date in range(steps):
        v = low[date] * np.expm1(np.linspace(0, reach[date], _VARIANCES))[:, None, None]
        spread = np.sqrt(memory[date] * (v + low[date]))
        asset = np.exp(side * np.minimum(_MIDDLE * spread * places / (1 - places), _FARTHEST))
        prices = heston_prices(model, -side, asset, 1.0, T - t[date], v)
        f[date, ..., :-1] = prices / (np.minimum(asset, 1) * spread)
    if not (np.isfinite(f).all() and reach.all()):
        return None
    return HestonTable(np.column_stack([low, reach, memory]), f.swapaxes(1, 2).copy())


@helper
def _cubic(place: float, nodes: int) -> tuple[int, tuple[float, float, float, float]]:
    """The first of four nodes around a place from 0 to 1, and Lagrange's weights for them."""
    at = smaller(larger(0.0, place), 1.0) * (nodes - 1)  # in this order, NaN gives 0
    first = int(smaller(larger(at - 1.0, 0.0), nodes - 4.0))
    a, b, c, d = at - first, at - first - 1.0, at - first - 2.0, at - first - 3.0
    return first, (b * c * d * (-1 / 6), a * c * d * 0.5, a * b * d * -0.5, a * b * c * (1 / 6))


@kernel
def _interpolate(
    scales: In2,
    f: Tabulated,
    sign: float,
    assets: Singles2,
    cash: float,
    v: Singles2,
    out: Singles2,
) -> None:
    """Replace each entry of `out` that is not 0 by its price."""
    for date in range(out.shape[0]):
        for i in range(out.shape[1]):
            if not out[date, i]:
                continue
            low, reach, memory = scales[date, 0], scales[date, 1], scales[date, 2]
            asset, spread = np.float64(assets[date, i]), math.sqrt(memory * (v[date, i] + low))
            k = math.log(asset / cash)
            row, by_row = _cubic(math.log(1.0 + v[date, i] / low) / reach, f.shape[2])
            column, by_column = _cubic(1.0 - 1.0 / (1.0 + abs(k) / (_MIDDLE * spread)), f.shape[3])
            side, here = int(k > 0.0), 0.0
            for m in range(4):
                for n in range(4):
                    here += by_row[m] * by_column[n] * f[date, side, row + m, column + n]
            time_value = smaller(asset, cash) * spread * larger(here, 0.0)
            out[date, i] = larger(sign * (asset - cash), 0.0) + time_value
