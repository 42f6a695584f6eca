"""Compile every kernel ahead of time, so that none compiles in front of a user."""

import gc
import inspect
import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from optxl.numerics.jit import Kernel, all_kernels
from optxl.numerics.threads import thread_count

_MOST_PROCESSES = 8  # each takes some hundreds of megabytes, and Windows refuses over 61
_OBJECTS_A_COLLECTION = 500_000  # the compiler makes millions, and most of them live on


def compile_kernels() -> int:
    """Compile those that the cache lacks, showing progress. Returns how many kernels there are."""
    total = len(all_kernels())
    console = Console(stderr=True)
    columns = "Compiling kernels", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    progress = Progress(*columns, console=console, disable=not console.is_terminal)
    if not console.is_terminal:
        console.print(f"Compiling {total} kernels, which takes some minutes the first time")
    # A folder's kernels share their helpers, which a process compiles only once.
    folders = sorted({_folder(kernel) for kernel in all_kernels()}, key=_size, reverse=True)
    with progress:
        bar = progress.add_task("", total=total)
        for count in _load_each(folders):
            progress.advance(bar, count)
    return total


def _folder(kernel: Kernel) -> Path:
    return Path(inspect.getfile(kernel.function)).parent


def _size(folder: Path) -> int:
    """Of its source, which tells roughly how long it will take."""
    return sum(file.stat().st_size for file in folder.glob("*.py"))


def _load_each(folders: list[Path]) -> Iterator[int]:
    """How many kernels each folder has, as it is done."""
    processes = min(thread_count(), len(folders), _MOST_PROCESSES)
    if processes == 1:
        yield from map(_load, folders)
        return
    # A fork would copy the progress bar's thread, and any lock that it holds.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(processes, context, gc.set_threshold, (_OBJECTS_A_COLLECTION,))
    try:
        for task in as_completed(pool.submit(_load, folder) for folder in folders):
            yield task.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _load(folder: Path) -> int:
    return len([kernel.load() for kernel in all_kernels() if _folder(kernel) == folder])
