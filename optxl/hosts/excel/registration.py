"""Put the add-in in Excel's start-up folder, take it out, and check it."""

import contextlib
import platform
from pathlib import Path

from optxl.hosts.excel import windows
from optxl.hosts.excel.addin import FILE_NAME, addin
from optxl.hosts.excel.child import faults_from
from optxl.hosts.excel.places import Places, excel_found, interpreter, places
from optxl.hosts.excel.templating import APPLE_SCRIPT, TEMPLATES
from optxl.hosts.findings import Finding
from optxl.saving import write_whole
from optxl.sheets.catalog import shipped, workbooks

_NOT_FOUND = Finding("note", "Excel was not found")
_TRIAL_SECONDS = 600


def build(folder: Path) -> Path:
    _replace(folder / FILE_NAME, addin(interpreter()))
    return folder / FILE_NAME


def install() -> list[Finding]:
    where = places()
    if not where or not excel_found():
        return [_NOT_FOUND]
    on_windows = platform.system() == "Windows"
    if on_windows:
        if obstacles := windows.obstacles():
            return obstacles
        windows.prepare()
    for path, content in _files(where).items():
        try:
            _replace(path, content)
        except OSError as error:
            return [_locked(path, error, "install")]
    placed = Finding("ok", f"Excel: installed {where.addin}; it loads when Excel next starts")
    return [placed, *(windows.check_start() if on_windows else ())]


def uninstall() -> list[Finding]:
    findings, where = [], places()
    paths = [where.addin, where.script, *_examples(where)] if where else []
    for path in filter(None, paths):
        try:
            path.unlink()
        except (FileNotFoundError, NotADirectoryError):
            continue
        except OSError as error:
            findings.append(_locked(path, error, "uninstall"))
        else:
            findings.append(Finding("ok", f"Excel: removed {path}"))
    if where and where.examples:
        with contextlib.suppress(OSError):  # only if it is empty
            where.examples.rmdir()
    return findings or [Finding("note", "Excel: there is no add-in to remove")]


def check() -> list[Finding]:
    where = places()
    if not where or not excel_found():
        return [_NOT_FOUND]
    findings = [_check_file(path, content) for path, content in _files(where).items()]
    if platform.system() == "Windows":
        findings += windows.obstacles() or windows.check()
    if any(finding.level == "failed" for finding in findings):
        return findings
    return findings + _try_in_excel(where.addin)


def _files(where: Places) -> dict[Path, bytes]:
    script = {where.script: (TEMPLATES / APPLE_SCRIPT).read_bytes()} if where.script else {}
    examples = {path: shipped(path.stem).read_bytes() for path in _examples(where)}
    return script | examples | {where.addin: addin(interpreter(), where.examples)}


def _examples(where: Places) -> list[Path]:
    return [where.examples / shipped(name).name for name in workbooks()] if where.examples else []


def _replace(path: Path, content: bytes) -> None:
    """Write all of a file or none. Excel opens whatever is in XLSTART, so no draft stays there."""
    with contextlib.suppress(OSError):
        if path.read_bytes() == content:  # a running Excel has it locked
            return
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, content)


def _locked(path: Path, error: OSError, command: str) -> Finding:
    remedy = f"Close Excel, check that you may write to that folder, and {command} again."
    if platform.system() == "Darwin" and isinstance(error, PermissionError):
        remedy = (
            f"Try to {command} again, and click Allow when macOS asks about data from other apps. "
            "If it does not ask, give your terminal Full Disk Access in System Settings."
        )
    return Finding("failed", f"Excel: cannot change {path}: {error.strerror or error}", remedy)


def _check_file(path: Path, content: bytes) -> Finding:
    try:
        if path.read_bytes() == content:
            return Finding("ok", f"Excel: {path} is as it was built")
        fault = "was changed, or belongs to another installation of optxl"
    except OSError:
        fault = "is missing or unreadable"
    return Finding(
        "failed",
        f"Excel: {path} {fault}",
        "Close Excel and run `optxl install`. If this comes back, look in your antivirus "
        "program's quarantine and allow the file.",
    )


def _try_in_excel(addin_path: Path) -> list[Finding]:
    remedy = (
        "In Excel, open an example from the optxl tab and click Repair links, then Show errors. "
        "If there is no such tab, allow add-ins in the Trust Center."
    )
    silent = "no answer; it may be showing a dialog"
    faults = faults_from("trial", addin_path, seconds=_TRIAL_SECONDS, if_silent=silent)
    return [Finding("failed", f"Excel: {fault}", remedy) for fault in faults] or [
        Finding("ok", "Excel: every example workbook gives the same values as `optxl calc`")
    ]
