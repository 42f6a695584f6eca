"""Contracts that share their settings, and the check of their numbers against the domains."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optxl.dispatch.errors import Arguments, Doubt, Fault, Refusal, Rule
from optxl.dispatch.kinds import Column, Number, Numbers
from optxl.dispatch.limits import check_seconds
from optxl.dispatch.reading import Varied
from optxl.dispatch.registry import Function
from optxl.numerics.arrays import repeat
from optxl.numerics.intervals import all_between

Indices = NDArray[np.intp]
_SECONDS_A_GROUP = 1e-4


class Findings(NamedTuple):
    faults: list[Fault]  # a contract's first fault is the one that counts
    doubts: list[Fault]  # about contracts whose results stand


class Batch(NamedTuple):
    """A number that all the contracts share stays a float until a body needs it as a column."""

    numbers: dict[str, Any]  # each a column or a float
    settings: Arguments
    rows: range | Indices  # their places in the whole call
    repeats: dict[str, Column] | None = None  # `repeated`, if it was made once for many batches

    @staticmethod
    def of(function: Function, arguments: Arguments, count: int) -> "Batch":
        numbers: dict[str, Any] = {}
        settings: Arguments = {}
        for name in function.names:
            (numbers if name in function.per_contract else settings)[name] = arguments[name]
        return Batch(numbers, settings, range(count))

    def part(self, chosen: slice | Indices) -> "Batch":
        numbers = {k: v if type(v) is float else v[chosen] for k, v in self.numbers.items()}
        rows = self.rows[chosen] if isinstance(chosen, slice) else self._places(chosen)
        return Batch(numbers, self.settings, rows, self.repeats)

    def repeated(self, count: int) -> dict[str, Column]:
        """For each float, a column that holds it `count` times."""
        return {k: repeat(v, count) for k, v in self.numbers.items() if type(v) is float}

    def arguments(self) -> Arguments:
        """As a body takes them."""
        count, found = len(self.rows), self.numbers | self.settings
        for name, values in self.numbers.items():
            if type(values) is float and self.repeats:
                found[name] = self.repeats[name][:count]
            else:
                found[name] = as_column(values, count)
        return found

    def all_have(self, wanted: Arguments) -> bool:
        """Whether every contract has these values."""
        for name, value in wanted.items():
            found = self.numbers[name] if name in self.numbers else self.settings[name]
            is_column = type(found) is np.ndarray
            if not (all_between(found, value, value) if is_column else found == value):
                return False
        return True

    def marked(self, mask: Any) -> Indices:
        """The places in the whole call of the contracts for which `mask` is true."""
        return self._places(np.flatnonzero(np.broadcast_to(mask, len(self.rows))))

    def without(self, refusal: Refusal, findings: Findings) -> "Batch":
        rows = self.marked(refusal.rows)
        findings.faults.append(Fault(rows, refusal.argument, refusal.rule, refusal.code))
        return self.part(np.flatnonzero(~np.broadcast_to(refusal.rows, len(self.rows))))

    def note(self, doubt: Doubt, findings: Findings) -> None:
        findings.doubts.append(Fault(self.marked(doubt.rows), doubt.argument, doubt.rule))

    def groups(self) -> list["Batch"]:
        """A batch for each combination of the settings that differ between contracts."""
        varied = {k: v for k, v in self.settings.items() if type(v) is Varied}
        if not varied or not len(self.rows):
            return [self] if len(self.rows) else []
        codes = np.array([setting.codes[self.selection] for setting in varied.values()])
        order = np.lexsort(codes)
        cuts = np.flatnonzero(np.diff(codes[:, order]).any(axis=0)) + 1
        check_seconds(len(cuts) * _SECONDS_A_GROUP)
        groups = [self.part(members) for members in np.split(order, cuts)]
        return [
            group._replace(
                settings=group.settings
                | {name: v.values[v.codes[group.rows[0]]] for name, v in varied.items()}
            )
            for group in groups
        ]

    @property
    def selection(self) -> slice | Indices:
        """`rows`, as NumPy takes them quickly."""
        return slice(self.rows.start, self.rows.stop) if isinstance(self.rows, range) else self.rows

    def _places(self, chosen: Indices) -> Indices:
        return chosen + self.rows.start if isinstance(self.rows, range) else self.rows[chosen]


def as_column(values: Any, count: int) -> Column:
    """From a float that the contracts share, from signs that are still bytes, or from a column."""
    if type(values) is float:
        return repeat(values, count)
    return values.astype(np.float64, copy=False)


def within_domains(function: Function, batch: Batch, findings: Findings, only: str = "") -> Batch:
    """The contracts whose numbers are all legal. Those that are legal but unusual are doubted.

    `only` names the one argument to look at, if the others are known to be legal.
    """
    unusual = []
    for parameter, name, low, high in function.plain_ranges:
        values: Any = batch.numbers.get(name)
        if (type(values) is float and low <= values <= high) or (only and name != only):
            continue
        kind = parameter.kind
        if not kind.per_contract:  # settings were held to their domains as they were read
            if not kind.is_usual(batch.settings[name]):
                number: Any = kind.item if isinstance(kind, Numbers) else kind
                odd = (x for x in np.ravel(batch.settings[name]) if not number.is_usual(x))
                batch.note(Doubt(name, number.doubt_about(next(odd)), True), findings)
        elif isinstance(kind, Number) and (
            type(values) is float or not all_between(values, *kind.usual_range)
        ):
            unusual.append((name, kind))
            column = np.asarray(values)
            batch = _within(
                batch, name, kind, (column >= kind.low) & (column <= kind.high), findings
            )
    for name, kind in unusual:
        if kind.usual:
            column = np.asarray(batch.numbers[name])
            highest: tuple[Any, Any] = kind.usual[1], kind.high
            if kind.ceilings:
                highest = kind.ceilings(function.terms(batch.arguments()))
            odd = (column < kind.usual[0]) | (column > highest[0])
            batch.note(Doubt(name, _about(name, kind.doubt_about), odd), findings)
            batch = _within(batch, name, kind, column <= highest[1], findings)
    return batch


def _within(batch: Batch, name: str, kind: Number, legal: Any, findings: Findings) -> Batch:
    if legal.all() or not len(batch.rows):
        return batch
    return batch.without(Refusal(name, _about(name, kind.broken_by), rows=~legal), findings)


def _about(name: str, words: Any) -> Rule:
    return lambda contract: words(contract[name])
