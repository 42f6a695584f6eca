"""Each entry's quantity, contract size, quote and volatility."""

import numpy as np

from optxl.analytics.portfolio.checks import HIGH_VOLATILITY, MOST_COINS, NO_VOLATILITY
from optxl.analytics.portfolio.lines import FUTURE_LINE, STOCK_LINE, Lines, name_key
from optxl.analytics.portfolio.spots import by_market, parity_pairs
from optxl.dispatch.cells import Cell
from optxl.dispatch.errors import Unreadable, show
from optxl.dispatch.kinds import Column
from optxl.numerics.arrays import Mask
from optxl.pricers.arguments import VOLATILITY
from optxl.quotes.contracts import Contracts
from optxl.quotes.layout.entries import Entries
from optxl.quotes.layout.headings import QUOTE_FIELDS
from optxl.quotes.words.vocabulary import (
    COINS,
    DIRECTION_WORDS,
    FUTURE_SIZES,
    OPTION_SIZES,
    word_key,
)

_ROUND_SIZES = np.array(
    [0.01, 0.1, 1, 2, 5, 10, 20, 25, 50, 100, 200, 250, 500, 1e3, 2e3, 5e3, 1e4]
)
_SIZE_SLACK = 0.04  # a market value may be taken at the mid, beside a last price
_USUAL_COINS = 0.5


def quantities(entries: Entries) -> Column:
    quantity = entries.figures("quantity")
    long, short = entries.figures("long"), entries.figures("short")
    apart = np.isnan(quantity) & ~(np.isnan(long) & np.isnan(short))
    quantity = np.where(apart, np.nan_to_num(long) - np.abs(np.nan_to_num(short)), quantity)
    sold = np.array(entries.mapped("side", _is_short))
    sold |= entries.mapped("type", lambda cell: word_key(cell) != "s" and _is_short(cell))
    return np.where(sold, -np.abs(quantity), quantity) + 0.0


def _is_short(cell: Cell) -> bool:
    return DIRECTION_WORDS.get(word_key(cell)) == "short"


def quotes(entries: Entries, quantity: Column) -> tuple[Column, Mask]:
    """The first of the prices that is above 0, and where the bid is above the ask."""
    quote, worthless = np.full(len(entries), np.nan), np.zeros(len(entries), bool)
    crossed = worthless.copy()
    for field in QUOTE_FIELDS:
        if field == "ask" or field not in entries:
            continue
        open_ = np.isnan(quote)
        price = _price(entries, field, open_, quantity)
        if field == "bid":
            ask = _price(entries, "ask", open_, quantity)
            crossed = open_ & (price > ask) & (ask > 0)
            price = np.where((price > 0) & (ask > 0), np.round((price + ask) / 2, 12), np.nan)
        worthless |= price == 0
        quote = np.where(open_ & (price > 0), price, quote)
    return np.where(np.isnan(quote) & worthless & (np.abs(quantity) > 0), 0.0, quote), crossed


def _price(entries: Entries, field: str, needed: Mask, quantity: Column) -> Column:
    """Some brokers give a sold option a negative price, and some feeds write -1 for none."""
    price = entries.figures(field, needed)
    price = np.where(quantity < 0, np.abs(price), price)
    for entry in np.flatnonzero(needed & (price < 0) & (price != -1)).tolist():
        entries.refuse(entry, field, Unreadable("must not be negative"))
    return price


def fractions(
    entries: Entries, field: str, needed: Mask, highest: float, said: list[str]
) -> Column:
    """A rate or volatility: in percent if its heading says so, or most are above `highest`."""
    values = entries.figures(field, needed)
    if np.isnan(values).all():
        return values
    bare = np.array(entries.mapped(field, lambda cell: "%" not in str(cell))) & np.isfinite(values)
    if (positive := values[bare & (values > 0)]).size:
        heading = entries.heading(int(bare.argmax()), field)
        if "%" in heading or np.median(positive) > highest:
            said += [f"The column {show(heading)} is in percent."] * bool(needed.any())
            return np.where(bare, values / 100, values)
    return values


def volatilities(
    entries: Entries, option: Mask, unquoted: Mask, said: list[str]
) -> tuple[Column, Mask]:
    """Each option's own, and where the vendor's implied one has to serve for want of a quote."""
    own = np.where(option, fractions(entries, "volatility", option, VOLATILITY.high, said), np.nan)
    wanting = option & unquoted & np.isnan(own)
    if not wanting.any():
        return own, wanting
    vendors = fractions(entries, "implied", wanting, HIGH_VOLATILITY, said)
    borrowed = wanting & (vendors > NO_VOLATILITY)
    return np.where(borrowed, vendors, own), borrowed


def shares_per_warrant(entries: Entries, option: Mask) -> Column:
    """1 for what is no warrant. Hong Kong states the inverse."""
    shares = entries.figures("ratio", option)
    shares = np.where(shares > 0, shares, 1 / entries.figures("warrants", option))
    return np.where(option & (shares > 0) & np.isfinite(shares), shares, 1.0)


def sizes(
    entries: Entries, contracts: Contracts, quantity: Column, quote: Column
) -> tuple[Column, Mask]:
    """Units in a contract, and where that is only the usual number.

    The file's own figure comes first, then one that its market value implies.
    """
    kind, symbols = contracts.kind, contracts.symbols
    size = entries.figures("size", np.isfinite(quantity))
    spelled = np.array([symbol.size if symbol else None for symbol in symbols], float)
    size = np.where(size > 0, size, spelled)
    keys = {name: name_key(name).upper() for name in set(contracts.underlying)}
    of_options, of_futures = (
        np.array([table.get(keys[name], np.nan) for name in contracts.underlying], float)
        for table in (OPTION_SIZES, FUTURE_SIZES)
    )
    on_future = contracts.on_future & (kind < STOCK_LINE)
    listed = np.where(on_future | (kind == FUTURE_LINE), of_futures, of_options)
    listed[kind == STOCK_LINE] = np.nan
    usual = np.array([symbol.form.size if symbol else None for symbol in symbols], float)
    usual = np.where(np.isnan(listed), np.where(on_future, np.nan, usual), listed)
    implied = np.abs(entries.figures("worth", False) / (quantity * quote))
    nearest = _ROUND_SIZES[np.abs(np.log(implied[:, None] / _ROUND_SIZES)).argmin(axis=1)]
    agrees = np.abs(implied / nearest - 1) < _SIZE_SLACK
    # A value in another currency, or a future's profit, can be a round multiple by chance.
    agrees &= np.where(kind == STOCK_LINE, nearest == 0.01, (kind < STOCK_LINE) | np.isnan(usual))
    size = np.where(np.isnan(size) & agrees, nearest, size)
    assumed = np.isnan(size) & (kind != STOCK_LINE)
    return np.where(np.isnan(size), np.nan_to_num(usual, nan=1.0), size), assumed


def convert_coins(lines: Lines) -> list[str]:
    """Options on a coin are often quoted in that coin, against a strike in dollars."""
    said = []
    for group, name in enumerate(lines.names.values()):
        if name.upper().removesuffix("USD").strip("-_/") not in COINS:
            continue
        quoted = (lines.group == group) & lines.is_option & (lines.quote > 0)
        quote = lines.quote[quoted]
        if not len(quote) or quote.max() > MOST_COINS or np.median(quote) > _USUAL_COINS:
            continue
        if np.nanmax(lines.strike[quoted], initial=0) < 500:  # a fund with the coin's ticker
            continue
        calls, puts, market = parity_pairs(lines, quoted & np.isnan(lines.spot))
        forward = lines.strike[calls] / (1 - lines.quote[calls] + lines.quote[puts])
        lines.spot[:] = np.where(
            np.isnan(lines.spot), by_market(forward, calls, market), lines.spot
        )
        for line in np.flatnonzero(quoted).tolist():
            coins, spot = lines.quote[line], lines.spot[line]
            if spot > 0:
                text = f"Quoted in other units than the strike: {coins:g} {name}, times the spot"
                lines.remark([line], text)
                lines.quote[line] = coins * spot
            else:
                lines.reasons.setdefault(line, f"Spot = (blank): a quote in {name} needs one")
        said.append(f"Quotes of {name} are in coins, and are multiplied by the spot.")
    return said
