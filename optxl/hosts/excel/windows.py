"""What keeps Excel for Windows from reaching Python, by xlwings users' reports."""

import json
import subprocess
import sys
import tempfile
from importlib import metadata
from pathlib import Path

from optxl.hosts.excel.places import interpreter, survives_windows
from optxl.hosts.findings import Finding

_REINSTALL = "Run `python install_addin.py` again, which makes a new environment."
_EXCEL_TYPE_LIBRARY = "00020813-0000-0000-C000-000000000046"
_DEFENDER_RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": (
        "Block all Office applications from creating child processes"
    ),
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Block Win32 API calls from Office macros",
}
_BLOCKING = (1, 6)  # Defender's Block and Warn
_ASK_DEFENDER = (
    "$p = Get-MpPreference; ConvertTo-Json @{"
    "rules = @($p.AttackSurfaceReductionRules_Ids); "
    "actions = @($p.AttackSurfaceReductionRules_Actions)}"
)
_SECONDS = 120


def obstacles() -> list[Finding]:
    """Reasons why an add-in built for this Python could never work."""
    found = []
    if "windowsapps" in sys.base_prefix.casefold():
        found.append(
            Finding(
                "failed",
                "Excel: this Python is from the Microsoft Store, which hides its files from Excel",
                "Install Python from python.org, and run install_addin.py with that one.",
            )
        )
    if not survives_windows(interpreter()):
        found.append(
            Finding(
                "failed",
                f"Excel: the path {sys.executable} has characters that xlwings cannot pass on",
                r"Set OPTXL_HOME to a plain folder such as C:\optxl, and run install_addin.py.",
            )
        )
    folders = Path(sys.executable).parents[:2]
    for bits in (32, 64):
        library = f"xlwings{bits}-{metadata.version('xlwings')}.dll"
        if not any((folder / library).is_file() for folder in folders):
            message = f"Excel: {library} is in neither {folders[0]} nor the folder above"
            found.append(Finding("failed", message, _REINSTALL))
    return found


def check() -> list[Finding]:
    return [_check_imports(), *_stale_caches(), *_defender_rules()]


def _check_imports() -> Finding:
    """Start Python through cmd.exe, with the quoting that the add-in uses."""
    command = f'cmd.exe /C ""{interpreter()}" -I -B -c "import win32api, optxl.udfs""'
    try:
        done = _run(command)
    except (OSError, subprocess.TimeoutExpired) as error:
        reason = str(error)
    else:
        if done.returncode == 0:
            return Finding("ok", f"Excel: {interpreter()} starts, and imports pywin32 and optxl")
        reason = "".join(done.stderr.strip().splitlines()[-1:])
    return Finding("failed", f"Excel: Python does not start from cmd.exe: {reason}", _REINSTALL)


def _stale_caches() -> list[Finding]:
    """Programs that clean the temporary folder leave pywin32's cache of Excel's types half gone."""
    cache = Path(tempfile.gettempdir(), "gen_py", "{}.{}".format(*sys.version_info))
    return [
        Finding("failed", "Excel: pywin32's cache is damaged", f"Delete the folder {folder}")
        for folder in cache.glob(f"{_EXCEL_TYPE_LIBRARY}*")
        if folder.is_dir() and not (folder / "__init__.py").is_file()
    ]


def _defender_rules() -> list[Finding]:
    try:
        answer = json.loads(_run(["powershell", "-NoProfile", "-Command", _ASK_DEFENDER]).stdout)
        actions = dict(zip(answer["rules"], answer["actions"], strict=True))
    except (OSError, subprocess.TimeoutExpired, ValueError, KeyError, TypeError):
        return [Finding("note", "Excel: Microsoft Defender's rules could not be read")]
    return [
        Finding(
            "failed",
            f'Excel: Microsoft Defender applies the rule "{name}"',
            f"Ask your administrator to exclude optxl.xlam and {sys.prefix} from that rule, or use "
            "LibreOffice Calc.",
        )
        for rule, action in actions.items()
        if action in _BLOCKING and (name := _DEFENDER_RULES.get(str(rule).casefold()))
    ]


def _run(command: str | list[str]) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command, capture_output=True, text=True, errors="replace", timeout=_SECONDS
    )
