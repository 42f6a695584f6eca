"""Install, remove and check the LibreOffice extension."""

import contextlib
import sys
import tempfile
from pathlib import Path

from optxl.hosts.calc import deployment, environments, extension, office
from optxl.hosts.calc.component.channel import Failure
from optxl.hosts.calc.component.supervisor import Supervisor
from optxl.hosts.calc.office import Office, OfficeError
from optxl.hosts.findings import Finding

_NOT_FOUND = Finding("note", f"LibreOffice was not found; to use Calc, {office.HOW_TO_GET}")
_REINSTALL = "Run `optxl install`, then restart LibreOffice."
_BY_HAND = (
    "Close LibreOffice and try again. Or run `optxl install --to DIR`, and add DIR/optxl.oxt "
    "under Tools > Extension Manager."
)


def build(folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    extension.write_extension(folder / "optxl.oxt")
    return folder / "optxl.oxt"


def install() -> list[Finding]:
    found = office.find()
    if not found:
        return [_NOT_FOUND]
    if failures := _check_python(found):
        return failures
    try:
        with tempfile.TemporaryDirectory() as scratch:  # LibreOffice keeps a copy
            deployment.add(found, build(Path(scratch)))
    except OfficeError as error:
        return [Finding("failed", f"LibreOffice did not take the extension: {error}", _BY_HAND)]
    with contextlib.suppress(OSError):  # a read-only environment is reported below, if it is active
        environments.mend(found)
    done = "LibreOffice: the extension is installed; restart LibreOffice if it is open"
    return [Finding("ok", done), *_check_path(found)]


def uninstall() -> list[Finding]:
    found = office.find()
    try:
        environments.unmend()
        if not found:
            return [Finding("note", "LibreOffice was not found")]
        if not deployment.installed_version(found):
            return [Finding("note", "LibreOffice: the extension was not installed")]
        deployment.remove(found)
    except (OfficeError, OSError) as error:
        remedy = "Close LibreOffice and try again, or remove optxl under Tools > Extension Manager."
        return [Finding("failed", f"LibreOffice: the extension was not removed: {error}", remedy)]
    return [Finding("ok", "LibreOffice: the extension is removed")]


def check() -> list[Finding]:
    found = office.find()
    if not found:
        return [_NOT_FOUND]
    return _check_python(found) or [_check_extension(found), _check_worker(), *_check_path(found)]


def _check_python(found: Office) -> list[Finding]:
    if not found.uses_system_python:
        return []
    try:
        environments.find_uno(found)
    except OfficeError:
        remedy = (
            "Install python3-uno (Debian, Ubuntu) or libreoffice-pyuno (Fedora, openSUSE), then "
            "run `optxl install`."
        )
        return [Finding("failed", "LibreOffice cannot run extensions written in Python", remedy)]
    return []


def _check_extension(found: Office) -> Finding:
    try:
        version = deployment.installed_version(found)
    except OfficeError as error:
        remedy = "Close LibreOffice and try again."
        return Finding("failed", f"LibreOffice did not list its extensions: {error}", remedy)
    if not version:
        return Finding("failed", "LibreOffice: the extension is not installed", _REINSTALL)
    if version == "disabled":
        remedy = "Enable optxl under Tools > Extension Manager."
        return Finding("failed", "LibreOffice: the extension is disabled", remedy)
    if version != extension.version():
        stale = "LibreOffice: the extension belongs to another version of optxl or another Python"
        return Finding("failed", stale, _REINSTALL)
    return Finding("ok", f"LibreOffice: the extension is up to date ({found.soffice})")


def _check_worker() -> Finding:
    """Start it as the extension does, and ask for a value."""
    worker = Supervisor(extension.worker_command())
    try:
        answer = worker.call("NorCdf", None, "evaluate", "NorCdf", (0.0,))
        problem = "" if answer == ((0.5,),) else f"NorCdf(0) gave {answer[0][0]}"
    except Failure as failure:
        problem = str(failure).partition("; ")[0]
    finally:
        worker.stop()
    if problem:
        remedy = f"Reinstall the package with `{sys.executable} -m pip install`; it must import "
        return Finding("failed", f"LibreOffice: {problem}", remedy + "without PYTHONPATH.")
    return Finding("ok", "LibreOffice: the worker starts and calculates")


def _check_path(found: Office) -> list[Finding]:
    active = environments.trap(found)
    if not active:
        return []
    message = f"LibreOffice cannot load optxl if it is started while {active} is active"
    remedy = "Start it from the desktop's menu, or as `PATH=/usr/bin:/bin soffice`."
    return [Finding("note", message, remedy)]
