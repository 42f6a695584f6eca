"""A declaration as a worksheet function: cell values in, cell values out, and never an exception.

An argument is one cell or rows of cells. An error value is its text, such as "#NUM!", both ways.
"""

import functools
import gc
import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from optxl.dispatch.call import Call, Shape, derived, listing, read_one
from optxl.dispatch.cells import Cell, Rows, is_blank, read_together
from optxl.dispatch.errors import (
    NA,
    NUM,
    UPSTREAM,
    VALUE,
    Fault,
    InputError,
    InputWarning,
    Refusal,
    record,
)
from optxl.dispatch.evaluation import SLOW_CALL, Result
from optxl.dispatch.limits import check_cells
from optxl.dispatch.reading import read_cell, read_list, read_many
from optxl.dispatch.registry import Function, Parameter, functions
from optxl.dispatch.shortcut import Shortcut

_MOST_LOGGED = 10  # faults of one call
_SEQUENCES = (list, tuple, np.ndarray)


class Outcome(NamedTuple):
    """A call's cells, and what lies behind them."""

    cells: Rows
    call: Call
    faults: list[Fault]
    warnings: list[InputWarning]


def call_cells(name: str, arguments: Sequence[Any]) -> Cell | Rows:
    """What `=name(arguments)` shows: one cell, or rows of cells to spill. For hosts."""
    function, shortcut = _prepared(name)
    try:
        result = shortcut(_lone_cells(arguments))
        if result is not None:
            return [result] if function.columns else result
        rows = _call(function, arguments)
    except MemoryError:
        record(InputError(name, "", None, "there is not enough memory for this call"))
        return NUM
    except Exception as error:  # a host would show a traceback, which IFERROR cannot see
        record(InputError(name, "", None, f"internal error, please report it: {error!r:.200}"))
        return VALUE
    return rows[0][0] if len(rows) == 1 and len(rows[0]) == 1 else rows


def evaluate_cells(name: str, arguments: Sequence[Any]) -> Outcome:
    """`call_cells` by the long way, with the call as it was read. Raises if it is refused."""
    return _evaluate(*_resolve(functions()[name], arguments))


@functools.cache
def _prepared(name: str) -> tuple[Function, Shortcut]:
    """Slow contracts go the long way, which remembers them."""
    return functions()[name], Shortcut(functions()[name], read_cell, _read_range, SLOW_CALL)


def _lone_cells(arguments: Sequence[Any]) -> list[Any]:
    return [given if type(given) is float else _lone(given) for given in arguments]


def _lone(argument: Any) -> Any:
    """The cell in a range of one."""
    if type(argument) in (list, tuple) and len(argument) == 1:
        row = argument[0]
        if type(row) in (list, tuple) and len(row) == 1:
            return row[0]
    return argument


def _call(function: Function, arguments: Sequence[Any]) -> Rows:
    try:
        function, arguments = _resolve(function, arguments)
        if function.volatile:
            return listing(function, map(_lone, arguments), read_cell) or [[""]]
        outcome = _evaluate(function, arguments)
    except InputError as error:
        if error.rule != UPSTREAM:
            record(error)
        return [[error.code]]
    for warning in outcome.warnings:
        record(warning)
    own = [fault for fault in outcome.faults if not str(fault.rule).endswith(UPSTREAM)]
    for fault in reversed(own[:_MOST_LOGGED]):
        record(outcome.call.explain(fault, int(fault.rows[0])))
    return outcome.cells


def _resolve(function: Function, arguments: Sequence[Any]) -> tuple[Function, list[Any]]:
    """The function to call, and exactly one argument for each of its parameters."""
    if function.variadic:
        first = _lone(arguments[0]) if arguments else None
        function = derived(function, read_one(function, function.parameters[0], first, read_cell))
        arguments = arguments[1:]
    count = len(function.parameters)
    if not all(is_blank(_lone(extra)) for extra in arguments[count:]):
        names = ", ".join(function.names)
        raise InputError(function.name, "", None, f"too many arguments: {names}", code=VALUE)
    return function, [*arguments, *[None] * count][:count]


def _evaluate(function: Function, arguments: list[Any]) -> Outcome:
    given = dict(zip(function.names, _lone_cells(arguments), strict=True))
    call = Call(function, given, shape=(1, 1))
    try:
        read_together(lambda: _take_arguments(call))
        result = call.evaluate(remember=True)
    except Refusal as refusal:
        raise call.refused(refusal) from None
    faults = _first_faults(result.faults, call.count)
    shown = [fault for fault in faults if fault.code]
    return Outcome(_cells(call, result, faults), call, shown, call.warnings(result))


def _take_arguments(call: Call) -> None:
    parameters = call.take_plain()
    ranges = [p for p in parameters if isinstance(call.given[p.name], _SEQUENCES)]
    sizes = [(p, _shape(call.given[p.name])) for p in ranges]  # which refuses any that is too large
    shapes = {p.name: shape for p, shape in sizes if not p.kind.whole_range}
    call.fit(shapes)
    check_cells(call.count * max(len(call.function.columns), 1))
    blanks = {}
    for parameter in parameters:
        name = parameter.name
        if (shape := shapes.get(name)) is None:
            read = _read_range if parameter.kind.whole_range else read_cell
            call.take_one(parameter, call.given[name], read)
            continue
        cells = _flatten(name, call.given[name], shape)
        if shape == (1, 1):
            call.take_one(parameter, cells[0], read_cell)
        else:
            parsed = read_many(parameter, cells, read_cell)
            call.take_many(name, shape, cells, parsed)
            blanks[name] = parsed.blanks
    if any(blanks.values()) and len(rows := _empty_rows(call, blanks)):
        call.faults.insert(0, Fault(rows, "", "", code=""))  # empty text in place of an error value


def _read_range(parameter: Parameter, argument: Any) -> Any:
    shape = _shape(argument)
    cells = _flatten(parameter.name, argument, shape)
    return read_list(
        parameter, np.fromiter(cells, object, len(cells)).reshape(shape), as_cells=True
    )


def _empty_rows(call: Call, blanks: dict[str, list[int]]) -> Any:
    """Contracts for which all the ranges that run down, or all that run across, are blank."""
    empty = np.zeros(call.count, bool)
    for axis in (0, 1):
        along = [name for name in blanks if call.ranges[name][0][axis] > 1]
        if along and all(blanks[name] for name in along):
            masks = []
            for name in along:
                shape, cells = call.ranges[name]
                masks.append(
                    call.spread(np.bincount(blanks[name], minlength=len(cells)) > 0, shape)
                )
            empty |= np.logical_and.reduce(masks)
    return np.flatnonzero(empty)


def _shape(argument: Any) -> Shape:
    if not isinstance(argument, _SEQUENCES) or getattr(argument, "ndim", 1) == 0:
        return 1, 1
    if not len(argument):
        return 1, 1
    nested = isinstance(argument[0], _SEQUENCES)
    shape = (len(argument), max(len(argument[0]), 1)) if nested else (1, len(argument))
    check_cells(shape[0] * shape[1])
    return shape


def _flatten(name: str, argument: Any, shape: Shape) -> list[Any]:
    if isinstance(argument, np.ndarray):
        return argument.ravel().tolist() or [None]
    if not isinstance(argument, _SEQUENCES):
        return [argument]
    if not argument or not isinstance(argument[0], _SEQUENCES):
        return list(argument) or [None]
    try:
        if shape[1] == 1:
            return [cell for (cell,) in argument]
        if set(map(len, argument)) == {shape[1]}:
            return list(itertools.chain.from_iterable(argument))
    except (TypeError, ValueError):
        if shape == (1, 1):
            return [None]
    raise Refusal(name, "must be a rectangle of cells", VALUE)


def _first_faults(faults: list[Fault], count: int) -> list[Fault]:
    """The faults, each with only the contracts that no earlier one claims."""
    claimed = np.zeros(count if faults else 0, bool)
    first = []
    for fault in faults:
        rows = fault.rows[~claimed[fault.rows]]
        claimed[rows] = True
        if len(rows):
            first.append(Fault(rows, fault.argument, fault.rule, fault.code, fault.unsolved))
    return first


def _cells(call: Call, result: Result, faults: list[Fault]) -> Rows:
    """One row a contract if the function has columns, and otherwise the arguments' shape."""
    function, absent = call.function, list(call.function.unsolved.absent)
    if function.table and not faults:
        (table,) = result.values
        return _rows(np.where(np.isnan(table), np.array("", object), table.astype(object)))
    values: Any = result.values.reshape(call.count, -1)
    if faults or absent:
        missing = np.isnan(values)
        values = values.astype(object)
        values[:, absent] = NA
        missing[:, absent] = False
        for fault in faults:
            spoiled = missing[fault.rows] if fault.unsolved else True
            values[fault.rows] = np.where(spoiled, np.array(fault.code, object), values[fault.rows])
    return _rows(values if function.columns else values.reshape(call.shape))


def _rows(values: Any) -> Rows:
    """A million new lists would set off the garbage collector, which would walk every input."""
    pause = len(values) > 10_000 and gc.isenabled()
    if pause:
        gc.disable()
    try:
        return values.tolist()
    finally:
        if pause:
            gc.enable()
