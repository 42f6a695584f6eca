"""Put the add-in in Excel's start-up folder, take it out, and check it."""

import contextlib
import os
import platform
import subprocess
import sys
from pathlib import Path

from optxl.hosts.excel import windows
from optxl.hosts.excel.addin import FILE_NAME, addin
from optxl.hosts.excel.places import Places, excel_found, interpreter, places
from optxl.hosts.excel.templating import APPLE_SCRIPT, TEMPLATES
from optxl.hosts.findings import Finding

_NOT_FOUND = Finding("note", "Excel was not found")
_TRIAL_SECONDS = 600


def build(folder: Path) -> Path:
    _replace(folder / FILE_NAME, addin(interpreter()))
    return folder / FILE_NAME


def install() -> list[Finding]:
    where = places()
    if not where or not excel_found():
        return [_NOT_FOUND]
    if platform.system() == "Windows" and (obstacles := windows.obstacles()):
        return obstacles
    for path, content in _files(where).items():
        try:
            _replace(path, content)
        except OSError as error:
            return [_locked(path, error, "install")]
    return [Finding("ok", f"Excel: installed {where.addin}; it loads when Excel next starts")]


def uninstall() -> list[Finding]:
    findings = []
    for path in filter(None, places() or ()):
        try:
            path.unlink()
        except (FileNotFoundError, NotADirectoryError):
            continue
        except OSError as error:
            findings.append(_locked(path, error, "uninstall"))
        else:
            findings.append(Finding("ok", f"Excel: removed {path}"))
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
    return script | {where.addin: addin(interpreter())}


def _replace(path: Path, content: bytes) -> None:
    """Write all of a file or none. Excel opens whatever is in XLSTART, so no draft stays there."""
    with contextlib.suppress(OSError):
        if path.read_bytes() == content:  # a running Excel has it locked
            return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.{os.getpid()}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _locked(path: Path, error: OSError, command: str) -> Finding:
    return Finding(
        "failed",
        f"Excel: cannot change {path}: {error.strerror or error}",
        f"Close Excel, check that you may write to that folder, and {command} again.",
    )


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
    """In a process of its own, since a dialog in Excel would hold it for ever."""
    command = [sys.executable, "-I", "-X", "utf8", "-m", "optxl.hosts.excel.trial", str(addin_path)]
    remedy = (
        "In Excel, open an example from the optxl tab and click Repair links, then Show errors. "
        "If there is no such tab, allow add-ins in the Trust Center."
    )
    try:
        done = subprocess.run(
            command, capture_output=True, encoding="utf-8", errors="replace", timeout=_TRIAL_SECONDS
        )
    except subprocess.TimeoutExpired:
        return [Finding("failed", "Excel: no answer; it may be showing a dialog", remedy)]
    faults = done.stdout.splitlines()
    if done.returncode:
        faults += done.stderr.strip().splitlines()[-1:] or [f"exit code {done.returncode}"]
    return [Finding("failed", f"Excel: {fault}", remedy) for fault in faults] or [
        Finding("ok", "Excel: every example workbook gives the same values as `optxl calc`")
    ]
