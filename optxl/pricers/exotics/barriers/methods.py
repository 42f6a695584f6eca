"""Which method prices each American barrier option, and how much work it takes."""

import numpy as np

from optxl.dispatch.kinds import Column
from optxl.numerics.arrays import Mask
from optxl.pricers.exotics.barriers import rules
from optxl.pricers.exotics.barriers.european import Trigger
from optxl.pricers.exotics.barriers.rules import REACH, must_wait, payoff
from optxl.pricers.exotics.paths import Plain, log_quotient

DENSITY, _STEPS = 48.0, 40  # of the coarser of two grids; the finer has twice as many of each
_LEAST_STEPS_A_GAP, _MOST_STEPS = 14, 15_000
_LEAST_WIDTH = 1e-5  # below it, gamma would be lost in the rounding of a grid's values
_FINEST_WIDTH = 1e-11  # below it, so would the price
_ESCAPE_TRAVEL = 10.0  # a path that the drift has taken this many widths off will not come back
_MOST_TRAVEL = 100.0  # the most widths over which fixed nodes can follow the forward
_SLIDING_TRAVEL = 20.0  # the most, in deviations of one gap, over which they carry a jump well
_KNOCK_IN_TRAVEL = 20.0  # beyond it, a mean over the time of the hit is better than a grid
# A jump, as a share of the strike, times the square of the widths over which it is carried. Above
# the first the grid needs more steps, and above the second its nodes blur the jump too much.
_STRAIN, _MOST_STRAIN = 150.0, 2000.0


def is_hit(plain: Plain, H: Column, trigger: Trigger) -> Mask:
    return (trigger.facing * (plain.S - H) <= 0) & (trigger.dates is None)


def _travel(plain: Plain) -> Column:
    """How many widths the forward lies from the spot."""
    return np.abs(plain.r - plain.y) * np.sqrt(plain.T) / plain.sig


def needs_grid(plain: Plain, H: Column, trigger: Trigger) -> Mask:
    followed = (_travel(plain) <= _MOST_TRAVEL) | (trigger.dates is not None)
    if trigger.knock_in and not trigger.dates:
        followed &= (_travel(plain) <= _KNOCK_IN_TRAVEL) | (plain.sig**2 * plain.T > 1)
    dead = is_hit(plain, H, trigger) & (not trigger.knock_in)
    wide = plain.sig * np.sqrt(plain.T) >= _LEAST_WIDTH
    return wide & followed & ~dead & ~must_wait(plain, H, trigger)


def is_in_balance(plain: Plain, H: Column, rebate: Column, trigger: Trigger) -> Mask:
    """Whether the path is all but certain and the hit is not. That needs the rules and a grid."""
    rows = ~needs_grid(plain, H, trigger) & ~is_hit(plain, H, trigger)
    if rows.any():
        rows[rows] = rules.hangs_in_balance(plain.part(rows), H[rows], rebate[rows], trigger)
    return rows


def until_decided(plain: Plain, trigger: Trigger) -> Plain:
    """If a strong drift leads away from a barrier that is watched all the time, a hit comes at once
    or never. This cuts the life to that moment, and leaves any later exercise to the rules.
    """
    travel, leaves = _travel(plain), trigger.facing * (plain.r - plain.y) > 0
    is_brief = leaves & (travel > _MOST_TRAVEL) & (trigger.dates is None)
    return plain._replace(T=np.where(is_brief, plain.T * (_ESCAPE_TRAVEL / travel) ** 2, plain.T))


def is_too_fine(plain: Plain) -> Mask:
    return plain.sig * np.sqrt(plain.T) < _FINEST_WIDTH


def _reaches(plain: Plain, H: Column, trigger: Trigger) -> Mask:
    """Whether a jump in the value at the barrier, on a date or at expiry, is felt at the spot."""
    _, S, _, T, sig, r, y = plain
    room = trigger.facing * (log_quotient(S, H) + (r - y) * T) / (sig * np.sqrt(T))
    return (room if trigger.dates else np.abs(room)) < REACH


def must_slide(plain: Plain, H: Column, trigger: Trigger) -> Mask:
    """Whether the nodes move with the forward. Fixed ones would blur a jump as they carried it."""
    travel, can_slide = _travel(plain), bool(trigger.dates) or not trigger.knock_in
    is_far = travel > _SLIDING_TRAVEL * (trigger.dates or 1) ** 0.5
    return (travel > _MOST_TRAVEL) | (is_far & _reaches(plain, H, trigger) & can_slide)


def _carried(plain: Plain, H: Column, trigger: Trigger) -> Column:
    """Over how many widths fixed nodes must carry a jump at the barrier."""
    return np.where(
        _reaches(plain, H, trigger) & ~must_slide(plain, H, trigger), _travel(plain), 0.0
    )


def _strain(plain: Plain, H: Column, rebate: Column, trigger: Trigger) -> Column:
    jump = rebate - payoff(plain, H)
    jump = np.abs(jump) if trigger.knock_in else np.maximum(jump, 0.0)
    return jump / plain.K * _carried(plain, H, trigger) ** 2 / (trigger.dates or 1) ** 0.5


def steps_a_gap(plain: Plain, H: Column, rebate: Column, trigger: Trigger) -> Column:
    """The error in carrying a jump falls with the cube of the steps."""
    _, _, _, T, sig, r, y = plain
    dates = trigger.dates or 1
    travel = np.where(must_slide(plain, H, trigger), _SLIDING_TRAVEL / dates, _travel(plain))
    usual = 1 + travel / 3 + (np.maximum(np.abs(r), np.abs(y)) + sig**2 / 8) * T
    steps = _STEPS * (usual / dates**0.4 + _carried(plain, H, trigger) / dates)
    more = np.fmin(np.fmax(_strain(plain, H, rebate, trigger), _STRAIN), _MOST_STRAIN) / _STRAIN
    return np.ceil(np.clip(steps * np.cbrt(more), _LEAST_STEPS_A_GAP, _MOST_STEPS))


def is_doubtful(plain: Plain, H: Column, rebate: Column, trigger: Trigger) -> Mask:
    """Whether the price may be off by more than 1e-5 of the strike."""
    in_balance, decided = is_in_balance(plain, H, rebate, trigger), until_decided(plain, trigger)
    is_strained = _strain(plain, H, rebate, trigger) > _MOST_STRAIN
    on_grid = needs_grid(plain, H, trigger) | in_balance
    return (on_grid & is_strained) | (in_balance & is_too_fine(decided))


def seconds(plain: Plain, H: Column, rebate: Column, trigger: Trigger) -> Column:
    dates, travel = trigger.dates or 1, _travel(plain)
    lengths = np.where(must_slide(plain, H, trigger), 30 + 3 * dates**0.5, 15 + travel)
    nodes = DENSITY * (lengths + plain.sig * np.sqrt(plain.T))
    work = nodes * steps_a_gap(plain, H, rebate, trigger) * dates * (1 + trigger.knock_in)
    by_rules = np.where(trigger.knock_in & ~must_wait(plain, H, trigger), 5e-4, 1e-5)
    on_grid = needs_grid(plain, H, trigger) | is_in_balance(plain, H, rebate, trigger)
    return np.where(on_grid, 2e-4 + 5e-8 * work, by_rules)
