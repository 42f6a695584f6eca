"""Run programs on a Windows computer that is a folder."""

import contextlib
import os
import select
import subprocess
from pathlib import Path, PureWindowsPath

from rigs.excel.remote import PIPES, Remote

WINE, WINESERVER = Path("/usr/lib/wine/wine64"), Path("/usr/lib/wine/wineserver")
PYTHON = r"C:\Python311\python.exe"
# In code page 950 the first and last of these end in a backslash's byte. Code page 1252 has none.
USER = "許 大功"
LOCALES = {950: "zh_TW.UTF-8", 1252: "en_US.UTF-8"}  # Wine takes the code page from this name
# With the driver mountmgr.sys, every look at a file takes six times as long.
_OVERRIDES = "mscoree,mshtml,winemenubuilder.exe,winedbg.exe,mountmgr.sys=;ucrtbase=n,b"
_KEEP_DESKTOP = "import ctypes; ctypes.windll.user32.GetDesktopWindow(); print(flush=True); input()"
_WAIT_FOR_LOCK = """
import sys, time
for _ in range(600):
    try:
        sys.exit(open(sys.argv[1], "r+b").close())
    except PermissionError:
        time.sleep(0.2)
sys.exit(1)
"""


class Computer:
    def __init__(self, folder):
        self.folder, self.drive = folder, folder / "prefix/drive_c"
        self.profile = self.drive / "users" / USER
        self.code_page, self.variables = 1252, {}

    def path(self, file):
        """What Windows calls a file of ours."""
        return str(PureWindowsPath("C:/", file.relative_to(self.drive)))

    def environment(self, without_dll=""):
        """None of ours is passed on: pip's settings, for one, would mean nothing there."""
        return {
            "PATH": os.defpath,
            "HOME": str(self.folder),
            "TMPDIR": str(self.folder),
            "USER": USER,
            "LOCPATH": str(self.folder / "locales"),
            "LC_ALL": LOCALES[self.code_page],
            "WINEPREFIX": str(self.drive.parent),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": _OVERRIDES + (f";{without_dll}=n" if without_dll else ""),
            "WINEPATH": r"C:\Python311",  # a venv's python.exe is a copy, and needs python311.dll
            "PIP_NO_INDEX": "1",
            "PIP_FIND_LINKS": r"C:\wheels",
            "PIP_COMPILE": "0",  # most of SciPy is never imported
            "OPTXL_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
            **self.variables,
        }

    def start(self, *words, without_dll=""):
        """Python needs pipes for all three streams."""
        command = [WINE, *(self.path(w) if isinstance(w, Path) else w for w in words)]
        return subprocess.Popen(command, env=self.environment(without_dll), cwd=self.drive, **PIPES)

    def run(self, *words, seconds=600, **options):
        """The exit code, and all that the program printed."""
        process = self.start(*words, **options)
        try:
            output, _ = process.communicate(timeout=seconds)
        finally:
            process.kill()
        return process.returncode, output.decode(errors="replace").replace("\r\n", "\n")

    @contextlib.contextmanager
    def excel(self, addin):
        with Remote(self.start(PYTHON, r"C:\tests\rigs\wine\excel.py")) as excel:
            excel.start(self.path(addin))
            yield excel

    @contextlib.contextmanager
    def switched_on(self):
        """Wine's desktop keeps the pipes of the first program that needs it, whose parent then
        waits for ever. So that program is one of our own."""
        with self.start(PYTHON, "-c", _KEEP_DESKTOP) as keeper:
            try:
                assert select.select([keeper.stdout], [], [], 300)[0], "Wine did not start"
                assert keeper.stdout.read1().isspace(), "Windows Python did not start"
                yield self
            finally:
                self.switch_off()

    def switch_off(self):
        """End every program on this computer, and no other."""
        for option in ("--kill", "--wait"):
            subprocess.run([WINESERVER, option], env=self.environment(), timeout=300)

    def wait_until_ended(self, program):
        """Excel's DLL ends Python a moment after Excel has gone. Until then, its file is locked."""
        code, output = self.run(PYTHON, "-c", _WAIT_FOR_LOCK, program)
        assert code == 0, f"{program} is still running: {output}"
