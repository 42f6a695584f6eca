"""Find the spot of each line that has none, from the other lines of its underlying."""

from typing import Any

import numpy as np

from optxl.analytics.portfolio.batches import batches
from optxl.analytics.portfolio.lines import (
    CALENDAR_DAYS,
    CALL_LINE,
    FUTURE_LINE,
    PUT_LINE,
    STOCK_LINE,
    LinePlaces,
    Lines,
)
from optxl.dispatch.cells import iso_date
from optxl.dispatch.kinds import Column
from optxl.numerics.arrays import Mask
from optxl.pricers.arguments import PRICE, VOLATILITY

NO_SPOT = "no other line gives one, and no call and put share a strike"
_PAIRS = 5  # nearest the money; their median outvotes a stale quote or two
_CORRECTIONS = 4
_MOST_NAMED = 12


def fill_spots(lines: Lines) -> list[str]:
    """Fill in `lines.spot`, leave out what still lacks one, and return what was assumed."""
    usable, spot = lines.usable(), lines.spot
    stock, future = lines.kind == STOCK_LINE, lines.kind == FUTURE_LINE
    own = stock & np.isnan(spot)
    spot[own] = lines.quote[own]
    said = []
    if (usable & np.isnan(spot)).any():
        shares = _borrow(lines, usable & stock, spot)
        said += _said(lines, shares, "the price of its shares")
        pairs = usable & lines.is_option & np.isnan(spot) & (lines.quote > 0)
        said += _from_parity(lines, *parity_pairs(lines, pairs))
        on_futures = _borrow(lines, usable & future, lines.quote, lines.on_future)
        said += _said(lines, on_futures, "the price of its future")
        said += _said(lines, _borrow(lines, usable & ~future, spot), "that of another line")
        carried = lines.quote * np.exp(-_growth(lines))
        from_futures = _borrow(lines, usable & future, np.where(np.isnan(spot), carried, spot))
        said += _said(lines, from_futures, "a future's price, less the carry")
    lines.refuse(np.isnan(spot) & lines.is_option, "Spot", NO_SPOT)
    lines.refuse(np.isnan(spot), "Quote", "the line needs a quote or a spot")
    lines.refuse((spot < PRICE.low) | (spot > PRICE.high), "Spot", PRICE.broken_by(0.0))
    more = len(said) - _MOST_NAMED
    return said[:_MOST_NAMED] + [f"{more:,} more spots were found in these ways."] * (more > 0)


def forwards(lines: Lines) -> Column:
    return lines.spot * np.exp(_growth(lines))


def _growth(lines: Lines) -> Column:
    return (lines.rate - lines.yield_) * np.nan_to_num(lines.days) / CALENDAR_DAYS


def _runs(*keys: Any) -> LinePlaces:
    """Numbers the runs of equal keys in sorted columns."""
    changes = np.logical_or.reduce([key[1:] != key[:-1] for key in keys])
    return np.concatenate([[0], np.cumsum(changes)])[: len(keys[0])].astype(np.intp)


def _borrow(lines: Lines, lenders: Mask, spots: Column, among: Mask | bool = True) -> LinePlaces:
    """Give lines with no spot that of the lender on their underlying with the nearest expiry.

    An option on a future prefers one that does not expire before it does.
    """
    lenders = lenders & (spots > 0)
    wanting = among & np.isnan(lines.spot) & np.isin(lines.group, lines.group[lenders])
    places = np.flatnonzero(lenders | wanting)
    if not wanting.any():
        return places[:0]
    days = np.nan_to_num(lines.days)
    places = places[np.lexsort((days[places], lines.date[places], lines.group[places]))]
    run, count = _runs(lines.group[places], lines.date[places]), np.arange(len(places))
    before = np.maximum.accumulate(np.where(lenders[places], count, 0))
    after = np.minimum.accumulate(np.where(lenders[places], count, count[-1])[::-1])[::-1]
    gap_before, gap_after = (
        np.where(
            lenders[places[at]] & (run[at] == run), abs(days[places[at]] - days[places]), np.inf
        )
        for at in (before, after)
    )
    later = lines.on_future[places] & (gap_before > 0) & np.isfinite(gap_after)
    nearest = places[np.where(later | (gap_after < gap_before), after, before)]
    served = wanting[places] & np.isfinite(np.minimum(gap_before, gap_after))
    lines.spot[places[served]] = spots[nearest[served]]
    return places[served]


def _said(lines: Lines, served: LinePlaces, source: str) -> list[str]:
    served = served[lines.is_option[served]]
    firsts = served[np.unique(lines.group[served], return_index=True)[1]]
    return [f"Spot{_of(lines, at)}: {lines.spot[at]:.8g}, {source}." for at in firsts]


def _of(lines: Lines, line: int) -> str:
    return f" of {lines.underlying[line]}" if lines.underlying[line] else ""


def parity_pairs(lines: Lines, wanted: Mask) -> tuple[LinePlaces, LinePlaces, LinePlaces]:
    """Calls, the puts of the same strikes, and each line's market: its underlying and expiry.

    A market has a few pairs at most: those whose two quotes are closest, so nearest the money.
    """
    keys = [np.nan_to_num(key) for key in (lines.expiry, lines.session, lines.date, lines.group)]
    order = np.lexsort((lines.kind, lines.strike, *keys))
    market = np.empty(len(lines), np.intp)
    market[order] = _runs(*(key[order] for key in keys))
    order = order[wanted[order]]
    calls, puts = order[:-1], order[1:]
    paired = (market[calls] == market[puts]) & (lines.strike[calls] == lines.strike[puts])
    paired &= (lines.kind[calls] == CALL_LINE) & (lines.kind[puts] == PUT_LINE)
    calls, puts = calls[paired], puts[paired]
    order = np.lexsort((np.abs(lines.quote[calls] - lines.quote[puts]), market[calls]))
    markets = market[calls[order]]
    kept = order[np.arange(len(order)) - np.searchsorted(markets, markets) < _PAIRS]
    return calls[kept], puts[kept], market


def by_market(estimates: Column, calls: LinePlaces, market: LinePlaces) -> Column:
    """For each line, the median of the positive estimates from its market's pairs."""
    good = (estimates > 0) & np.isfinite(estimates)
    estimates, markets = estimates[good], market[calls[good]]
    ranked = estimates[np.lexsort((estimates, markets))]
    found, first, count = np.unique(markets, return_index=True, return_counts=True)
    medians = np.full(len(market), np.nan)
    medians[found] = (ranked[first + (count - 1) // 2] + ranked[first + count // 2]) / 2
    return medians[market]


def _from_parity(
    lines: Lines, calls: LinePlaces, puts: LinePlaces, market: LinePlaces
) -> list[str]:
    """C - P = S exp(-y T) - K exp(-r T), for European options with no cash dividend."""
    T, r, y = lines.days[calls] / CALENDAR_DAYS, lines.rate[calls], lines.yield_[calls]
    difference = lines.quote[calls] - lines.quote[puts]
    spot = (difference + lines.strike[calls] * np.exp(-r * T)) * np.exp(y * T)
    if lines.dividends or lines.american[calls].any():
        for _ in range(_CORRECTIONS):
            spot += np.nan_to_num(difference - _model_difference(lines, calls, puts, spot))
    spots = by_market(spot, calls, market)
    served = np.flatnonzero(np.isnan(lines.spot) & (spots > 0))
    lines.spot[served] = spots[served]
    forward = forwards(lines)
    return [
        f"Forward{_of(lines, at)} for {iso_date(lines.expiry[at])}: {forward[at]:.8g}, by put-call "
        f"parity, so a spot of {spots[at]:.8g}."
        for at in served[np.unique(market[served], return_index=True)[1]]
    ]


def _model_difference(lines: Lines, calls: LinePlaces, puts: LinePlaces, spot: Column) -> Column:
    """C - P with early exercise and dividends, at the volatility of the cheaper of the two.

    It rises about one for one with the spot, so its error is the spot's correction.
    """
    spots, sig, price = np.full((3, len(lines)), np.nan)
    spots[calls] = spots[puts] = np.clip(spot, PRICE.low, PRICE.high)
    cheaper = np.where(lines.quote[calls] < lines.quote[puts], calls, puts)
    for batch in batches(lines, cheaper):
        sig[batch.places] = batch.implied(spots[batch.places], lines.quote[batch.places])
    sig[calls] = sig[puts] = np.minimum(sig[cheaper], VOLATILITY.high)
    for batch in batches(lines, np.flatnonzero(sig >= 0)):
        price[batch.places] = batch.prices(spots[batch.places], sig[batch.places])
    return price[calls] - price[puts]
