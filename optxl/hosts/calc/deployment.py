"""Add, find and remove the extension in the user's LibreOffice profile."""

import os
import re
import sys
from pathlib import Path

from optxl.hosts.calc.component.names import IDENTIFIER
from optxl.hosts.calc.office import Office, OfficeError, remote, run, running


def add(office: Office, extension: Path) -> None:
    if _is_root():
        _through_office(office, "add", str(extension))
    else:
        run(office.unopkg, "add", "--force", extension)


def remove(office: Office) -> None:
    if _is_root():
        _through_office(office, "remove", IDENTIFIER)
    else:
        run(office.unopkg, "remove", IDENTIFIER)
    if installed_version(office):  # this next look is also when LibreOffice deletes its copies
        raise OfficeError("LibreOffice still lists it")


def installed_version(office: Office) -> str:
    """The extension's version, or "disabled", or nothing if it is not installed."""
    if _is_root():
        return _through_office(office, "version", IDENTIFIER)
    listing = run(office.unopkg, "list").replace("\0", "")  # Windows may answer in UTF-16
    entry = rf"Identifier: {re.escape(IDENTIFIER)}\s+Version: (\S+).*?is registered: (\w+)"
    found = re.search(entry, listing, re.DOTALL)
    if not found:
        return ""
    return found[1] if found[2] == "yes" else "disabled"


def _is_root() -> bool:
    return sys.platform != "win32" and os.geteuid() == 0


def _through_office(office: Office, *request: str) -> str:
    """Ask the office's own extension manager, as its Extensions dialog does.

    unopkg serves no root user, lest `sudo` leave root's files in someone else's profile. So this
    serves root only in a profile that is root's own.
    """
    folder = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "libreoffice")
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if existing.stat().st_uid != 0:
        raise OfficeError(f"{existing} is another user's: run this as that user, without sudo")
    with running(office) as pipe:
        return remote(office, pipe, *request)
