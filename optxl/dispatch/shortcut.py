"""The common calls, one usual contract or flat arrays, without the machinery for any shape."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optxl.dispatch.batches import as_column
from optxl.dispatch.errors import Refusal, Unreadable
from optxl.dispatch.evaluation import Result, evaluate
from optxl.dispatch.kinds import PLAIN_NUMBERS, Column, Kind, Number, Numbers, Sign
from optxl.dispatch.limits import check_seconds
from optxl.dispatch.reading import Read, read_array
from optxl.dispatch.registry import Function, Parameter
from optxl.numerics.intervals import all_between, all_finite

_RANGES = frozenset({list, tuple, np.ndarray})
_LONGEST_CHAIN, _CHAIN_SECONDS = 1024, 2e-3  # more than either may be worth a second thread


def _if_usual(kind: Kind, read: Read) -> Read:
    """`read`, giving up on a number that needs a second look or that is spelled as text."""

    def read_usual(parameter: Parameter, given: Any) -> Any:
        if given is None and parameter.optional:
            return parameter.default
        if type(given) in _RANGES and not kind.whole_range:
            raise Unreadable("")
        value = read(parameter, given)
        if not kind.is_usual(value) or _has_text(given):
            raise Unreadable("")
        return value

    return read_usual if isinstance(kind, Number | Numbers) else read


def _has_text(given: Any) -> bool:
    if type(given) in PLAIN_NUMBERS:
        return False
    if isinstance(given, list | tuple):
        return any(map(_has_text, given))
    if isinstance(given, np.ndarray):
        return given.dtype.kind not in "fiu" and _has_text(given.tolist())
    return isinstance(given, str) and given != ""


def _column(parameter: Parameter, array: NDArray[Any], count: int) -> NDArray[Any]:
    """Doubles that a kernel can take as they are, or signs that can all be read."""
    if count and array.shape == (count,):
        if isinstance(parameter.kind, Sign):
            if array.dtype.kind == "U" and not (signs := read_array(parameter, array)).faults:
                return signs.values
        elif array.dtype == np.float64 and (flags := array.flags).c_contiguous and flags.aligned:
            return array
    raise Unreadable("")


class Shortcut:
    def __init__(self, function: Function, read_one: Read, read_list: Read, longest: float) -> None:
        """A contract that takes `longest` seconds or more is left to the long way."""
        self._function, self._longest, parameters = function, longest, function.parameters
        self._usable = not (function.variadic or function.volatile or function.table)
        self._blanks: list[Any] = [None] * len(parameters)
        self._is_column = [p.kind.per_contract for p in parameters]
        self._columns = [at for at, is_column in enumerate(self._is_column) if is_column]
        self._steps = [
            (p, _if_usual(p.kind, read_list if p.kind.whole_range else read_one), low, high)
            for p, _, low, high in function.plain_ranges
        ]

    def __call__(self, given: Sequence[Any]) -> Any:
        """The result as a float or a list of floats, or None if the call needs the long way."""
        if not self._usable or len(given) > len(self._steps):
            return None
        try:
            values = [
                value if type(value) in PLAIN_NUMBERS and low <= value <= high else read(p, value)
                for (p, read, low, high), value in zip(
                    self._steps, [*given, *self._blanks], strict=False
                )
            ]
            numbers = np.array([values[at] for at in self._columns], float)[:, None]
            for row, at in enumerate(self._columns):
                values[at] = numbers[row]
            if self._function.slow and self._seconds(values) >= self._longest:
                return None
            found, doubts = self._function.compute(*values)
        except (Unreadable, Refusal):
            return None
        result = found.tolist()[0]
        stands = math.isfinite(sum(result) if type(result) is list else result) and not doubts
        return result if stands else None

    def many(self, given: Sequence[Any]) -> Result | None:
        """The same from Python, where some arguments are flat arrays of one length.

        A result that has faults or doubts still needs the long way, to put them into words.
        """
        if not self._usable or len(given) > len(self._steps):
            return None
        if np.ndarray not in map(type, itertools.compress(given, self._is_column)):
            return None
        function = self._function
        try:
            values, count = self._read_many(given)
            if (chain := self._chain(values, count)) is not None:
                return Result(chain, [], [])
            arguments = dict(zip(function.names, values, strict=True))
            return evaluate(function, arguments, count, [], remember=False)
        except (Unreadable, Refusal, MemoryError):
            return None

    def _read_many(self, given: Sequence[Any]) -> tuple[list[Any], int]:
        """A number that the contracts share stays a float."""
        values: list[Any] = []
        count = 0
        for (p, read, low, high), value in zip(self._steps, [*given, *self._blanks], strict=False):
            if type(value) in PLAIN_NUMBERS and low <= value <= high:
                values.append(float(value))
            elif not p.kind.per_contract:
                values.append(read(p, value))
            elif type(value) is np.ndarray:
                count = count or value.size
                values.append(_column(p, value, count))
            else:
                values.append(float(read(p, value)))
        return values, count

    def _chain(self, values: list[Any], count: int) -> Column | None:
        """A few quick and usual contracts go straight to the body."""
        cost, values, shared = self._function.cost, values.copy(), []
        if callable(cost) or count > _LONGEST_CHAIN or count * cost >= _CHAIN_SECONDS:
            return None
        check_seconds(count * cost)
        for at in self._columns:
            if type(values[at]) is float:
                shared.append(at)
                continue
            values[at], (_, _, low, high) = as_column(values[at], count), self._steps[at]
            if low <= high and not all_between(values[at], low, high):  # a sign has no range
                return None
        rows = np.array([values[at] for at in shared]).repeat(count).reshape(-1, count)
        for row, at in enumerate(shared):
            values[at] = rows[row]
        try:
            found, doubts = self._function.compute(*values)
        except Refusal:
            return None
        found = np.array(found, float, order="C")
        return found if all_finite(found) and not doubts else None

    def _seconds(self, values: list[Any]) -> float:
        each = self._function.seconds(dict(zip(self._function.names, values, strict=True)))
        seconds = float(each[0] if isinstance(each, np.ndarray) and each.ndim else each)
        check_seconds(seconds)
        return seconds
