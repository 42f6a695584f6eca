"""Turn what a caller passed into what a declaration receives."""

import contextlib
import itertools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optxl.dispatch.cells import error_in, is_blank
from optxl.dispatch.errors import UPSTREAM, Unreadable
from optxl.dispatch.kinds import Keyword, Number, Sign
from optxl.dispatch.registry import Parameter
from optxl.numerics.intervals import mark_equal_rows, mark_two_letters

Read = Callable[[Parameter, Any], Any]
_TOO_LONG = 100_000  # for any list, so there is no need to find where it ends
_FEW_WORDS = 8


@dataclass(frozen=True)
class Varied:
    """A setting that differs between contracts: `values[codes[row]]`."""

    values: list[Any]
    codes: NDArray[np.integer]


@dataclass
class Parsed:
    """One broadcast argument, flattened, with the places that could not be read."""

    values: Any
    faults: list[tuple[Unreadable, list[int]]] = field(default_factory=list)
    blanks: list[int] = field(default_factory=list)


def read_cell(parameter: Parameter, cell: Any) -> Any:
    """One cell's value under the rules for cells."""
    if isinstance(cell, np.generic):
        cell = cell.item()
    if code := error_in(cell):
        raise Unreadable(UPSTREAM, code)
    if is_blank(cell):
        return _when_blank(parameter)
    try:
        return parameter.kind.parse(cell)
    except Unreadable:
        if _is_zero(cell) and _may_be_skipped(parameter):
            return _when_blank(parameter)
        raise


def read_value(parameter: Parameter, value: Any) -> Any:
    """One Python value. Only None means a default, and a missing rate is a mistake, not 0."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None and _may_be_skipped(parameter):
        return _when_blank(parameter)
    return parameter.kind.parse(value)


def read_list(parameter: Parameter, block: NDArray[np.object_], as_cells: bool) -> Any:
    """A whole range as one argument, without its trailing blank rows and columns."""
    cells = enumerate(block.ravel().tolist())
    filled = (at for at, cell in cells if cell is not None and not is_blank(cell))
    places = [divmod(at, block.shape[1]) for at in itertools.islice(filled, _TOO_LONG)]
    if not places:
        return _when_blank(parameter)
    height, width = places[-1][0] + 1, max(column for _, column in places) + 1
    if len(places) == _TOO_LONG:
        height, width = block.shape
    try:
        return parameter.kind.parse(block[:height, :width])
    except Unreadable:
        if as_cells and block.size == 1 and _is_zero(block[0, 0]) and _may_be_skipped(parameter):
            return _when_blank(parameter)
        raise


def read_many(parameter: Parameter, cells: list[Any], read: Read) -> Parsed:
    """Many cells of a broadcast argument. Numbers are checked against their domain later."""
    kind = parameter.kind
    types = set(map(type, cells))
    if kind.per_contract and isinstance(kind, Number):
        if types <= {float}:
            return Parsed(np.fromiter(cells, np.float64, len(cells)))
        if types <= {float, int} and min(cells) > -(2**30) and max(cells) < 2**63:  # no COM error
            return Parsed(np.fromiter(cells, np.float64, len(cells)))
        return _read_mixed_numbers(parameter, cells, read)
    return _read_distinct(parameter, cells, read, by_type=not types <= {str, type(None)})


def read_array(parameter: Parameter, values: NDArray[Any]) -> Parsed:
    """A flat NumPy array of any type."""
    kind = parameter.kind
    if kind.per_contract and isinstance(kind, Number) and values.dtype.kind in "fiu":
        return Parsed(_packed(values, np.float64))
    if isinstance(kind, Sign | Keyword) and values.dtype.kind == "U" and values.nbytes:
        with contextlib.suppress(Unreadable):
            return _read_few_words(parameter, values)
    return read_many(parameter, values.tolist(), read_value)


def _packed(values: NDArray[Any], dtype: Any) -> NDArray[Any]:
    """As a kernel takes them."""
    packed = np.ascontiguousarray(values, dtype)
    return packed if packed.flags.aligned else packed.copy()


def _read_few_words(parameter: Parameter, words: NDArray[np.str_]) -> Parsed:
    """Good words in a few spellings, compared as integers since text compares slowly.

    Signs stay bytes until a share of them is priced: a million doubles take longer to page in.
    """
    letters = _packed(words, words.dtype).view(np.uint32).reshape(len(words), -1)
    is_sign = parameter.kind.per_contract
    codes, row = np.zeros(len(words), np.int8), 0  # 0 marks a word that is still to be read
    if is_sign and letters.shape[1] == 1 and mark_two_letters(letters, ord("c"), ord("p"), codes):
        return Parsed(codes)
    settings: list[Any] = [None]
    for _ in range(_FEW_WORDS):
        settings.append(read_value(parameter, words[row]))
        code = int(settings[-1]) if is_sign else len(settings) - 1
        if (row := mark_equal_rows(letters, row, code, codes)) == len(codes):
            return Parsed(codes if is_sign else Varied(settings, codes))
    raise Unreadable("has many spellings")


def _read_mixed_numbers(parameter: Parameter, cells: list[Any], read: Read) -> Parsed:
    others = [place for place, cell in enumerate(cells) if type(cell) is not float]
    values = np.array([cell if type(cell) is float else 0.0 for cell in cells])
    rest = _read_distinct(parameter, [cells[place] for place in others], read, by_type=True)
    values[others] = rest.values
    faults = [(fault, [others[at] for at in places]) for fault, places in rest.faults]
    return Parsed(values, faults, [others[at] for at in rest.blanks])


def _read_distinct(parameter: Parameter, cells: list[Any], read: Read, by_type: bool) -> Parsed:
    """Read each distinct cell once. TRUE equals 1 in Python, so the type may have to count."""
    keys = [_key(cell) for cell in cells] if by_type else cells
    distinct = dict(zip(keys, cells, strict=True)) if by_type else {c: c for c in set(cells)}
    numbering = {key: number for number, key in enumerate(distinct)}
    codes = np.fromiter(map(numbering.__getitem__, keys), np.intp, len(keys))
    values: list[Any] = []
    faults: dict[tuple[str, str], tuple[Unreadable, list[int]]] = {}
    fault_of = {}
    for number, cell in enumerate(distinct.values()):
        try:
            values.append(read(parameter, cell))
        except Unreadable as fault:
            values.append(np.nan)
            fault_of[number] = faults.setdefault((fault.code, fault.rule), (fault, []))[1]
    if fault_of:
        for place in np.flatnonzero(np.isin(codes, list(fault_of))).tolist():
            fault_of[codes[place]].append(place)
    blank = [number for number, cell in enumerate(distinct.values()) if is_blank(cell)]
    return Parsed(
        np.array(values, np.float64)[codes]
        if parameter.kind.per_contract
        else Varied(values, codes),
        sorted(faults.values(), key=lambda entry: entry[1][0]),
        np.flatnonzero(np.isin(codes, blank)).tolist() if blank else [],
    )


def _key(cell: Any) -> Any:
    return (type(cell), cell if isinstance(cell, str | int | float | None) else id(cell))


def _when_blank(parameter: Parameter) -> Any:
    if parameter.optional:
        return parameter.default
    if parameter.kind.blank is ...:
        raise Unreadable("must not be blank")
    return parameter.kind.blank


def _may_be_skipped(parameter: Parameter) -> bool:
    return parameter.optional or parameter.kind.blank is None


def _is_zero(cell: Any) -> bool:
    """Some hosts deliver a skipped argument or a lone blank cell as 0."""
    return type(cell) in (int, float) and cell == 0
