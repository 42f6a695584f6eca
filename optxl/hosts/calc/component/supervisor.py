"""Start the worker, call it, and replace it when it dies or stops answering."""

from __future__ import annotations

import collections
import contextlib
import math
import os
import subprocess
import sys
import tempfile
import threading
import time
from typing import Any

from .channel import Channel, Closed, Failure

_STARTING_SECONDS = 90.0
_BUSY_SECONDS = 10.0
# After repeated failures, rest this many times as long as the last one took. A recalculation of
# 10,000 cells then waits for a few attempts, and not for 10,000.
_REST = 10
_LONGEST_REST = 60.0
_REMEDY = "run `optxl doctor`"


class Supervisor:
    def __init__(self, command: list[str], starting_seconds: float = _STARTING_SECONDS) -> None:
        self._command, self._starting_seconds = command, starting_seconds
        self._process: _Process | None = None
        self._turn = threading.RLock()
        self._depth = 0
        self._losses = 0  # workers lost since the last answer
        self._resting_until, self._reason = 0.0, ""
        # Function and reason, oldest first, until a worker takes them for its error log.
        self.failures: collections.deque[tuple[str, str]] = collections.deque(maxlen=100)
        self.used = False

    def call(self, label: str, handler: Any, name: str, *arguments: Any) -> Any:
        """The worker's answer. A Failure is raised, and logged under `label`, if there is none."""
        self.used = True
        # Another thread may hold its turn while it waits for the office's lock, which we hold.
        if not self._turn.acquire(timeout=_BUSY_SECONDS):
            raise Failure("the optxl worker is busy with another calculation")
        self._depth += 1
        try:
            return self._call(handler, name, arguments)
        except Failure as failure:
            if (label, str(failure)) not in self.failures:
                self.failures.append((label, str(failure)))
            raise
        finally:
            self._depth -= 1
            self._turn.release()

    def warm_up(self) -> None:
        """Start the worker without waiting for it."""
        if self._turn.acquire(blocking=False):
            with contextlib.suppress(Failure):
                self._current()
            self._turn.release()

    def stop(self) -> None:
        if self._process:
            self._process.end()
            self._process = None

    def _call(self, handler: Any, name: str, arguments: tuple[Any, ...]) -> Any:
        began = time.monotonic()
        process = self._current()
        try:
            if self.failures or not process.started:
                process.patience = process.call(None, "start", list(self.failures))
                process.started = True
                self.failures.clear()
            answer = process.call(handler, name, *arguments)
        except Closed:
            if process is not self._process:  # a nested call has already reported it
                raise Failure(self._reason) from None
            self.stop()
            self._losses += 1
            if self._losses > 1 or not process.started:
                now = time.monotonic()
                self._resting_until = now + min(_REST * (now - began), _LONGEST_REST)
            self._reason = process.reason
            raise Failure(self._reason) from None
        self._losses = 0
        return answer

    def _current(self) -> _Process:
        if self._process and self._depth <= 1 and self._process.has_exited():
            self.stop()
        if self._process is None:
            if time.monotonic() < self._resting_until:
                raise Failure(self._reason)
            try:
                self._process = _Process(self._command, self._starting_seconds)
            except OSError as error:
                raise Failure(
                    f"the optxl worker cannot start: {self._command[0]}: {error.strerror}; "
                    "run `optxl install` again"
                ) from None
        return self._process


class _Process:
    """One worker, and a watchdog that ends it if we wait for it longer than `patience`."""

    def __init__(self, command: list[str], patience: float) -> None:
        self.patience, self.started, self.reason = patience, False, ""
        self._deadline = math.inf
        self._ended = threading.Event()
        self._output = tempfile.TemporaryFile()  # noqa: SIM115
        child: Any = subprocess.Popen(
            # The office may run in an ASCII locale, which cannot spell every path.
            command if sys.platform == "win32" else [_utf8(word) for word in command],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            env={k: v for k, v in os.environ.items() if not k.endswith("LD_LIBRARY_PATH")},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._child, self._channel = child, Channel(child.stdout, child.stdin)
        threading.Thread(target=self._watch, daemon=True).start()

    def call(self, handler: Any, name: str, *arguments: Any) -> Any:
        self._deadline = time.monotonic() + self.patience
        try:
            return self._channel.call(handler and _Paused(self, handler), name, *arguments)
        finally:
            self._deadline = math.inf

    def has_exited(self) -> bool:
        return self._child.poll() is not None

    def end(self) -> None:
        self._ended.set()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._child.wait(0 if self.started else 1)  # it may be writing why it cannot start
        self._child.kill()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._child.wait(5)
        self.reason = self.reason or self._cause_of_death()
        for file in (self._child.stdin, self._child.stdout, self._output):
            with contextlib.suppress(OSError):
                file.close()

    def _cause_of_death(self) -> str:
        self._output.seek(max(self._output.seek(0, os.SEEK_END) - 300, 0))
        lines = self._output.read().decode(errors="replace").strip().splitlines()
        said = lines[-1] if lines else f"exit status {self._child.returncode}"
        if self.started:
            return f"the optxl worker stopped during the calculation ({said}); calculate again"
        return f"the optxl worker cannot start ({said}); {_REMEDY}"

    def _watch(self) -> None:
        while not self._ended.wait(1):
            if time.monotonic() > self._deadline:
                waited = f"{self.patience:g} seconds"
                self.reason = f"the optxl worker gave no answer in {waited}; {_REMEDY}"
                self._child.kill()


class _Paused:
    """A handler whose work does not count against the worker, and restarts the clock."""

    def __init__(self, process: _Process, handler: Any) -> None:
        self._process, self._handler = process, handler

    def __getattr__(self, name: str) -> Any:
        def handle(*arguments: Any) -> Any:
            self._process._deadline = math.inf
            try:
                return getattr(self._handler, name)(*arguments)
            finally:
                self._process._deadline = time.monotonic() + self._process.patience

        return handle


def _utf8(word: str) -> bytes:
    return word.encode("utf-8", "surrogateescape")
