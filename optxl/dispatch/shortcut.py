"""The common calls, one usual contract or a short chain, without the machinery for many."""

import math
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from optxl.dispatch.errors import Refusal, Unreadable
from optxl.dispatch.kinds import PLAIN_NUMBERS, Column, Kind, Number, Numbers
from optxl.dispatch.limits import check_seconds
from optxl.dispatch.reading import Read
from optxl.dispatch.registry import Function, Parameter
from optxl.numerics.intervals import all_between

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


def _is_chain(array: Any, count: int) -> bool:
    is_packed = array.dtype == np.float64 and array.flags.c_contiguous and array.flags.aligned
    return bool(is_packed and array.shape == (count,) and 0 < count <= _LONGEST_CHAIN)


class Shortcut:
    def __init__(self, function: Function, read_one: Read, read_list: Read, longest: float) -> None:
        """A contract that takes `longest` seconds or more is left to the long way."""
        self._function, self._longest, parameters = function, longest, function.parameters
        self._usable = not (function.variadic or function.volatile or function.table)
        self._blanks: list[Any] = [None] * len(parameters)
        self._columns = [at for at, p in enumerate(parameters) if p.kind.per_contract]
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

    def chain(self, given: Sequence[Any]) -> Column | None:
        """The same from Python, where some numbers are short arrays of doubles of one length."""
        values: list[Any] = []
        function, shared, count = self._function, [], 0
        if not self._usable or len(given) > len(self._steps) or callable(function.cost):
            return None
        try:
            for (p, read, low, high), value in zip(
                self._steps, [*given, *self._blanks], strict=False
            ):
                if type(value) is np.ndarray and low <= high:
                    count = count or value.size
                    if not _is_chain(value, count) or not all_between(value, low, high):
                        return None
                else:
                    if not (type(value) in PLAIN_NUMBERS and low <= value <= high):
                        value = read(p, value)
                    if p.kind.per_contract:
                        shared.append(len(values))
                values.append(value)
            if not 0 < count * function.cost < _CHAIN_SECONDS:
                return None
            check_seconds(count * function.cost)
            rows = np.array([values[at] for at in shared], float).repeat(count).reshape(-1, count)
            for row, at in enumerate(shared):
                values[at] = rows[row]
            found, doubts = function.compute(*values)
        except (Unreadable, Refusal):
            return None
        found, most = np.array(found, float, order="C"), sys.float_info.max
        return found if all_between(found.ravel(), -most, most) and not doubts else None

    def _seconds(self, values: list[Any]) -> float:
        each = self._function.seconds(dict(zip(self._function.names, values, strict=True)))
        seconds = float(each[0] if isinstance(each, np.ndarray) and each.ndim else each)
        check_seconds(seconds)
        return seconds
