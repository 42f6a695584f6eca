"""An interval that holds the true price, by the method of Andersen and Broadie, "Primal-Dual
Simulation Algorithm for Pricing Multidimensional American Options" (2004).

Any policy is worth at most the true price. With h the gain from exercise and Q the value of holding
and then following the policy, the true price is at most the policy's value plus the mean of

    D = the greatest, over the dates t, of (h_t - Q_t if the policy holds on t, else 0) - A_t
    A_t = the sum of h_k - Q_k over the dates k < t on which the policy exercises

along outer paths. Each Q is the mean earnings of inner paths that branch off there. Their noise can
only raise the mean of D, and hedging keeps it small. Dates on which exercise is sure to be wrong
are left out.
"""

import functools
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from optxl.numerics.random.samplers import Position, Random
from optxl.pricers.monte_carlo.bucket import engine
from optxl.pricers.monte_carlo.bucket.engine import Plan, Run
from optxl.pricers.monte_carlo.bucket.paths.contract import Floats, Statistic
from optxl.pricers.monte_carlo.bucket.paths.stage import Checkpoint, Estimate, Stage, run_all
from optxl.pricers.monte_carlo.bucket.paths.tilt import Course, redrawn
from optxl.pricers.monte_carlo.bucket.policy import Policy, Tape
from optxl.pricers.monte_carlo.european.heston_table import TABLE_ERROR

# Standard errors on each side. It is above 1.96 since an error may come from as few as 24 groups.
_ERRORS = 2.4
_SINGLE_ERROR = 1e-6  # of a path's earnings, in its unit
# If stage 3's error is above this share of it, the policy is valued on so many times the paths.
_NOISY, _MORE_PATHS = 6e-4, 4
# A call or a put aims at a smaller share, unless few paths were asked for, within these limits.
_AIM, _MANY_PATHS, _MOST_TIMES, _MOST_PATH_STEPS = 1.4e-4, 50_000, 20, 40_000_000
_REACH = 3  # deviations at expiry
_SPARE_STAGE, _OUTER_STAGE = 0, 5  # the inner ones follow
_FEWEST_OUTER, _MOST_OUTER, _MOST_OUTER_DATES = 30, 20_000, 1_000_000
_FEWEST_INNER, _USUAL_INNER, _MOST_INNER = 2, 150, 5000  # from one outer path on one date
_POOL = 12_000  # inner paths that step together


class Interval(NamedTuple):
    low: float
    high: float
    lower: float
    upper: float


class _Outer(NamedTuple):
    """The outer paths. The arrays are by date before expiry, and path."""

    states: list[Checkpoint]
    gains: Any
    exercises: Any
    margins: Any
    lives: Any  # dates until the policy next exercises, or the path ends


def least_effort(paths: int, steps: int) -> float:
    """What the fewest outer and inner paths take: their work grows as the square of the dates."""
    return _FEWEST_OUTER * _FEWEST_INNER * steps / 4 / (2 * paths)


def interval(plan: Plan, run: Run | None, effort: float) -> Interval:
    """`run` is None for a certain contract. `effort` is the inner paths' steps over the run's."""
    if run is None:
        return Interval(*[engine.simulate(plan)[0].point] * 4)
    paths, contract = plan.paths, plan.contract
    lower = run.estimates[1] if len(run.estimates) > 1 else _value(run, 3, paths)
    scatter = lower.error * math.sqrt(plan.paths) / plan.unit
    if effort > _MORE_PATHS and (times := _times_the_paths(plan, lower)) > 1:
        paths *= times
        lower = _value(run, _SPARE_STAGE, paths)
    gap = _gap(replace(plan, sampler=Random), run.policy, effort, scatter)
    upper, rounding = lower.mean + gap.mean, _rounding(plan, run.policy.known)
    low = lower.mean - _ERRORS * math.hypot(lower.error, _unseen_loss(plan) / paths) - rounding
    high = upper + _ERRORS * math.hypot(lower.error, gap.error) + rounding
    floor = engine.least_price(plan)
    ceiling = max(contract.ceiling(), floor)
    # A floor above the upper estimate shows that to be too low, so the high end moves with it.
    high += max(floor - upper, 0)
    return Interval(*np.clip([low, high, lower.mean, upper], floor, ceiling).tolist())


def _times_the_paths(plan: Plan, lower: Estimate) -> int:
    """How many times stage 3's paths the lower estimate should have."""
    contract = plan.contract
    usual = _MORE_PATHS if lower.error > _NOISY * lower.mean else 1
    if not (plan.enhanced and contract.payoff.vanilla and plan.paths >= _MANY_PATHS):
        return usual
    wanted = (lower.error / max(_AIM * lower.mean, 1e-300)) ** 2 if usual == 1 else _MOST_TIMES
    affordable = _MOST_PATH_STEPS / (plan.paths * contract.steps * contract.substeps)
    return math.ceil(min(wanted, _MOST_TIMES, max(affordable, _MORE_PATHS)))


def _rounding(plan: Plan, european: float) -> float:
    """The error of single precision and of any table, if the paths do not carry `european`."""
    rounding = _SINGLE_ERROR * plan.unit
    if european:  # a cheap option is rounded mostly on its few paths in the money
        rounding = min(rounding, rounding / 5 + 2e-5 * european)
    return rounding + TABLE_ERROR * european * bool(plan.contract.heston)


def _unseen_loss(plan: Plan) -> float:
    """What a path can lose at a barrier. Where that is rare, no hedge is learnt for it, and a stage
    in which it never happened shows both too high a value and too small an error.
    """
    contract = plan.contract
    if not contract.payoff.knocks_out:
        return 0.0
    payment = max(contract.payoff.sign * (contract.barrier - contract.K), 0.0)
    within_reach = contract.payoff_today + _REACH * contract.width * contract.unit
    return min(payment, within_reach) * (plan.tilt.scale if plan.tilt else 1.0)


def _value(run: Run, number: int, paths: int) -> Estimate:
    """The policy's value on a stage of fresh paths."""
    stage = run.plan.stage(number, paths)
    return engine.in_money(run.plan, run.policy, stage.estimate(run.policy.earnings(stage)[0]))


def _gap(plan: Plan, policy: Policy, effort: float, scatter: float) -> Estimate:
    """The mean of D, in money."""
    steps = plan.contract.steps
    count = max(min(plan.paths, _MOST_OUTER, _MOST_OUTER_DATES // steps), _FEWEST_OUTER)
    outer = _outer_paths(plan, policy, count)
    inner = _inner_counts(outer, effort * 2 * plan.paths * steps, scatter)
    count, work = inner.shape[1], int((inner * outer.lives[:, : inner.shape[1]]).sum())
    pools = min(work * len(plan.contract.S) // (steps * _POOL) + 1, count)
    tasks = [
        functools.partial(_holding_values, plan, policy, outer, inner, number, paths)
        for number, paths in enumerate(np.array_split(np.arange(count), pools), _OUTER_STAGE + 1)
    ]
    excess = np.where(inner > 0, outer.gains[:, :count] - np.hstack(run_all(tasks)), -np.inf)
    exercises, doubt = outer.exercises[:, :count], 0.0
    if inner[0].all():  # today all the outer paths stand in one place, and can share their Q
        excess[0], doubt = excess[0].mean(), excess[0].std(ddof=1) / math.sqrt(count)
    D = _regrets(excess, exercises)
    excess[0] += np.where(exercises[0], -doubt, doubt)
    shared_error = _regrets(excess, exercises).mean() - D.mean()
    error = math.hypot(D.std(ddof=1) / math.sqrt(count), shared_error)
    return Estimate(plan.unit * D.mean(), plan.unit * error)


def _regrets(excess: Any, exercises: Any) -> Any:
    """D for each outer path, given h - Q by date and path."""
    taken = np.where(exercises, excess, 0.0)
    A = taken.cumsum(axis=0) - taken
    return np.maximum((np.where(exercises, 0.0, excess) - A).max(axis=0), -taken.sum(axis=0))


def _step(
    stage: Stage, policy: Policy, date: int, state: Checkpoint
) -> tuple[Tape, Checkpoint, Any]:
    """One date's tape, the next date's state, and which paths are then not knocked out."""
    count = state.position.walk.shape[1]
    scene, later = stage.scene(range(count), range(date, date + 1), state)
    tape = Tape.blank(1, policy.rows, count)
    policy.record(scene, 0, tape)
    return tape, later, later.history.get(Statistic.ALIVE, 1) > 0


def _outer_paths(plan: Plan, policy: Policy, count: int) -> _Outer:
    stage, shape = plan.stage(_OUTER_STAGE, count), (plan.contract.steps, count)
    states, gains, margins = [stage.start(range(count))], np.empty(shape), np.empty(shape)
    exercises, alive, lives = np.empty(shape, bool), np.empty(shape, bool), np.ones(shape, np.int64)
    for date in range(shape[0]):
        tape, later, alive[date] = _step(stage, policy, date, states[-1])
        held = np.ones(count, np.float32)
        policy.follow(date, tape, held, np.zeros_like(held))
        tape = Tape(tape.rows[:, :, :count], tape.buckets[:, :count])
        gains[date], exercises[date] = tape.rows[0, 0], held == 0
        margins[date] = policy.margins(date, tape)
        states.append(later)
    for date in reversed(range(shape[0])):
        going = date + 1 < shape[0] and ~exercises[date + 1] * (lives[date + 1] - 1)
        lives[date] += alive[date] * (1 + going)
    return _Outer(states, gains, exercises, margins, lives)


def _inner_counts(outer: _Outer, steps: float, scatter: float) -> Any:
    """Inner paths for each date of as many outer paths as `steps` can pay for.

    Noise matters only where D might be decided, so fewer go where the margin or A is large.
    """
    wanted = outer.exercises | (outer.gains > 0)
    margins = np.where(wanted, np.nan_to_num(outer.margins), 0)
    slack = (margins * outer.exercises).cumsum(axis=0) + margins * ~outer.exercises
    noise = max(scatter / math.sqrt(_USUAL_INNER), 1e-30)
    shares = wanted / (1 + slack / (3 * noise))
    costs = (np.maximum(_USUAL_INNER * shares, _FEWEST_INNER * wanted) * outer.lives).sum(axis=0)
    count = max(int(np.searchsorted(costs.cumsum(), steps / 3)), _FEWEST_OUTER)
    inner = _USUAL_INNER * shares[:, :count] * steps / max(costs[:count].sum(), 1)
    return np.clip(inner, _FEWEST_INNER, _MOST_INNER).astype(np.int64) * wanted[:, :count]


def _holding_values(
    plan: Plan, policy: Policy, outer: _Outer, inner: Any, number: int, paths: Any
) -> Floats:
    """Q for these outer paths. Their inner ones join a pool on their dates, and leave when done."""
    stage, steps, counts = plan.stage(number, _POOL), plan.contract.steps, inner[:, paths]
    draw, sums = np.random.default_rng(stage.sampler.seed), np.zeros(counts.size)
    pool, owners = _taken(outer.states[0], paths[:0]), paths[:0]
    for date in range(steps + 1):
        older = len(owners)
        if date < steps and counts[date].any():
            born = _taken(outer.states[date], paths.repeat(counts[date]))
            if born.course:
                born = born._replace(course=redrawn(born.course, draw))
            pool = _combined(functools.partial(np.concatenate, axis=-1), pool, born)
            owners = np.append(
                owners, date * len(paths) + np.arange(len(paths)).repeat(counts[date])
            )
        if not len(owners):
            continue
        tape, pool, alive = _step(stage, policy, date, pool)
        held, earned = np.ones(len(owners), np.float32), np.zeros(len(owners), np.float32)
        tape.rows[0, 0, older:] = 0  # on its first date an inner path is held
        policy.follow(date, tape, held, earned)
        held[older:] = 1
        np.add.at(sums, owners, earned.astype(np.float64))
        going = np.flatnonzero((held > 0) & alive)
        pool, owners = _taken(pool, going), owners[going]
    return sums.reshape(counts.shape) / np.maximum(counts, 1)


def _taken(state: Checkpoint, paths: Any) -> Checkpoint:
    return _combined(lambda arrays: arrays[0].take(paths, axis=-1), state)


def _combined(combine: Any, *states: Checkpoint) -> Checkpoint:
    """A state, each of whose arrays is made from the list of its counterparts in these."""
    history = {kind: combine([s.history[kind] for s in states]) for kind in states[0].history}
    courses = [state.course for state in states if state.course]
    course = Course(*map(combine, zip(*courses, strict=True))) if courses else None
    return Checkpoint(Position(combine([s.position.walk for s in states])), history, course)
