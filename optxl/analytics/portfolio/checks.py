"""Leave out the lines that cannot be valued, and note those that look like slips."""

import numpy as np

from optxl.analytics.portfolio.lines import CALENDAR_DAYS, FUTURE_LINE, STOCK_LINE, Lines
from optxl.dispatch.cells import iso_date
from optxl.dispatch.kinds import Column, Number
from optxl.numerics.arrays import Mask
from optxl.pricers.arguments import PRICE, RATE, VOLATILITY, YEARS, YIELD

LINE_DOMAINS = {
    "Quantity": Number("Contracts held; negative if sold", -1e15, 1e15),
    "Size": Number("Units of the underlying in a contract", 1e-9, 1e15),
    "Spot": PRICE,
    "Strike": PRICE,
    "Rate": RATE,
    "Yield": YIELD,
    "Volatility": VOLATILITY,
}
OTHER_UNITS = "may be in other units than the strike"

NO_VOLATILITY = 1e-3  # vendors write 0 or 0.00001 where they have none
HIGH_VOLATILITY, _LOW_VOLATILITY, _HIGH_RATE = 3.0, 0.05, 0.3
_FAR_SHARE, _FAR_OF_SPOT = 0.25, 1e-3  # a price is far from its quote if it is beyond both
_FAR_STRIKE = 70  # times the spot, or the reverse: pence against pounds, say
_TINY_OF_SPOT, MOST_COINS = 1e-4, 5.0


def refuse_impossible(lines: Lines) -> None:
    """Everything but the spot, which other lines may yet supply."""
    option, stock = lines.is_option, lines.kind == STOCK_LINE
    lines.strike[(stock | (lines.kind == FUTURE_LINE))] = lines.expiry[stock] = np.nan
    for heading, kind in LINE_DOMAINS.items():
        values = lines.column(heading)
        for line in np.flatnonzero((values < kind.low) | (values > kind.high)).tolist():
            rule = kind.broken_by(values[line])
            lines.reasons.setdefault(line, lines.complaint(line, heading, rule))
    for heading in ("Strike", "Expiry"):
        lines.refuse(option & np.isnan(lines.column(heading)), heading, "must not be blank")
    for line in np.flatnonzero(lines.expiry < np.floor(lines.date)).tolist():
        rule = f"is before the valuation date, {iso_date(lines.date[line])}"
        lines.reasons.setdefault(line, lines.complaint(line, "Expiry", rule))
    too_long = lines.days > YEARS.high * CALENDAR_DAYS
    lines.refuse(too_long, "Expiry", f"must be within {YEARS.high:g} years")
    lines.refuse(~option & (lines.quote <= 0), "Quote", "must be above 0")
    lines.volatility[(lines.volatility < NO_VOLATILITY) & (lines.quote > 0)] = np.nan
    unpriced = option & np.isnan(lines.quote) & np.isnan(lines.volatility) & (lines.days > 0)
    lines.refuse(unpriced, "Quote", "the line needs a quote or a volatility")


def note_implausible(lines: Lines, implied: Column, price: Column) -> None:
    usable = lines.usable()
    live = usable & lines.is_option & (lines.days > 0)

    def doubt(mask: Mask, heading: str, rule: str) -> None:
        for line in np.flatnonzero(mask).tolist():
            value = lines.column(heading)[line]
            words = rule.format(value=value, hundredth=value / 100, price=price[line])
            if line in lines.reasons:  # of which this may be the cause
                lines.reasons[line] += f". {lines.complaint(line, heading, words)}"
            else:
                lines.remark([line], lines.complaint(line, heading, words), doubt=True)

    percentage = "is {value:.0%} and looks like a percentage; {value:g}% is {hundredth:g}"
    doubt(live & (lines.volatility > HIGH_VOLATILITY), "Volatility", percentage)
    for heading in ("Rate", "Yield"):
        size = np.abs(lines.column(heading))
        doubt(lines.is_option & (size > _HIGH_RATE) & (size <= RATE.high), heading, percentage)
    gap = np.abs(price - lines.quote)
    far = (gap > _FAR_SHARE * np.maximum(price, lines.quote)) & (gap > _FAR_OF_SPOT * lines.spot)
    doubt(usable & far, "Quote", "is far from the price, {price:.6g}")
    remote = np.abs(np.log(lines.strike / lines.spot)) > np.log(_FAR_STRIKE)
    doubt(live & remote, "Spot", OTHER_UNITS)
    # Days from expiry, or deep in the money, a tick alone can imply any volatility.
    intrinsic = np.abs(lines.spot - lines.strike)
    wild = (implied > HIGH_VOLATILITY) & (np.abs(lines.quote - intrinsic) > 0.05 * lines.spot)
    wild &= lines.quote > 0.05 * lines.spot
    doubt(live & wild, "Quote", f"implies a volatility above 300%, and {OTHER_UNITS}")
    doubt(live & _in_coin(lines, implied), "Quote", f"is tiny, and {OTHER_UNITS}, such as coins")
    held = ~np.isnan(lines.quantity)
    if (usable & held).any():
        unheld = np.flatnonzero(usable & ~held & lines.is_option)
        lines.remark(unheld, "No quantity: valued for one unit, and not in the totals", doubt=True)


def _in_coin(lines: Lines, implied: Column) -> Mask:
    """The quotes of each underlying for which all are small, and one is absurdly so."""
    quoted = lines.is_option & (lines.quote > 0)
    absurd = quoted & (lines.quote < _TINY_OF_SPOT * lines.spot) & (lines.days > 0)
    in_the_money = lines.sign * (lines.spot - lines.strike) > 0.01 * lines.spot
    absurd &= (implied < _LOW_VOLATILITY) | in_the_money
    large = quoted & (lines.quote > MOST_COINS)
    return quoted & np.isin(lines.group, np.setdiff1d(lines.group[absurd], lines.group[large]))


def note_repeats(lines: Lines) -> int:
    """Note each held line that repeats an earlier one, and return how many do."""
    held = np.flatnonzero(lines.usable() & ~np.isnan(lines.quantity))
    terms = lines.group, lines.kind, lines.american, lines.expiry, lines.quote, lines.date
    table = np.column_stack([*terms, *map(lines.column, LINE_DOMAINS)])[held]
    first: dict[bytes, int] = {}
    for line, cells in zip(held.tolist(), table, strict=True):
        if (original := first.setdefault(cells.tobytes(), line)) != line:
            lines.remark([line], f"Counted, although it repeats row {lines.rows[original]}")
    return len(held) - len(first)
