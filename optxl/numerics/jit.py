"""The ways to compile a function.

`kernel` marks an entry point that Python calls. Its annotations are its one compiled signature,
so the installer can build everything ahead of time and nothing compiles in front of a user.
`inline` marks a small branch-free piece that melts into a vectorised loop, and `helper` any other
function that only compiled code calls. `interleaved` marks a helper made of short vectorised loops.
"""

import functools
import inspect
import threading
from collections.abc import Callable
from typing import Annotated, Any, get_args

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import codegen, compiler
from numpy.typing import NDArray

from optxl.numerics.cache.files import KernelCache
from optxl.numerics.cache.fingerprint import fingerprint

# "contract" allows fused multiply-adds. Full fastmath would also assume that NaN never occurs.
OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cfunc_wrapper": True,
}
_INTERNAL: dict[str, Any] = OPTIONS | {"no_cpython_wrapper": True}
_INTERLEAVED_VECTORS = 2


def array(element: Any, dimensions: int = 1, *, writable: bool = False) -> Any:
    """The numba type of a contiguous array, for use in `Annotated`."""
    return types.Array(element, dimensions, "C", readonly=not writable)


In = Annotated[NDArray[np.float64], array(types.float64)]
In2 = Annotated[NDArray[np.float64], array(types.float64, 2)]
Out = Annotated[NDArray[np.float64], array(types.float64, writable=True)]
Out2 = Annotated[NDArray[np.float64], array(types.float64, 2, writable=True)]
Ints = Annotated[NDArray[np.int64], array(types.int64)]

_SCALARS = {float: types.float64, int: types.int64, bool: types.boolean}
_KERNELS: dict[str, "Kernel"] = {}


def inline(function: Callable[..., Any]) -> Any:
    return Helper(function, _INTERNAL | {"forceinline": True})


def helper(function: Callable[..., Any]) -> Any:
    return Helper(function, _INTERNAL)


def interleaved(function: Callable[..., Any]) -> Any:
    """Its loops take two vectors at a time, so that one works while the other waits for a step."""
    return Helper(function, _INTERNAL, interleave=_INTERLEAVED_VECTORS)


class Helper:
    """numba sees it only when a caller is compiled, which spares every import that work."""

    def __init__(
        self, function: Callable[..., Any], options: dict[str, Any], interleave: int = 0
    ) -> None:
        self.py_func, self.targetoptions = function, options  # as numba names them
        self.interleave, self.__doc__ = interleave, function.__doc__

    @functools.cached_property
    def _dispatcher(self) -> Any:
        pipeline: Any = functools.partial(_HelperCompiler, self.interleave)
        return numba.njit(pipeline_class=pipeline, **self.targetoptions)(self.py_func)

    @property
    def _numba_type_(self) -> Any:
        return self._dispatcher._numba_type_


class _HelperLibrary(codegen.JITCodeLibrary):
    """Each kernel makes machine code of its own copy of a helper, so none is made here."""

    interleave = 0  # vectors that a loop takes at a time; 0 leaves that to LLVM

    def add_ir_module(self, ir_module: ir.Module) -> None:
        if self.interleave:
            _hint_loops(ir_module, "llvm.loop.interleave.count", self.interleave)
        super().add_ir_module(ir_module)

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # takes the copy for the callers
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        super()._finalize_final_module()


class _HelperCompiler(compiler.Compiler):
    def __init__(self, interleave: int, typing: Any, target: Any, _: None, *rest: Any) -> None:
        library = _HelperLibrary(target.codegen(), "helper")
        library.interleave = interleave
        super().__init__(typing, target, library, *rest)


def _hint_loops(module: ir.Module, hint: str, value: int) -> None:
    """LLVM reads a loop's hints from its jump back, in a node whose first entry is itself."""
    node = module.add_metadata([hint, ir.IntType(32)(value)])
    for function in module.functions:
        for at, block in enumerate(function.blocks):
            jump = block.terminator
            if jump.opname == "br" and jump.operands[-1] in function.blocks[: at + 1]:
                loop = ir.MDValue(module, [], str(len(module.metadata)))
                loop.operands = loop, node
                jump.set_metadata("llvm.loop", loop)


class Kernel:
    """An entry point that releases the GIL, loaded from the disk cache on first use."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.name = f"{function.__module__}.{function.__qualname__}"
        self.__doc__ = function.__doc__
        self._compiled: Any = None
        self._lock = threading.Lock()

    def __call__(self, *arguments: Any) -> Any:
        return (self._compiled or self.load())(*arguments)

    def load(self) -> Any:
        with self._lock:
            if self._compiled is None:
                parameters = inspect.signature(self.function, eval_str=True).parameters
                signature = tuple(_numba_type(p.annotation) for p in parameters.values())
                dispatcher: Any = numba.njit(nogil=True, **OPTIONS)(self.function)
                if digest := fingerprint(dispatcher, signature):
                    dispatcher._cache = KernelCache(self.name, digest)
                dispatcher.compile(signature)
                dispatcher.disable_compile()
                self._compiled = dispatcher
        return self._compiled


def kernel(function: Callable[..., Any]) -> Kernel:
    entry = Kernel(function)
    if _KERNELS.setdefault(entry.name, entry) is not entry:
        raise ValueError(f"two kernels are named {entry.name}, and would share a cache file")
    return entry


def all_kernels() -> list[Kernel]:
    """Every entry point. Importing optxl imports each module that has one."""
    return [_KERNELS[name] for name in sorted(_KERNELS)]


def _numba_type(annotation: Any) -> Any:
    return _SCALARS[annotation] if annotation in _SCALARS else get_args(annotation)[1]
