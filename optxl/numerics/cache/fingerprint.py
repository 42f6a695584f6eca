"""A digest of all that the compiler reads when it compiles a function.

It is taken from the objects in memory, as the machine code is: the function's bytecode, and every
function and constant that it names, however indirectly. So it does not matter how they were
imported, or what has happened to their files since.
"""

import dis
import functools
import hashlib
import sys
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core import extending, types

# Their contents are settled by their versions, which the cache adds to the digest.
_LIBRARIES = {"numba", "llvmlite", "numpy", *sys.stdlib_module_names}
_PLAIN = (int, float, complex, str, bytes, type(None), type(...), np.generic, np.dtype, types.Type)

# numba compiles each helper once a process, and freezes the constants that it finds at that time.
_first_seen: dict[FunctionType, str] = {}


def fingerprint(*compiled: Any) -> str | None:
    """None if a helper's constants have changed in this process: its machine code may be old."""
    functions: list[FunctionType] = []
    texts, settled = [_value(compiled, functions)], True
    for each in functions:  # the list grows as their callees are found
        text = _function(each, functions)
        settled &= _first_seen.setdefault(each, text) == text
        texts.append(text)
    return hashlib.sha256("\n".join(texts).encode()).hexdigest() if settled else None


def _function(function: FunctionType, found: list[FunctionType]) -> str:
    codes = [function.__code__]
    for code in codes:
        codes += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
    names = list(dict.fromkeys(name for code in codes for name in code.co_names))
    loaded = dict.fromkeys(name for code in codes for name in _globals(code))
    used = [function.__globals__[name] for name in loaded if name in function.__globals__]
    used += [cell.cell_contents for cell in function.__closure__ or ()]
    for module in used:  # any of the names may be an attribute of a module
        if isinstance(module, ModuleType) and not _is_library(module.__name__):
            members = [vars(module)[name] for name in names if name in vars(module)]
            used += [m for m in members if not (isinstance(m, ModuleType) and _holds(used, m))]
    parts = [_bytecode(code, function.__doc__) for code in codes]
    return _value([*parts, *used, function.__defaults__, function.__kwdefaults__], found)


@functools.cache
def _globals(code: CodeType) -> list[str]:
    return [step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"]


def _holds(items: list[Any], wanted: Any) -> bool:
    return any(item is wanted for item in items)


def _bytecode(code: CodeType, docstring: str | None) -> tuple[Any, ...]:
    """Without the file, the line numbers and the docstring, which change no result."""
    constants = [c for c in code.co_consts if c is not docstring and not isinstance(c, CodeType)]
    arguments = code.co_argcount, code.co_kwonlyargcount, code.co_flags, code.co_varnames
    return code.co_code, code.co_exceptiontable, code.co_names, constants, arguments


def _value(value: Any, found: list[FunctionType]) -> str:
    """A value as text that is the same in every process. Our functions are added to `found`."""
    if isinstance(value, _PLAIN):
        return f"{type(value).__name__} {value!r}"
    if isinstance(value, tuple | list):
        return f"{_value(type(value), found)}({', '.join(_value(item, found) for item in value)})"
    if isinstance(value, set | frozenset):
        return _value(sorted(value, key=repr), found)
    if isinstance(value, dict):
        return _value(list(value.items()), found)
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, ModuleType):
        return value.__name__
    if hasattr(value, "py_func"):  # a kernel's dispatcher, or a helper
        return _value([value.py_func, value.targetoptions, getattr(value, "interleave", 0)], found)
    if isinstance(value, extending._Intrinsic):
        return _value(value._defn, found)
    module = getattr(value, "__module__", None) or type(value).__module__
    name = f"{module}.{getattr(value, '__qualname__', getattr(value, '__name__', ''))}"
    if _is_library(module) and callable(value):
        return name
    if isinstance(value, FunctionType):
        found += [] if value in found else [value]
        return name
    if isinstance(value, type) and hasattr(value, "_fields"):
        return f"{name} {_value([value._fields, value._field_defaults], found)}"  # type: ignore[attr-defined]
    raise TypeError(f"a kernel names {value!r}, whose changes the cache could not notice")


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES
