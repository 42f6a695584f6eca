"""Run something on the office's main thread, after all that it has queued."""

from __future__ import annotations

from typing import Any, Callable

import uno
import unohelper
from com.sun.star.awt import XCallback


class _Callback(unohelper.Base, XCallback):
    def __init__(self, action: Callable[[], None]) -> None:
        self._action = action

    def notify(self, data: Any) -> None:
        self._action()


def later(action: Callable[[], None]) -> None:
    services = uno.getComponentContext().ServiceManager
    services.createInstance("com.sun.star.awt.AsyncCallback").addCallback(_Callback(action), None)
