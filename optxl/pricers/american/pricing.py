"""Send each contract to the method that suits it. Arrays are contiguous and of one length."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optxl.numerics.arrays import Values
from optxl.pricers.american.boundary import prices as boundary
from optxl.pricers.american.boundary.schemes import Scheme, rules
from optxl.pricers.american.grid import prices as grid
from optxl.pricers.american.slopes import PRICE_ONLY, WITH_GREEKS
from optxl.pricers.common.dividends import NO_DIVIDENDS, Dividends
from optxl.pricers.common.domain import LEAST_PRICE
from optxl.pricers.common.exercise import exercises
from optxl.pricers.european import black_scholes


class Accuracy(NamedTuple):
    schemes: tuple[Scheme, ...]  # each takes the contracts that the one before could not
    density: float  # of the coarser grid's steps: see `grid.stages.lay_out`


class Vanillas(NamedTuple):
    sign: Values
    S: Values
    K: Values
    T: Values
    sig: Values
    r: Values
    y: Values

    def part(self, rows: NDArray[np.intp] | NDArray[np.bool_]) -> "Vanillas":
        return Vanillas(*(column[rows] for column in self))

    def payoff(self) -> Values:
        return np.maximum(self.sign * (self.S - self.K), 0.0)


# The price steps a little where a scheme's reach ends, so no reach is a round number.
_QUICK = Scheme(4, 5, 16, 3e-2, 1.43)
_USUAL = Scheme(8, 7, 24, 2e-3, 1.43)
_FINE = Scheme(16, 15, 48, 5e-4, 21.3)
_FINEST = Scheme(24, 47, 128, 1e-4, math.inf)
FAST = Accuracy((_QUICK, _FINE, _FINEST), 140.0)
ACCURATE = Accuracy((_USUAL, _FINE, _FINEST), 400.0)
HIGH = Accuracy((_FINE._replace(reach=1.43), _FINEST), 1600.0)
_SOON = 0.02  # of the life: before then, the "fast" grid has little more than its fewest steps
_PROBES = 7  # spots tried between two boundaries
_PRICE, _DELTA, _GAMMA, _VEGA, _THETA, _RHO_R, _RHO_Y, _EXERCISED = range(WITH_GREEKS)


def american_prices(
    sign: Values,
    S: Values,
    K: Values,
    T: Values,
    sig: Values,
    r: Values,
    y: Values,
    accuracy: Accuracy = ACCURATE,
    dividends: Dividends = NO_DIVIDENDS,
    escrowed: bool = False,
) -> Values:
    """American prices for any signs of r and y. An escrowed S must exceed its dividends' value."""
    options = Vanillas(sign, S, K, T, sig, r, y)
    return _american(options, accuracy, dividends, escrowed, PRICE_ONLY).ravel()


def american_greeks(
    options: Vanillas, accuracy: Accuracy, dividends: Dividends, escrowed: bool
) -> Values:
    """A row of the price and six Greeks. With next to no time or volatility, those may be NaN."""
    found = _american(options, accuracy, dividends, escrowed, WITH_GREEKS)
    exercised = found[:, _EXERCISED] == 1
    found[exercised, _DELTA], found[exercised, _GAMMA:] = options.sign[exercised], 0.0
    return found[:, :_EXERCISED]


def european_values(
    options: Vanillas, dividends: Dividends, escrowed: bool, greeks: bool
) -> Values:
    """A row for each contract: its price, and its six Greeks if asked for. Those may be NaN."""
    columns = _EXERCISED if greeks else PRICE_ONLY
    if not len(dividends.times):
        return _black_scholes(options, greeks)
    if escrowed:
        found = _black_scholes(_less_escrow(options, dividends), greeks)
        return _with_escrow(found, options, dividends)
    if dividends.times[0] == 0:
        after, later, worthless = _after_today(options, dividends)
        return _flat_where(worthless, european_values(after, later, escrowed, greeks))
    found, rows = _black_scholes(options, greeks), np.flatnonzero(dividends.number_due(options.T))
    if len(rows):
        some, without = options.part(rows), found[rows, _PRICE]
        wanted = WITH_GREEKS if greeks else PRICE_ONLY
        found[rows] = _from_grid(some, ACCURATE, dividends, False, False, wanted)[:, :columns]
        # A drop in the spot can only take from a call, and add to a put.
        call, cash = some.sign > 0, some.K * np.exp(-some.r * some.T)
        least, most = np.where(call, 0.0, without), np.where(call, without, cash)
        found[rows, _PRICE] = np.maximum(np.minimum(found[rows, _PRICE], most), least)
    return found


def _american(
    options: Vanillas, accuracy: Accuracy, dividends: Dividends, escrowed: bool, columns: int
) -> Values:
    first_dividend = dividends.times[0] if len(dividends.times) else math.inf
    if first_dividend == 0:  # the holder takes the better of exercise now and the option after it
        after, later, worthless = _after_today(options, dividends)
        found = _flat_where(worthless, _american(after, accuracy, later, escrowed, columns))
        first = options.payoff() > found[:, _PRICE]
        found[first, _PRICE], found[first, _EXERCISED:] = options.payoff()[first], 1.0
        return found
    fast_greeks = accuracy is FAST and columns == WITH_GREEKS
    if not fast_greeks and len(dividends.times) and (first_dividend <= options.T).all():
        return _american_on_grid(options, accuracy, dividends, escrowed, columns)
    found = np.empty((len(options.S), columns))
    found.fill(np.nan)
    if fast_greeks:
        # "fast" is too coarse for gamma beside a boundary, or beside one just after a dividend.
        left = _from_boundary(options, ACCURATE, first_dividend, found)
        if len(soon := np.flatnonzero(first_dividend < _SOON * options.T)):
            some = options.part(soon)
            found[soon] = _american_on_grid(some, ACCURATE, dividends, escrowed, columns)
        done = np.flatnonzero(~np.isnan(found[:, _PRICE]))
        found[done, _PRICE] = american_prices(*options.part(done), FAST, dividends, escrowed)
    else:
        left = _from_boundary(options, accuracy, first_dividend, found)
    if left:
        rows = np.flatnonzero(np.isnan(found[:, _PRICE]))
        found[rows] = _american_on_grid(options.part(rows), accuracy, dividends, escrowed, columns)
    return found


def _from_boundary(
    options: Vanillas, accuracy: Accuracy, first_dividend: float, out: Values
) -> bool:
    """Returns whether any contract is left for the grid."""
    for scheme in accuracy.schemes:
        settings = first_dividend, *rules(scheme), scheme.tolerance, scheme.reach
        if boundary.fill(*options, *settings, out) == 0:
            return False
    return True


def _american_on_grid(
    options: Vanillas, accuracy: Accuracy, dividends: Dividends, escrowed: bool, columns: int
) -> Values:
    sign, S, K, T, _, r, y = options
    lognormal = _less_escrow(options, dividends) if escrowed else options
    found = _from_grid(lognormal, accuracy, dividends, escrowed, True, columns)
    held = _black_scholes(lognormal, False).ravel()
    if not escrowed:  # a drop in the spot can only add to a put, but it takes from a call
        held[(sign > 0) & (dividends.number_due(T) > 0)] = 0.0
    growth = np.exp(np.maximum(-exercises(sign, r, y).earned * T, 0.0))
    least = np.fmax(held, options.payoff())  # `held` is NaN below a spot of 1e-300
    most = np.where(sign > 0, S, K) * growth
    found[:, _PRICE] = np.maximum(np.minimum(found[:, _PRICE], most), least)
    return _with_escrow(found, options, dividends) if escrowed else found


def _from_grid(
    options: Vanillas,
    accuracy: Accuracy,
    dividends: Dividends,
    escrowed: bool,
    american: bool,
    columns: int,
) -> Values:
    found = np.full((len(options.S), columns), np.nan)
    grid.fill(options, dividends, escrowed, american, accuracy.density, found)
    return found


def _black_scholes(options: Vanillas, greeks: bool) -> Values:
    found = np.empty((len(options.S), _EXERCISED if greeks else PRICE_ONLY))
    if greeks:
        black_scholes.greeks(*options, False, found)
    else:
        black_scholes.prices(*options, found.ravel())
    return found


def _after_today(
    options: Vanillas, dividends: Dividends
) -> tuple[Vanillas, Dividends, NDArray[np.bool_]]:
    """The options and dividends once today's is paid, and where it takes the whole share."""
    left = options.S - dividends.amounts[0] * (options.T > 0)
    later = Dividends(dividends.times[1:], dividends.amounts[1:])
    return options._replace(S=np.maximum(left, LEAST_PRICE)), later, left < LEAST_PRICE


def _flat_where(worthless: NDArray[np.bool_], found: Values) -> Values:
    """An option on a share that is about to be worthless does not follow the spot."""
    found[worthless, _DELTA:_VEGA], found[worthless, _EXERCISED:] = 0.0, 0.0
    return found


def _less_escrow(options: Vanillas, dividends: Dividends) -> Vanillas:
    return options._replace(S=options.S - dividends.present_value(options.T, options.r))


def _with_escrow(found: Values, options: Vanillas, dividends: Dividends) -> Values:
    """Greeks at a fixed spot, from those at a fixed spot less the escrow, E = SUM D e^(-rt)."""
    if found.shape[1] > PRICE_ONLY:
        T, r, weighted = options.T, options.r, dividends.amounts * dividends.times
        found[:, _THETA] -= found[:, _DELTA] * r * dividends.present_value(T, r)
        found[:, _RHO_R] += found[:, _DELTA] * Dividends(dividends.times, weighted).present_value(
            T, r
        )
    return found


def critical_prices(
    sign: Values, K: Values, T: Values, sig: Values, r: Values, y: Values
) -> Values:
    """The exercise boundary, or of two the one nearer the strike. NaN where there is none."""
    edge = np.empty(len(K))
    boundary.edges(sign, T, sig, r, y, rules(_FINEST).equations, _FINEST.tolerance, edge)
    earned, forgone, boundaries = exercises(sign, r, y)
    rows = np.flatnonzero((boundaries == 2) & ~np.isnan(edge))
    if len(rows):
        met = _have_met(edge[rows], T[rows], sig[rows], earned[rows], forgone[rows])
        edge[rows[met]] = np.nan
    return K * np.exp(-sign * edge)


def _have_met(edge: Values, T: Values, sig: Values, r: Values, y: Values) -> NDArray[np.bool_]:
    """Whether a put's two boundaries have met, so that it has time value at every spot.

    The upper one's equation knows nothing of the lower, which starts from r / y and rises.
    """
    met, one = T > 0, np.ones(len(T))
    for halvings in range(1, _PROBES + 1):
        spot = np.exp(edge + (np.log(r / y) - edge) / 2**halvings)
        puts = Vanillas(-one, spot, one, T, sig, r, y).part(met)
        prices = _american_on_grid(puts, ACCURATE, NO_DIVIDENDS, False, PRICE_ONLY).ravel()
        met[met] = prices > puts.payoff() + 1e-13
    return met
