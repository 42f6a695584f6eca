"""American prices on a grid, for cash dividends and for two exercise boundaries.

Each step is trinomial, with nodes sig sqrt(3 dt) apart, which matches the normal distribution to
its fourth moment. What remains is the cost of exercising on steps only, which is proportional to
dt, and two grids extrapolate it away. For that the error must not depend on where a kink or the
boundary falls between two nodes: a stage opens with a quadrature that allows for kinks, and the
nodes slide sideways past the boundary. Verified against QuantLib's finite differences.
"""

import math
from typing import NamedTuple

import numpy as np

from optxl.kernels.american.stages import (
    DIVIDEND,
    END,
    HIGH,
    LOW,
    MOST_CUTS,
    PLAN_ROWS,
    SLIDE,
    SPACING,
    START,
    STEPS,
    Option,
    lay_out,
)
from optxl.kernels.elementary import exp, exp_moderate, expm1, larger, log, log_ratio, smaller
from optxl.kernels.intrinsics import select
from optxl.kernels.jit import In, Out, Out2, helper, inline, kernel

_MARGIN = 6  # nodes beyond each end of the likely range
_MOST_SAMPLES = 16  # for each node, in a stage's opening quadrature
_LARGEST_LOG = 300.0


class Layer(NamedTuple):
    """Values at z = origin + j spacing."""

    origin: float
    spacing: float
    values: Out


@inline
def _bounded_exp(x: float) -> float:
    return exp_moderate(smaller(larger(x, -_LARGEST_LOG), _LARGEST_LOG))


@inline
def _quintic(values: Out, place: float) -> float:
    """Everett's interpolation formula at a fractional index; constant beyond the ends."""
    last = values.size - 3.0
    place = smaller(place, last) if place > 2.0 else 2.0
    j = int(smaller(place, last - 1.0)) - 2
    f, g = place - j - 2.0, j + 3.0 - place
    a, b, c = values[j], values[j + 1], values[j + 2]
    d, e, h = values[j + 3], values[j + 4], values[j + 5]
    b2, c2, d2, e2 = a - 2.0 * b + c, b - 2.0 * c + d, c - 2.0 * d + e, d - 2.0 * e + h
    left = c2 + (g * g - 4.0) * 0.05 * (b2 - 2.0 * c2 + d2)
    right = d2 + (f * f - 4.0) * 0.05 * (c2 - 2.0 * d2 + e2)
    return g * (c + (g * g - 1.0) * (1 / 6) * left) + f * (d + (f * f - 1.0) * (1 / 6) * right)


@inline
def _payoff(option: Option, owed: float, z: float) -> tuple[float, float]:
    """(a, b): exercise at z + x pays a - b e^x. `owed` is ln(escrowed dividends / K)."""
    put = option.sign < 0.0
    escrow = smaller(exp(select(put, owed, owed + z)), 1e100)
    return 1.0 - select(put, escrow, 0.0), _bounded_exp(z) - select(put, 0.0, escrow)


@helper
def _add_positive_part(values: Out, excess: Out, factor: float) -> None:
    """Add factor max(excess, 0), with the Euler-Maclaurin terms that a sum misses at a kink."""
    for m in range(values.size):
        values[m] += factor * larger(excess[m], 0.0)
    for m in range(1, values.size - 2):
        if (excess[m] > 0.0) != (excess[m + 1] > 0.0):
            inside, outside = (m, m + 1) if excess[m] > 0.0 else (m + 1, m)
            rise = excess[inside] - excess[outside]
            bend = 0.5 * (excess[m - 1] - excess[m] - excess[m + 1] + excess[m + 2])
            bend = larger(smaller(bend, rise), -rise)
            f = excess[inside] / rise  # from the kink to the node inside, in spacings
            f -= 0.5 * f * (1.0 - f) * bend / rise
            # From central differences, so that nothing jumps when the kink passes a node.
            slope = 0.5 * (1.0 - f) * (excess[2 * inside - outside] - excess[outside])
            slope += 0.5 * f * (excess[inside] - excess[2 * outside - inside])
            cubic = f * (f - 0.5) * (f - 1.0)
            mass = slope * (f * (f - 1.0) + 1 / 6) / 2.0 + bend * cubic / 6.0
            values[inside] += factor * (mass * (1.0 - f) + slope * cubic / 3.0)
            values[outside] += factor * (mass * f - slope * cubic / 3.0)


@helper
def _sample(
    option: Option, later: Layer, time: float, dividend: float, owed: float, samples: Layer
) -> None:
    """The option just before `time`, from its values just after."""
    sign, (origin, spacing, values) = option.sign, samples
    paid = -math.inf if option.escrowed else log(dividend) - option.log_strike
    kept, excess = np.empty(values.size), np.empty(values.size)
    for m in range(values.size):
        z = origin + m * spacing
        kept[m] = 1.0 - smaller(exp(paid + sign * z), 2.0)  # (S - D) / S
        after = z - sign * log_ratio(larger(kept[m], 1e-300), 1.0)
        excess[m] = (after - later.origin) / later.spacing
    for m in range(values.size):
        values[m] = _quintic(later.values, excess[m])
    if sign < 0.0 and paid > -math.inf:
        # A share cannot fall below 0, and from there up to the grid the put is linear.
        worthless = larger(exp_moderate(-option.r * (option.T - time)), 1.0)
        for m in range(values.size):
            loss = worthless - values[m]
            if excess[m] < 2.0:
                loss *= kept[m] * _bounded_exp(
                    origin + m * spacing - later.origin - 2 * later.spacing
                )
            values[m], excess[m] = worthless, loss
        _add_positive_part(values, excess, -1.0)
        return
    for m in range(values.size):
        values[m] *= larger(kept[m], 0.0)
        cash, asset = _payoff(option, owed, origin + m * spacing)
        excess[m] = cash - asset - values[m]
    if (sign > 0.0 and dividend > 0.0) or time == option.T:
        _add_positive_part(values, excess, 1.0)


@helper
def _bell(deviation: float) -> Out:
    """Weights on whole numbers, with mean 0 and this standard deviation."""
    reach = int(6.0 * deviation) + 1 if deviation >= 1.0 else 1
    weights = np.empty(2 * reach + 1)
    if reach == 1:
        weights[0] = weights[2] = 0.5 * deviation * deviation
        weights[1] = 1.0 - deviation * deviation
        return weights
    total = 0.0
    for k in range(weights.size):
        weights[k] = exp(-0.5 * ((k - reach) / deviation) ** 2)
        total += weights[k]
    for k in range(weights.size):
        weights[k] /= total
    return weights


@helper
def _open(
    option: Option, later: Layer, time: float, dt: float, dividend: float, owed: float, layer: Layer
) -> float:
    """A stage's first step back, from samples as fine as the later grid. Returns the new origin."""
    origin, spacing, values = layer
    each = int(larger(smaller(spacing / later.spacing + 0.6, _MOST_SAMPLES), 2.0))
    fine = spacing / each
    weights = _bell(option.sig * math.sqrt(dt) / fine)
    reach = weights.size // 2
    samples = np.empty((values.size - 1) * each + weights.size)
    _sample(option, later, time, dividend, owed, Layer(origin - reach * fine, fine, samples))
    discount, growth = exp_moderate(-option.r * dt), 0.0
    for j in range(values.size):
        total = 0.0
        for k in range(weights.size):
            total += weights[k] * samples[np.uint64(j * each + k)]
        values[j] = discount * total
    for k in range(weights.size):
        growth += weights[k] * _bounded_exp((k - reach) * fine)
    return origin - (option.r - option.y) * dt + log(growth)


@inline
def _slides(slide: float, steps: int) -> float:
    """By how many whole spacings the grid has been set back, to stay over the likely range."""
    return np.floor(steps * slide + 0.5)


@inline
def _step(
    old: Out,
    new: Out,
    powers: Out,
    slid: int,
    weights: tuple[float, ...],
    cash: float,
    asset: float,
) -> None:
    """new[j] stands where old[j - slid] did. The outermost nodes only discount."""
    down, level, up = weights
    last, back, one = old.size - 1, np.uint64(slid), np.uint64(1)
    for j in range(np.uint64(2), np.uint64(last)):
        at = j - back
        held = down * old[at - one] + level * old[at] + up * old[at + one]
        new[j] = larger(held, cash - asset * powers[j])
    for edge in (0, 1, last):
        new[edge] = larger((down + level + up) * old[edge], cash - asset * powers[edge])


@helper
def _roll_back(
    option: Option, later: Layer, plan: Out2, stage: int, split: int, owed: float
) -> Layer:
    """One stage, with the plan's spacing cut into `split`. `owed` is as at the stage's end."""
    end, spacing = plan[END, stage], plan[SPACING, stage] / split
    steps = int(plan[STEPS, stage]) * split * split
    dt = (end - plan[START, stage]) / steps
    # Nodes are counted from the strike, so that they stay put when the spot moves.
    first = math.floor(plan[LOW, stage] / spacing) - _MARGIN
    count = int(plan[HIGH, stage] / spacing - first) + _MARGIN + 2
    count += (3 - count) % 4  # whole vectors between the edges
    old, new, powers = np.empty(count), np.empty(count), np.empty(count)
    layer = Layer(first * spacing, spacing, old)
    origin = _open(option, later, end, dt, plan[DIVIDEND, stage], owed, layer)

    variance = option.sig**2 * dt / spacing**2
    slide = 1.0 / SLIDE if variance > 0.3 else 0.0  # nodes that were moved apart cannot slide
    up, down = 0.5 * (variance + slide * slide + slide), 0.5 * (variance + slide * slide - slide)
    level, discount = 1.0 - up - down, exp_moderate(-option.r * dt)
    weights = discount * down, discount * level, discount * up
    # The nodes move so that the forward price is exact.
    move = (option.r - option.y) * dt - math.log1p(up * expm1(spacing) + down * expm1(-spacing))
    interest = (option.r if option.sign < 0.0 else option.y) * dt
    middle = 0.5 * count * spacing
    cash, asset = np.empty(steps), np.empty(steps)
    for step in range(steps):
        z = origin + middle - step * move - _slides(slide, step) * spacing
        cash[step], asset[step] = _payoff(option, owed - (step + 1) * interest, z)
    for j in range(count):
        powers[j] = _bounded_exp(j * spacing - middle)
        old[j] = larger(old[j], cash[0] - asset[0] * powers[j])
    for step in range(1, steps):
        slid = int(_slides(slide, step) - _slides(slide, step - 1))
        _step(old, new, powers, slid, weights, cash[step], asset[step])
        old, new = new, old
    return Layer(origin - (steps - 1) * move - _slides(slide, steps - 1) * spacing, spacing, old)


@helper
def _value(option: Option, plan: Out2, stages: int, split: int) -> float:
    layer = Layer(0.0, plan[SPACING, 0] / split, np.zeros(6))
    rate, escrow = option.r if option.sign < 0.0 else option.y, 0.0
    for stage in range(stages):
        escrow += plan[DIVIDEND, stage] if option.escrowed else 0.0
        layer = _roll_back(option, layer, plan, stage, split, log(escrow) - option.log_strike)
        escrow *= exp_moderate(-rate * (plan[END, stage] - plan[START, stage]))
    return _quintic(layer.values, (option.z - layer.origin) / layer.spacing)


@kernel
def prices(
    sign: In,
    S: In,
    K: In,
    T: In,
    sig: In,
    r: In,
    y: In,
    times: In,
    amounts: In,
    escrowed: bool,
    density: float,
    out: Out,
) -> None:
    """Needs T > 0, rising times and positive amounts. An escrowed S is net of the dividends."""
    plan = np.empty((PLAN_ROWS, times.size + MOST_CUTS))
    for i in range(out.size):
        rate, carry = (r[i], y[i]) if sign[i] < 0.0 else (y[i], r[i])
        z = -sign[i] * log_ratio(S[i], K[i])
        option = Option(sign[i], z, T[i], sig[i], rate, carry, log(K[i]), escrowed)
        due = 0
        for time in times:
            due += time <= T[i]
        stages = lay_out(option, times[:due], amounts[:due], density, plan)
        value = 0.0
        for split in range(1, 3):
            value += _value(option, plan, stages, split) * (4.0 if split == 2 else -1.0) / 3.0
        out[i] = value * (K[i] if sign[i] < 0.0 else S[i])
