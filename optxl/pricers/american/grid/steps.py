"""Stepping a chain's values back through the stages.

Each step is trinomial, with nodes sig sqrt(3 dt) apart, which matches the normal distribution to
its fourth moment:

    V(w) = max(payoff(w), e^(-earned dt) (down V(w - h) + level V(w) + up V(w + h))).

What remains is the cost of exercising on steps only, which is proportional to dt. So a second grid
has half the spacing and four times the steps, and fine + (fine - coarse) / 3 removes it. For that
the error must not depend on where the boundary falls between two nodes, so the nodes slide
steadily past it. Near expiry the boundary leaves the strike too fast for that, so in the last
stage each option has a node on its own strike. Where exercise between dividends never pays, a stage
is a single leap of the normal distribution, and the finer grid is enough.
"""

import math
from typing import NamedTuple

import numpy as np

from optxl.numerics.elementary import exp_moderate, expm1, larger
from optxl.numerics.jit import In, Out, Out2, helper, inline
from optxl.pricers.american.grid.layers import (
    Layer,
    bounded_exp,
    exercise_value,
    first_step,
    offset,
)
from optxl.pricers.american.grid.stages import SLIDE, GridStage, OptionChain
from optxl.pricers.common.exercise import exercise_rates

RICHARDSON = 1 / 3  # the finer grid lacks this share of its difference from the coarser
_SPARE_NODES = 6  # nodes beyond each end of the likely range
_LEAST_TO_SLIDE = 0.3  # of a step's variance, which is less only if the nodes were moved apart


class GridRun(NamedTuple):
    """One pass through the stages."""

    chain: OptionChain
    split: int  # each stage's spacing is cut into this many
    clock: float  # each stage's length is multiplied by this
    stretch: float  # and its spacing by this, to follow a nudge in sig or in the clock


class Branches(NamedTuple):
    """A step's probabilities, discounted, and what it does to the nodes."""

    down: float
    level: float
    up: float
    slide: float  # the mean of the three branches, in spacings
    move: float  # how far the nodes move in w, so that the forward price is exact


@inline
def extrapolated(coarse: float, fine: float) -> float:
    return fine + RICHARDSON * (fine - coarse)


@inline
def _interest_rate(chain: OptionChain) -> float:
    """r, since exchanging the rates a second time gives back r and y."""
    return exercise_rates(chain.sign, chain.market.earned, chain.market.forgone)[0]


@inline
def _branches(chain: OptionChain, dt: float, spacing: float) -> Branches:
    _, sig, earned, forgone = chain.market
    variance = sig**2 * dt / spacing**2
    slide = 1.0 / SLIDE if variance > _LEAST_TO_SLIDE else 0.0
    up, down = 0.5 * (variance + slide * slide + slide), 0.5 * (variance + slide * slide - slide)
    move = (earned - forgone) * dt - math.log1p(up * expm1(spacing) + down * expm1(-spacing))
    discount = exp_moderate(-earned * dt)
    return Branches(discount * down, discount * (1.0 - up - down), discount * up, slide, move)


@inline
def _set_back(slide: float, steps: int) -> float:
    """By how many whole spacings the grid has been set back, to stay over the likely range."""
    return np.floor(steps * slide + 0.5)


@helper
def _step_back(branches: Branches, cash: Out, asset: Out, powers: Out, rows: Out2) -> None:
    """After step n the values are in rows[n % 2], and exercise pays cash[n] - asset[n] powers.

    Step 0 has been taken, all but its exercise. The outermost nodes only discount.
    """
    down, level, up, slide, _ = branches
    last, one = powers.size - 1, np.uint64(1)
    for j in range(powers.size):
        rows[0, j] = larger(rows[0, j], cash[0] - asset[0] * powers[j])
    for step in range(1, cash.size):
        new, old, a, b = np.uint64(step & 1), np.uint64(1 - (step & 1)), cash[step], asset[step]
        back = np.uint64(np.int64(_set_back(slide, step) - _set_back(slide, step - 1)))
        for j in range(np.uint64(2), np.uint64(last)):
            at = j - back
            held = down * rows[old, at - one] + level * rows[old, at] + up * rows[old, at + one]
            rows[new, j] = larger(held, a - b * powers[j])
        for edge in (0, 1, last):
            rows[new, edge] = larger((down + level + up) * rows[old, edge], a - b * powers[edge])


@helper
def _other_steps(chain: OptionChain, z: In, steps: int, dt: float, layer: Layer) -> float:
    """The rest of a stage, in place, after its first step. Returns where the origin then is."""
    origin, spacing, escrow, values, _ = layer
    count, branches = values.shape[1], _branches(chain, dt, spacing)
    middle, r = 0.5 * count * spacing, _interest_rate(chain)
    origins, escrows, powers = np.empty(steps), np.zeros(steps), np.empty(count)
    for step in range(steps):
        origins[step] = origin - step * branches.move - _set_back(branches.slide, step) * spacing
    for step in range(steps if chain.escrowed else 0):
        escrows[step] = escrow * exp_moderate(-r * dt * step)
    for j in range(count):
        powers[j] = bounded_exp(j * spacing - middle)
    cash, asset, rows = np.empty(steps), np.empty(steps), np.empty((2, count))
    for k in range(z.size):
        today, to_middle = z[k], middle + offset(layer, z[k]) * spacing
        for step in range(steps):
            w = origins[step] + to_middle
            cash[step], asset[step] = exercise_value(chain.sign, today, w, escrows[step])
        for j in range(count):
            rows[0, j] = values[k, j]
        _step_back(branches, cash, asset, powers, rows)
        for j in range(count):
            values[k, j] = rows[(steps - 1) & 1, j]
    return origins[steps - 1]


@helper
def roll_back(run: GridRun, z: In, stages: list[GridStage], later: Layer) -> Layer:
    """From the end of the last of these stages to the start of the first. `z` is each strike's."""
    chain, split, clock, stretch = run
    for n in range(len(stages) - 1, -1, -1):
        stage = stages[n]
        spacing, steps = stage.spacing / split, 1 if chain.leaps else stage.steps * split * split
        dt = clock * (stage.end - stage.start) / steps
        on_strikes = stage.end == chain.market.T and not chain.leaps
        phase, per_z = (0.0, 1.0 / spacing) if on_strikes else (chain.node % spacing, 0.0)
        first = np.floor((stage.low - phase) / spacing) - _SPARE_NODES
        count = int((stage.high - phase) / spacing - first) + _SPARE_NODES + 2
        count += (3 - count) % 4  # whole vectors between the edges
        origin, spacing = (phase + first * spacing) * stretch, spacing * stretch
        values = np.zeros((z.size, count))
        origin = first_step(chain, z, stage, dt, later, Layer(origin, spacing, 0.0, values, per_z))
        escrow, r = later.escrow + stage.dividend if chain.escrowed else 0.0, _interest_rate(chain)
        if not chain.leaps:
            layer = Layer(origin, spacing, escrow * exp_moderate(-r * dt), values, per_z)
            origin = _other_steps(chain, z, steps, dt, layer)
        later = Layer(origin, spacing, escrow * exp_moderate(-r * dt * steps), values, per_z)
    return later
