"""Ritchken's lattice for one contract, node by node, to draw it as the report's figures do."""

import enum
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optxl.dispatch.kinds import Sign
from optxl.numerics.arrays import Values
from optxl.pricers.common.exercise import exercises
from optxl.pricers.reset.report.outline import lay_out
from optxl.pricers.reset.terms import kernel_terms

_MOST_DRAWN = 200


class Part(enum.IntEnum):
    """What the combination method does at a node."""

    SKIPPED = 0  # only the full tree needs it
    FORMULA = 1  # Black-Scholes takes over
    ROLLED = 2


class RitchkenNodes(NamedTuple):
    """One entry for each node, by step and with the highest spot first."""

    step: NDArray[np.int64]
    time: Values
    spot: Values
    on_trigger: NDArray[np.bool_]
    resets: NDArray[np.bool_]  # it is watched, and at or beyond a trigger
    part: NDArray[np.int64]  # a Part
    stretch: float  # lambda


def _parts(nodes: NDArray[np.int64], edges: NDArray[np.int64], top: int, watched: Values) -> Values:
    """A row of Parts for each step, by following the paths forward until a formula takes over."""
    last = int(np.flatnonzero(watched).max(initial=0))
    parts = np.zeros((len(watched), len(nodes)))
    reached = np.zeros((len(edges) + 1, len(nodes)), bool)  # in each state
    reached[0] = nodes == 0
    for step in range(last + 1):
        for state, edge in enumerate(edges if watched[step] else ()):
            reached[state + 1] |= reached[state] & (nodes <= edge)
            reached[state] &= nodes > edge
        parts[step, reached.any(axis=0)] = Part.FORMULA
        reached[-1] = False
        reached[0] &= nodes <= top - step
        if step < last:
            parts[step, reached.any(axis=0)] = Part.ROLLED
        reached |= np.roll(reached, 1, axis=1) | np.roll(reached, -1, axis=1)
    return parts


def _american_parts(watched: Values) -> Values:
    """Black-Scholes stands for the last step only, and not even that if expiry is watched."""
    steps = len(watched) - 1
    begin = steps if watched[steps] else steps - 1
    parts = np.zeros((steps + 1, 2 * steps + 1))
    parts[:begin], parts[begin] = Part.ROLLED, Part.FORMULA
    return parts


def ritchken_nodes(
    OpClass: str,
    S: float,
    K: float,
    T: float,
    sig: float,
    r: float,
    y: float,
    Triggers: float | Sequence[float] | Values,
    NewStrikes: float | Sequence[float] | Values,
    Times: float | Sequence[float] | Values | None,
    Schedule: str = "dates",
    Steps: int = 12,
    Style: str = "E",
) -> RitchkenNodes:
    """For terms that ResetTrinomial accepts with "ritchken". Raises ValueError for no lattice."""
    if not 1 <= Steps <= _MOST_DRAWN:
        raise ValueError(f"Steps = {Steps}: must be from 1 to {_MOST_DRAWN} to be drawn")
    sign = Sign("").parse(OpClass)
    arguments = {
        "Triggers": np.nan_to_num(np.array(Triggers, float).ravel()),  # a blank level is read as 0
        "NewStrikes": np.nan_to_num(np.array(NewStrikes, float).ravel()),
        "Times": None if Times is None else np.array(Times, float).ravel(),
    }
    plain = {"OpClass": sign, "S": S, "K": K, "T": T, "sig": sig, "r": r, "y": y}
    terms = kernel_terms(arguments | plain | {"Schedule": Schedule})
    nodes = np.arange(-Steps, Steps + 1)
    x, watched = np.empty(len(nodes)), np.zeros(Steps + 1)
    h, edges, top = lay_out(np.array(terms[: len(plain)], float), *terms[len(plain) :], x, watched)
    if h == 0:
        raise ValueError(
            f"Steps = {Steps}: there is no lattice at this volatility and these triggers"
        )

    early = Style == "A" and exercises(*np.array([[sign], [r], [y]], float)).boundaries[0] > 0
    parts = _american_parts(watched) if early else _parts(nodes, edges, top, watched)
    step, rank = np.nonzero(np.abs(nodes) <= np.arange(Steps + 1)[:, None])
    at = 2 * Steps - rank if sign > 0 else rank  # a put's x falls as the spot rises
    return RitchkenNodes(
        step,
        T * step / Steps,
        S * np.exp(sign * x[at]),
        np.isin(nodes[at], edges),
        (watched[step] > 0) & (nodes[at] <= edges.max(initial=-Steps - 1)),
        parts[step, at].astype(np.int64),
        h / (sig * math.sqrt(T / Steps)),
    )
