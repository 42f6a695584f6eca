"""Calls between two of our processes, over a pair of pipes.

Calls nest in both directions: a macro reads a cell, whose formula calls the worker again.
"""

from __future__ import annotations

import pickle
import struct
from typing import IO, Any

_LENGTH = struct.Struct("<Q")
_PROTOCOL = 4  # the two Pythons may be of different versions
_RESULT, _FAILURE = "=", "!"


class Closed(Exception):
    """The other process has gone."""


class Failure(Exception):
    """A call had no result. The message is for the user."""


class Channel:
    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self._incoming, self._outgoing = incoming, outgoing

    def call(self, handler: Any, name: str, *arguments: Any) -> Any:
        """Call a method on the other side, which may call `handler`'s before it answers."""
        self._send((name, arguments))
        return self.serve(handler)

    def serve(self, handler: Any) -> Any:
        """Answer calls until a result arrives or the pipe closes."""
        while True:
            name, content = self._receive()
            if name == _RESULT:
                return content
            if name == _FAILURE:
                raise Failure(content)
            try:
                answer = _RESULT, getattr(handler, name)(*content)
            except Closed:
                raise
            except Exception as error:  # the other side waits for an answer, whatever happened
                answer = _FAILURE, describe(error)
            self._send(answer)

    def _send(self, message: tuple[str, Any]) -> None:
        payload = pickle.dumps(message, _PROTOCOL)
        try:
            self._outgoing.write(_LENGTH.pack(len(payload)) + payload)
            self._outgoing.flush()
        except (OSError, ValueError):
            raise Closed from None

    def _receive(self) -> tuple[str, Any]:
        try:
            (length,) = _LENGTH.unpack(self._incoming.read(_LENGTH.size))
            return pickle.loads(self._incoming.read(length))
        except Exception:  # a message cut short can fail in any way
            raise Closed from None


def describe(error: Exception) -> str:
    if isinstance(error, Failure):
        return str(error)
    return f"internal error, please report it: {type(error).__name__}: {error!s:.200}"
