"""Compiled kernels on disk.

numba's own cache misses a change to a callee in another file, fails where nothing is writable, and
hands damaged machine code to LLVM. Here each kernel is one file, sealed by a digest of its contents
and of the kernel's fingerprint. A file whose seal does not match is compiled again.
"""

import contextlib
import hashlib
import os
import pickle
import sys
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import compiler, serialize
from numba.core.caching import NullCache
from numba.core.runtime import rtsys

from optxl.saving import write_whole

_ROOT = Path(__file__).parents[1]
_SEAL_BYTES = hashlib.sha256().digest_size


def folders() -> list[Path]:
    """Where kernels are looked for. New ones go to the first that is writable."""
    if chosen := os.environ.get("OPTXL_CACHE") or os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen)]
    personal = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME")
    return [_ROOT / "__pycache__", Path(personal or os.path.expanduser("~/.cache")) / "optxl"]


class KernelCache(NullCache):
    def __init__(self, name: str, fingerprint: str) -> None:
        self._file = f"{name}.{sys.implementation.cache_tag}.nbc"
        self._fingerprint = fingerprint

    def load_overload(self, signature: Any, context: Any) -> Any:
        for folder in folders():
            try:
                stored = (folder / self._file).read_bytes()
            except OSError:
                continue
            seal, payload = stored[:_SEAL_BYTES], stored[_SEAL_BYTES:]
            if seal == self._seal(context, payload):
                # Running machine code needs numba's runtime only. Its own cache also loads every
                # compiler extension here, which takes longer than importing numba.
                rtsys.initialize(context)
                return compiler.CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:
            raise TypeError(f"{self._file} refers to a large global array and cannot be cached")
        # The last part lists the callees' environments, which hold the Python objects that machine
        # code refers to. Loading even an empty one imports its module, and some are large.
        *parts, environments = result._reduce()
        payload = serialize.dumps((*parts, [each for each in environments if each.consts]))
        stored = self._seal(result.target_context, payload) + payload
        for folder in folders():
            with contextlib.suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                write_whole(folder / self._file, stored)
                return

    def _seal(self, context: Any, payload: bytes) -> bytes:
        versions = [library.__version__ for library in (numba, llvmlite, np)]
        origin = self._file, self._fingerprint, versions, context.codegen().magic_tuple()
        return hashlib.sha256(repr(origin).encode() + payload).digest()
