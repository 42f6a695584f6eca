"""Each entry's rate, yield, style and spot: as given, or from the file, or by default."""

from collections import Counter, defaultdict

import numpy as np

from optxl.analytics.portfolio.lines import FUTURE_LINE, STOCK_LINE, Lines, name_key
from optxl.dispatch.cells import iso_date
from optxl.dispatch.errors import Unreadable, show
from optxl.dispatch.kinds import Column
from optxl.numerics.arrays import Mask
from optxl.pricers.arguments import RATE
from optxl.quotes.amounts import fractions
from optxl.quotes.contracts import Contracts
from optxl.quotes.errors import ReadError
from optxl.quotes.layout.entries import Entries, unsettled
from optxl.quotes.layout.titles import Fact
from optxl.quotes.settings import Settings
from optxl.quotes.words.figures import TwoReadings, figure_in, is_nothing
from optxl.quotes.words.vocabulary import STYLE_WORDS, UNDERLYING_OF, word_key


class MarketInputs:
    """Each method adds what it assumes to `said`."""

    def __init__(
        self, entries: Entries, contracts: Contracts, settings: Settings, said: list[str]
    ) -> None:
        self.entries, self.contracts, self.settings, self.said = entries, contracts, settings, said
        self.option = (contracts.kind < STOCK_LINE) & entries.kept
        self.on_future = contracts.on_future & self.option

    def rates(self) -> tuple[Column, Column]:
        rate = self._rate("rate", self.settings.rate, self.option)
        yield_ = self._rate("yield", self.settings.yield_, self.option & ~self.on_future)
        if not self.on_future.any():
            return rate, yield_
        self.said.append(
            "An option on a future has the future as its spot, and the rate as its yield."
        )
        names = np.array(self.contracts.underlying)
        futures = (self.contracts.kind == FUTURE_LINE) & np.isin(names, names[self.on_future])
        return rate, np.where(self.on_future | futures, rate, yield_)

    def _rate(self, field: str, given: float | None, needed: Mask) -> Column:
        if given is not None:
            self.said.append(f"{field.title()}: {100 * given:.6g}%, as given.")
            return np.full(len(self.entries), given)
        values = fractions(self.entries, field, needed, RATE.high, self.said)
        self._say_source(field, np.isfinite(values), "none")
        return np.where(self.option, np.nan_to_num(values), 0.0)

    def _say_source(self, field: str, listed: Mask, default: str) -> None:
        source = default
        if (listed := listed & self.option).any():
            source = f"from the column {show(self.entries.heading(int(listed.argmax()), field))}"
            source += f", or else {default}" * bool((self.option & ~listed).any())
        self.said.append(f"{field.title()}: {source}.")

    def styles(self) -> Mask:
        entries, given = self.entries, self.settings.style
        if given:
            self.said.append(f"Style: {'American' if given == 'A' else 'European'}, as given.")
            return np.full(len(entries), given == "A")
        styles = np.array(
            entries.mapped(
                "style", lambda c: "" if is_nothing(c) else STYLE_WORDS.get(word_key(c), "?")
            )
        )
        for entry in np.flatnonzero((styles == "?") & self.option).tolist():
            entries.refuse(entry, "style", Unreadable('must be "European" or "American"'))
        self._say_source("style", styles != "", "European")
        return styles == "A"

    def spots(self, growth: Column) -> Column:
        """`growth` is the log of the forward over the spot."""
        entries = self.entries
        needed = not self.settings.spot
        middle = (entries.figures("spot_bid", False) + entries.figures("spot_ask", False)) / 2
        discounted = entries.figures("forward", needed) * np.exp(-growth)
        spot = np.full(len(entries), np.nan)
        for field, values in (
            ("spot", entries.figures("spot", needed)),
            ("spot_bid", middle),
            ("forward", discounted),
        ):
            if (found := np.isnan(spot) & (values != 0) & np.isfinite(values)).any():
                spot[found] = values[found]
                heading = entries.heading(int(found.argmax()), field)
                self.said += [f"Spot: from the column {show(heading)}."] * needed
        self._spots_from_titles(spot)
        return spot

    def _spots_from_titles(self, spot: Column) -> None:
        """A title's spot is for the underlying that it names, or that nearly all below it have."""
        entries, names = self.entries, self.contracts.underlying
        below: dict[tuple[Fact, str], list[int]] = defaultdict(list)
        for entry in np.flatnonzero(np.isnan(spot) & self.option).tolist():
            if (context := entries.contexts[entry]).spot:
                below[context.spot, context.underlying].append(entry)
        for (fact, named), places in below.items():
            keys = {name: name_key(name) for name in {names[entry] for entry in places}}
            counts = Counter(keys[names[entry]] for entry in places)
            key, most = counts.most_common(1)[0]
            if named and len(counts) > 1:
                key = name_key(UNDERLYING_OF.get(named, named))
            elif most < 0.75 * len(places):
                continue
            places = [entry for entry in places if keys[names[entry]] == key]
            try:
                value = figure_in(fact.cell, entries.decimal)
            except Unreadable as fault:
                if isinstance(fault, TwoReadings) and not self.settings.spot:
                    raise unsettled(
                        f"{fact.place} has {show(fact.cell)}, which", fault, "decimal"
                    ) from None
                continue
            if places and value > 0:
                spot[places], name = value, names[places[0]]
                text = f"Spot{' of ' * bool(name)}{name}: {value:.8g}, from {fact.place}."
                given = {"", name_key(name)} & set(map(name_key, self.settings.spot))
                self.said += [text] * (text not in self.said[-1:] and not given)

    def sessions(self) -> Column:
        if "session" not in self.entries:
            return np.zeros(len(self.entries))
        return np.unique(self.entries.mapped("session", word_key), return_inverse=True)[1].astype(
            float
        )


def some_names(names: list[str]) -> str:
    shown = ", ".join(name or "the unnamed underlying" for name in names[:8])
    return shown + (f" and {len(names) - 8:,} more" if len(names) > 8 else "")


def give_spots(lines: Lines, settings: Settings) -> list[str]:
    """Apply the spots and dividends that are given by an underlying's name, or by none."""
    wanted = [
        name for name in [*settings.spot, *(d.underlying for d in settings.dividends)] if name
    ]
    if set(lines.underlying) == {""} and len(set(wanted)) == 1:
        lines.underlying[:] = wanted[:1] * len(lines)
    names, said = list(lines.names.values()), []

    def group_of(name: str, what: str) -> int:
        key = name_key(UNDERLYING_OF.get(name.upper(), name))
        if name and key not in lines.names:
            raise ReadError(
                f"a {what} is given for {show(name)}, but it has only {some_names(names)}"
            )
        if name:
            return list(lines.names).index(key)
        groups = np.unique(lines.group[lines.is_option] if lines.is_option.any() else lines.group)
        groups = np.setdiff1d(
            groups, [group_of(n, what) for n in settings.spot if n and what == "spot"]
        )
        if len(groups) != 1:
            raise ReadError(f"one {what} is given, but it has {some_names(names)}", what)
        return int(groups[0])

    for name, spot in settings.spot.items():
        group = group_of(name, "spot")
        lines.spot[lines.group == group] = spot
        said.append(f"Spot{' of ' * bool(names[group])}{names[group]}: {spot:.8g}, as given.")
    for dividend in settings.dividends:
        name = names[group_of(dividend.underlying, "dividend")]
        lines.dividends.append(dividend._replace(underlying=name))
    for name, date, amount in lines.dividends:
        said.append(f"Dividend{' of ' * bool(name)}{name}: {amount:g} on {iso_date(date)}.")
    return said
