"""The job that Calc runs as any spreadsheet is opened, shown or saved."""

from __future__ import annotations

import traceback
from typing import Any

import uno
import unohelper
from com.sun.star.task import XJob

from . import buttons, names
from .peek import may_call_us
from .relink import STORED, TYPED, relink
from .session import WORKER


class DocumentJob(unohelper.Base, XJob):
    def __init__(self, context: Any) -> None:
        self._context = context

    def execute(self, arguments: Any) -> None:
        environment = _named(_named(arguments)["Environment"])
        try:
            self._handle(environment["EventName"], environment["Model"])
        except Exception:  # the user's file must open and save regardless
            traceback.print_exc()

    def _handle(self, event: str, document: Any) -> None:
        if event == names.LOADED:
            if may_call_us(_path(document)):
                relink(self._context, document, STORED)
            buttons.restore(document)
        elif event == names.VIEWED:
            buttons.connect(document)
            buttons.watch_view(document)
        elif event in names.SAVING:
            buttons.bind_to_excel(document)
            if WORKER.used:
                relink(self._context, document, TYPED)
        elif event in names.SAVED:
            buttons.connect(document)
        elif event == names.CLOSED:
            buttons.forget(document)


def _named(values: Any) -> dict[str, Any]:
    return {value.Name: value.Value for value in values}


def _path(document: Any) -> str:
    url = document.getURL()
    return uno.fileUrlToSystemPath(url) if url.startswith("file:") else ""
