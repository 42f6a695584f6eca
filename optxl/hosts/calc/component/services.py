"""The file that LibreOffice loads. Its imports wait, since most spreadsheets need few of them."""

from __future__ import annotations

from typing import Any

import unohelper
from optxl_calc import names


def _add_in(context: Any) -> Any:
    from optxl_calc.addin import AddIn

    return AddIn()


def _job(context: Any) -> Any:
    from optxl_calc.documents import DocumentJob

    return DocumentJob()


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(_add_in, names.SERVICE, (names.SERVICE,))
g_ImplementationHelper.addImplementation(_job, names.JOB, (names.JOB,))
