"""A declaration as a Python function: arrays broadcast by NumPy's rules, and bad input raises."""

import functools
import inspect
import itertools
import math
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optxl.dispatch.call import Call, derived, listing, read_one
from optxl.dispatch.cells import read_together
from optxl.dispatch.errors import NA, Arguments, Fault, InputError, Refusal, Unreadable, record
from optxl.dispatch.evaluation import Result
from optxl.dispatch.limits import check_seconds
from optxl.dispatch.reading import read_array, read_list, read_value
from optxl.dispatch.registry import Function, Parameter
from optxl.dispatch.shortcut import Shortcut

_LEAST_SECONDS = 1e-8  # for a contract of the quickest function
_LONGEST_SHORTCUT = 0.02  # seconds; a contract that turns out to be unusual is priced twice


@functools.cache
def signature(function: Function) -> inspect.Signature:
    make = inspect.Parameter
    named = [
        make(p.name, make.POSITIONAL_OR_KEYWORD, default=p.default) for p in function.parameters
    ]
    rest = [make("arguments", make.VAR_POSITIONAL), make("keywords", make.VAR_KEYWORD)]
    return inspect.Signature(named + rest if function.variadic else named)


def python_function(function: Function) -> Callable[..., Any]:
    shortcut = Shortcut(function, read_value, _read_sequence, _LONGEST_SHORTCUT)

    fewest, fixed = function.required, not function.variadic

    def wrapper(*values: Any, **keywords: Any) -> Any:
        if (keywords or len(values) < fewest) and fixed:
            values, keywords = tuple(_bind(function, values, keywords).values()), {}
        result = shortcut.many(values) if np.ndarray in map(type, values) else None
        if result and not result.faults and not result.doubts:
            return result.values
        if not result and (found := shortcut(values)) is not None:
            return np.array(found) if function.columns else found
        try:
            return _call(function, values, keywords, result)
        except InputError as error:
            record(error)
            raise error from None

    wrapper.__name__ = wrapper.__qualname__ = function.name
    wrapper.__module__ = "optxl"
    helps = "".join(f"\n{p.name}: {p.kind.help}" for p in function.parameters)
    wrapper.__doc__ = f"{function.description}\n{helps}"
    wrapper.__signature__ = signature(function)  # type: ignore[attr-defined]
    return wrapper


def _call(
    function: Function, values: tuple[Any, ...], keywords: Arguments, result: Result | None
) -> Any:
    """The long way. It takes the shortcut's `result`, if there is one, and explains its faults."""
    given = _bind(function, values, keywords)
    if function.variadic:
        first = function.parameters[0]
        function = derived(function, read_one(function, first, given[first.name], read_value))
        keywords = {name: value for name, value in keywords.items() if name != first.name}
        given = _bind(function, values[1:], keywords)
    if function.volatile:
        return listing(function, given.values(), read_value)
    call = Call(function, given)
    try:
        read_together(lambda: _take_arguments(call))
        _raise_first(call, call.faults)
        result = result or call.evaluate()
    except Refusal as refusal:
        raise call.refused(refusal) from None
    except MemoryError:
        rule = f"there is not enough memory for {call.count:,} contracts"
        raise InputError(function.name, "", None, rule) from None
    _raise_first(call, result.faults)
    for warning in call.warnings(result):
        record(warning)
        warnings.warn(warning, stacklevel=3)
    found = result.values.reshape(call.shape + result.values.shape[1:])
    return found if found.ndim else float(found)


def _bind(function: Function, values: tuple[Any, ...], keywords: Arguments) -> Arguments:
    """Each parameter's argument, or None."""
    if not keywords and function.required <= len(values) <= len(function.names):
        return dict(itertools.zip_longest(function.names, values))
    try:
        bound = signature(function).bind(*values, **keywords).arguments
    except TypeError as error:
        raise TypeError(f"{function.name}{signature(function)}: {error}") from None
    return {name: bound.get(name) for name in function.names}


def _take_arguments(call: Call) -> None:
    parameters, given = call.take_plain(), call.given
    arrays = {
        p.name: _array(given[p.name])
        for p in parameters
        if not p.kind.whole_range and type(given[p.name]) is not str
    }
    call.fit({name: array.shape for name, array in arrays.items() if array.ndim})
    check_seconds(call.count * _LEAST_SECONDS)  # before a broadcast array takes any memory
    for parameter in parameters:
        name = parameter.name
        if name not in arrays:
            read = _read_sequence if parameter.kind.whole_range else read_value
            call.take_one(parameter, given[name], read)
        elif arrays[name].ndim or (call.shape and _is_nan(arrays[name][()])):
            flat = arrays[name].ravel()
            call.take_many(name, arrays[name].shape, flat, read_array(parameter, flat))
        else:
            call.take_one(parameter, arrays[name][()], read_value)


def _array(value: Any) -> NDArray[Any]:
    """An array, without NumPy's habit of turning True into 1, or 1 beside text into text."""
    if type(value) is np.ndarray and value.dtype.kind == "f":
        return value
    if isinstance(value, np.ma.MaskedArray) and value.dtype.kind in "fiu":
        return np.ma.filled(value.astype(float), np.nan)
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        return array.astype(str) if array.dtype.kind in "mM" else array
    try:
        return np.array(value, dtype=object)
    except ValueError:  # nested arrays of unequal shapes, which every kind refuses
        return np.array(str(value), dtype=object)


def _read_sequence(parameter: Parameter, value: Any) -> Any:
    if value is None and parameter.optional:
        return parameter.default
    block = _array(value)
    if block.ndim > 2:
        raise Unreadable("must have no more than two dimensions")
    return read_list(parameter, np.array(block, object, copy=None, ndmin=2), as_cells=False)


def _is_nan(value: Any) -> bool:
    return isinstance(value, float | np.floating) and math.isnan(value)


def _raise_first(call: Call, faults: list[Fault]) -> None:
    """Raise for the first bad contract. In an array, NaN in and no solution are not errors."""
    bad: list[tuple[int, int, Fault]] = []
    for fault in faults:
        rows = fault.rows
        if fault.unsolved and (call.shape or call.function.columns or fault.code == NA):
            continue
        if fault.argument in call.ranges:
            shape, cells = call.ranges[fault.argument]
            rows = rows[call.spread(np.asarray(cells == cells), shape)[rows]]  # NaN is not itself
        if len(rows):
            bad.append((int(rows.min()), len(bad), fault))
    if bad:
        row, _, fault = min(bad)
        raise call.explain(fault, row)
