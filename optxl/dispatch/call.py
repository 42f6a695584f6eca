"""What a call from Python and a call from a cell have in common."""

import functools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from optxl.dispatch.errors import (
    UPSTREAM,
    VALUE,
    Arguments,
    Fault,
    InputError,
    InputWarning,
    Refusal,
    Unreadable,
)
from optxl.dispatch.evaluation import Result, evaluate, one_contract
from optxl.dispatch.kinds import PLAIN_NUMBERS
from optxl.dispatch.reading import Parsed, Read, Varied
from optxl.dispatch.registry import Function, Parameter

Shape = tuple[int, ...]
_broadcast = functools.lru_cache(maxsize=256)(np.broadcast_shapes)


@dataclass
class Call:
    """One call, from its arguments as given to its faults in words."""

    function: Function
    given: Arguments
    shape: Shape = ()
    arguments: Arguments = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    ranges: dict[str, tuple[Shape, Sequence[Any]]] = field(default_factory=dict)

    def fit(self, shapes: dict[str, Shape]) -> None:
        """Broadcast the shapes of the ranges."""
        for name, shape in shapes.items():
            if not self.function.broadcasts and math.prod(shape) != 1:
                size = _by(shape)
                rule = f"must be one value, not {size}: this function prices one contract a call"
                raise Refusal(name, rule, VALUE)
            try:
                self.shape = _broadcast(self.shape, shape)
            except ValueError:
                size, others = _by(shape), _by(self.shape)
                rule = f"its shape, {size}, does not fit the {others} of the arguments before it"
                raise Refusal(name, rule, VALUE) from None

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    def take_plain(self) -> list[Parameter]:
        """Start with usual numbers and defaults, which need no reading. Returns the others."""
        self.faults, others = [], []
        for parameter, name, low, high in self.function.plain_ranges:
            given = self.given[name]
            if type(given) in PLAIN_NUMBERS and low <= given <= high:
                self.arguments[name] = float(given)
            elif given is None and parameter.optional:
                self._keep(name, parameter.default)
            else:
                others.append(parameter)
        return others

    def take_one(self, parameter: Parameter, given: Any, read: Read) -> None:
        """An argument that every contract shares."""
        try:
            value = read(parameter, given)
        except Unreadable as fault:
            self._add(fault, parameter.name, np.arange(self.count))
            value = math.nan
        self._keep(parameter.name, value)

    def _keep(self, name: str, value: Any) -> None:
        self.arguments[name] = float(value) if name in self.function.per_contract else value

    def take_many(self, name: str, shape: Shape, cells: Any, parsed: Parsed) -> None:
        """An argument with a value for each contract."""
        self.ranges[name] = shape, cells
        values = parsed.values
        if isinstance(values, Varied):
            self.arguments[name] = Varied(values.values, self.spread(values.codes, shape))
        elif len(values) == 1:
            self._keep(name, values[0])
        else:
            self.arguments[name] = self.spread(values, shape)
        if parsed.faults:
            which = np.zeros(len(cells), np.intp)
            for number, (_, places) in enumerate(parsed.faults, 1):
                which[places] = number
            which = self.spread(which, shape)
            rows = np.flatnonzero(which)
            rows = rows[np.argsort(which[rows], kind="stable")]
            cuts = np.cumsum(np.bincount(which[rows], minlength=len(parsed.faults) + 1))
            for number, (fault, _) in enumerate(parsed.faults):
                self._add(fault, name, rows[cuts[number] : cuts[number + 1]])

    def spread(self, flat: Any, shape: Shape) -> Any:
        if len(flat) == self.count:
            return flat
        return np.broadcast_to(flat.reshape(shape), self.shape).ravel()

    def _add(self, fault: Unreadable, name: str, rows: Any) -> None:
        # An error value outranks other faults, so that the first broken cell upstream shows.
        place = len(self.faults)
        if fault.rule == UPSTREAM:
            place = sum(earlier.rule == UPSTREAM for earlier in self.faults)
        if len(rows):
            self.faults.insert(place, Fault(rows, name, fault.rule, fault.code))

    def evaluate(self, remember: bool = False) -> Result:
        return evaluate(self.function, self.arguments, self.count, self.faults, remember)

    def explain(self, fault: Fault, row: int) -> InputError:
        return InputError(*self._remark(fault, row), fault.code)

    def warnings(self, result: Result) -> list[InputWarning]:
        """One for each doubtful argument, about the first contract that has a result."""
        first: dict[str, InputWarning] = {}
        for doubt in result.doubts:
            if doubt.argument not in first and len(doubt.rows):
                values = result.values[doubt.rows].reshape(len(doubt.rows), -1)
                for row in doubt.rows[~np.isnan(values).all(axis=1)][:1]:
                    first[doubt.argument] = InputWarning(*self._remark(doubt, int(row)))
        return list(first.values())

    def _remark(self, fault: Fault, row: int) -> tuple[str, str, Any, str, Shape | None]:
        rule = fault.rule
        if callable(rule):
            with np.errstate(all="ignore"):
                rule = rule(one_contract(self.function, self.arguments, row))
        value, index = self.given.get(fault.argument), None
        if fault.argument in self.ranges:
            shape, cells = self.ranges[fault.argument]
            at = np.unravel_index(row, self.shape)[len(self.shape) - len(shape) :]
            index = tuple(int(i) if size > 1 else 0 for i, size in zip(at, shape, strict=True))
            value = cells[int(np.ravel_multi_index(index, shape))] if shape else cells[0]
        elif self.count > 1 and len(fault.rows) < self.count:
            where = ", ".join(map(str, np.unravel_index(row, self.shape)))
            rule = f"{rule} (result [{where}])"
        return self.function.name, fault.argument, value, rule, index

    def refused(self, refusal: Refusal) -> InputError:
        """The error for a call refused as a whole."""
        name = refusal.argument
        value, rule = self.given.get(name), str(refusal.rule)
        return InputError(self.function.name, name, value, rule, code=refusal.code)


def _by(shape: Shape) -> str:
    return " x ".join(map(str, shape))


def read_one(function: Function, parameter: Parameter, given: Any, read: Read) -> Any:
    """An argument that is needed before any contract can be looked at."""
    try:
        return read(parameter, given)
    except Unreadable as fault:
        raise InputError(
            function.name, parameter.name, given, fault.rule, code=fault.code
        ) from None


def listing(function: Function, given: Iterable[Any], read: Read) -> Any:
    """The rows of a volatile function."""
    pairs = zip(function.parameters, given, strict=True)
    return function.compute(**{p.name: read_one(function, p, value, read) for p, value in pairs})[0]


@functools.cache
def derived(function: Function, other: Function) -> Function:
    """What a variadic function becomes for the function that it was given."""
    return function.body(other, *function.parameters[1:])
