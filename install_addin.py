"""Install optxl for this user, in an environment of its own. It needs only Python 3.11 or newer.

Each run builds a new environment beside the working one, and changes over once it has calculated
a workbook. Set OPTXL_HOME to choose the folder.
"""

from __future__ import annotations

import argparse
import contextlib
import ctypes
import hashlib
import importlib
import io
import itertools
import json
import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
RECORD, LOCK = "optxl-install.json", "optxl-install.lock"
OLDEST_PYTHON = (3, 11)
VISUAL_CPP = "https://aka.ms/vs/17/release/vc_redist.x64.exe"


class Failure(Exception):
    """The message is for the user."""


class Record:
    """What we have put on this computer. Nothing else is ever overwritten or deleted."""

    def __init__(self, home: Path) -> None:
        self.home = home
        saved = read_record(home / RECORD) if (home / RECORD).exists() else {}
        self.working: str | None = saved.get("working")
        self.environments: list[str] = saved.get("environments", [])
        self.files: dict[str, str] = saved.get("files", {})  # with the digest of what we wrote
        self.folders: list[str] = saved.get("folders", [])

    def save(self) -> None:
        saved = {name: value for name, value in vars(self).items() if name != "home"}
        write_whole(self.home / RECORD, json.dumps(saved, indent=1).encode())

    def new_environment(self) -> Path:
        """Recorded before it is built, so the next run clears up after an interrupted one."""
        names = (f"env-{number}" for number in itertools.count(1))
        name = next(n for n in names if n not in self.environments and not (self.home / n).exists())
        self.environments.append(name)
        self.save()
        return self.home / name

    def drop_environments(self, names: list[str]) -> None:
        """One that a program is using stays whole and on record, for the next run."""
        for name in names:
            if remove_unless_used(self.home / name):
                self.environments.remove(name)
        self.save()

    def is_ours(self, path: Path) -> bool:
        with contextlib.suppress(OSError):
            return not path.is_symlink() and self.files.get(str(path)) == digest(path.read_bytes())
        return False

    def place(self, source: Path, target: Path) -> bool:
        """Copy a file, unless the target is someone else's, was changed, or is locked."""
        if os.path.lexists(target) and not self.is_ours(target):
            return False
        content = source.read_bytes()
        self.folders += [str(folder) for folder in target.parents if not folder.exists()]
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            write_whole(target, content, executable=os.access(source, os.X_OK))
        except OSError:
            return False
        self.files[str(target)] = digest(content)
        self.save()
        return True

    def drop_files(self) -> None:
        for path in map(Path, self.files):
            if self.is_ours(path):
                path.unlink()
            elif os.path.lexists(path):
                say(f"Kept {path}, which was changed.")


def remove_unless_used(environment: Path) -> bool:
    """It is renamed first, which Windows refuses while a file in it is open."""
    discarded = environment.with_suffix(".discarded")
    shutil.rmtree(discarded, ignore_errors=True)
    if environment.exists() and not in_use(environment):
        with contextlib.suppress(OSError):
            environment.rename(discarded)
            shutil.rmtree(discarded, ignore_errors=True)
    return not (environment.exists() or discarded.exists())


def in_use(environment: Path) -> bool:
    """Whether its Python is running, or Excel has loaded its DLL."""
    if os.name == "nt":  # which lets nobody write to a program while it runs
        try:
            for path in (*environment.glob("Scripts/*.exe"), *environment.glob("*.dll")):
                path.open("r+b").close()
        except OSError:
            return True
        return False
    with contextlib.suppress(OSError, subprocess.SubprocessError):
        listing = subprocess.check_output(["ps", "-Aww", "-o", "pid=", "-o", "args="], timeout=60)
        running = re.findall(rb"^ *(\d+) +" + re.escape(bytes(environment)) + b"/", listing, re.M)
        return any(int(process) != os.getpid() for process in running)
    return False


def read_record(path: Path) -> dict[str, Any]:
    with contextlib.suppress(ValueError, TypeError, KeyError):
        saved = json.loads(path.read_text(encoding="utf-8"))
        if all(re.fullmatch(r"env-\d+", name) for name in saved["environments"]):
            return saved
    raise Failure(f"{path} is damaged. Delete it and install again.")


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def write_whole(path: Path, content: bytes, executable: bool = False) -> None:
    draft = path.with_name(f"{path.name}.{os.getpid()}.tmp")
    try:
        draft.write_bytes(content)
        if executable:
            draft.chmod(0o755)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def say(text: str) -> None:
    print(text, flush=True)


def on_windows() -> bool:
    return platform.system() == "Windows"


def data_folder() -> Path:
    if on_windows():
        return Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData/Local")
    if platform.system() == "Darwin":
        return Path.home() / "Library/Application Support"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")


def home_folder() -> Path:
    if (HERE / RECORD).is_file():  # this is the copy that an installation keeps
        return HERE
    return Path(os.environ.get("OPTXL_HOME") or data_folder() / "optxl").expanduser().resolve()


def program(environment: Path, name: str) -> Path:
    return environment / (f"Scripts/{name}.exe" if on_windows() else f"bin/{name}")


def run(*command: object, capture: bool = False) -> subprocess.CompletedProcess[str]:
    words = [str(word) for word in command]
    try:
        return subprocess.run(words, capture_output=capture, encoding="utf-8", errors="replace")
    except OSError as error:
        return subprocess.CompletedProcess(words, 1, "", str(error))


def optxl(
    environment: Path, *arguments: object, capture: bool = False
) -> subprocess.CompletedProcess[str]:
    # -I keeps the clone, and anything on PYTHONPATH, from standing in for the installed package.
    flags = ["-I", "-X", "utf8"] if capture else ["-I"]
    return run(program(environment, "python"), *flags, "-m", "optxl", *arguments, capture=capture)


@contextlib.contextmanager
def only_installer(home: Path) -> Iterator[None]:
    """Two at once would delete each other's environments. The lock ends with its process."""
    with open(home / LOCK, "wb") as file:
        locks = importlib.import_module("msvcrt" if os.name == "nt" else "fcntl")
        try:
            if os.name == "nt":
                locks.locking(file.fileno(), locks.LK_NBLCK, 1)
            else:
                locks.lockf(file, locks.LOCK_EX | locks.LOCK_NB)
        except OSError:
            raise Failure(f"another installer is at work in {home}.") from None
        try:
            yield
        finally:
            file.close()
            with contextlib.suppress(OSError):
                (home / LOCK).unlink()


def check_python() -> None:
    """Refuse at once what would fail only after the download, or with a traceback."""
    remedy = "Install a 64-bit Python from python.org, and run this with that one."
    if sys.maxsize < 2**32:
        raise Failure(f"this Python is 32-bit, which numba does not support. {remedy}")
    if on_windows() and "windowsapps" in sys.base_prefix.casefold():
        raise Failure(f"the Microsoft Store's Python hides its files from Excel. {remedy}")
    if os.name == "nt":
        try:
            ctypes.CDLL("msvcp140.dll")
        except OSError:
            raise Failure(
                "numba needs Microsoft's Visual C++ runtime (MSVCP140.dll), which this computer "
                f"lacks. Install it from {VISUAL_CPP}, and run this again."
            ) from None


def build_environment(environment: Path, source: str) -> None:
    say(f"Making an environment in {environment}")
    venv = [sys.executable, "-I", "-m", "venv"]
    python = program(environment, "python")
    pip = [python, "-I", "-m", "pip"]
    if run(*venv, environment, capture=True).returncode:  # Debian's Python lacks ensurepip
        made = run(*venv, "--clear", "--without-pip", environment, capture=True)
        if made.returncode:
            raise Failure(f"Python could not make an environment: {made.stderr.strip()}")
        pip = [sys.executable, "-m", "pip", "--python", python]
        if run(*pip, "--version", capture=True).returncode:
            raise Failure("this Python has no pip. On Debian or Ubuntu: apt install python3-venv")
    say("Downloading and installing the packages, which takes a minute or two")
    options = ["--quiet", "--disable-pip-version-check", "--no-user", "--prefer-binary"]
    if run(*pip, "install", *options, "--", source).returncode:
        raise Failure("pip failed, for the reason above. Check the network and the free space.")


def reuse_kernels(old: Path, new: Path) -> None:
    """Each is sealed with what it was compiled from, so a stale one is only compiled again."""
    for pattern in ("lib/*/site-packages", "Lib/site-packages"):
        for kernel in old.glob(f"{pattern}/optxl/numerics/__pycache__/*.nbc"):
            with contextlib.suppress(OSError):
                (new / kernel.parent.relative_to(old)).mkdir(exist_ok=True)
                shutil.copyfile(kernel, new / kernel.relative_to(old))


def first_sheet(environment: Path) -> str:
    say("Calculating a workbook, to check the packages")
    done = optxl(environment, "calc", "Book1", capture=True)
    if done.returncode:
        raise Failure(f"Book1 could not be calculated:\n{done.stderr.strip()}")
    return re.split(r"\n\n|\n== ", done.stdout)[0]  # the grid, without the notes under it


def place_command(record: Record, environment: Path) -> tuple[str, Path]:
    """Copy `optxl` to a path that upgrades keep, and onto PATH. Returns what to type, and where."""
    source = program(environment, "optxl")
    stable = record.home / "bin" / source.name
    usual = data_folder() / "Microsoft/WindowsApps" if on_windows() else Path.home() / ".local/bin"
    placed = [target for target in (stable, usual / source.name) if record.place(source, target)]
    found = shutil.which("optxl")
    if found and Path(found) in placed:
        return "optxl", Path(found)
    path = placed[0] if placed else source
    return quoted(path), path


def quoted(path: Path) -> str:
    return str(path) if re.fullmatch(r"[\w.:/\\-]+", str(path)) else f'"{path}"'


def size(folder: str | Path) -> int:
    """In bytes. On Windows a folder's listing holds the sizes, so no file is opened."""
    with os.scandir(folder) as entries:
        return sum(
            size(e.path)
            if e.is_dir(follow_symlinks=False)
            else e.stat(follow_symlinks=False).st_size
            for e in entries
        )


def place_workbooks(record: Record, environment: Path) -> Path:
    folder = record.home / "workbooks"
    for target, flags in ((folder, []), (folder / "portable", ["--portable"])):
        with tempfile.TemporaryDirectory() as scratch:
            optxl(environment, "workbooks", *flags, scratch, capture=True)
            for workbook in sorted(Path(scratch).iterdir()):
                if not record.place(workbook, target / workbook.name):
                    say(f"Kept your {target / workbook.name} as it is.")
    return folder


def register(record: Record, new: Path, old: Path | None) -> bool:
    """Whether every spreadsheet took the new environment. An interruption leaves both in place."""
    if optxl(new, "install").returncode == 0:
        return True
    if old:
        if optxl(old, "install", capture=True).returncode == 0:
            record.drop_environments([new.name])
            raise Failure("the upgrade could not be registered. Your installation is as it was.")
        optxl(new, "install", capture=True)  # the old one fares no better, so the upgrade goes on
    return False


def install(record: Record, source: str) -> None:
    check_python()
    old = record.home / record.working if record.working else None
    new = record.new_environment()
    try:
        build_environment(new, source)
        if old:
            reuse_kernels(old, new)
        sheet = first_sheet(new)
    except BaseException:
        record.drop_environments([new.name])
        if old:
            say("The upgrade stopped. Your installation is as it was.")
        elif not record.environments:
            (record.home / RECORD).unlink()
        raise
    registered = register(record, new, old)
    record.working = new.name
    record.save()
    command, command_file = place_command(record, new)
    workbooks = place_workbooks(record, new)
    kept_copy = record.home / "install_addin.py"
    record.place(Path(__file__), kept_copy)
    if registered:  # otherwise a spreadsheet may still be using an older one
        record.drop_environments([name for name in record.environments if name != new.name])
    say(f"\nBook1, calculated by the installed package:\n{sheet}\n")
    if not registered:
        raise Failure(f"see FAILED above. Apply its remedy, then run: {command} install")
    say(f"optxl is installed. It takes {size(record.home) / 1e6:,.0f} MB in {record.home}")
    for name in record.environments[:-1]:
        say(f"That counts {name}, which a program is still using. The next run removes it.")
    say(f"\nOpen next      {workbooks / 'Book1.xlsx'}")
    say("               in Excel or LibreOffice Calc. Change a yellow cell, and click Calculate.")
    say(f"The command    {command_file}")
    say(f"Try it with    {command} calc Book1")
    say(f"To uninstall   {Path(sys.executable).stem} {quoted(kept_copy)} --uninstall")


def uninstall(record: Record) -> None:
    if not (record.home / RECORD).is_file():
        say(f"optxl is not installed in {record.home}")
        return
    names = sorted(record.environments, key=lambda name: name != record.working)
    candidates = (record.home / name for name in names)
    usable = (e for e in candidates if optxl(e, "--version", capture=True).returncode == 0)
    if environment := next(usable, None):
        if optxl(environment, "uninstall").returncode:
            raise Failure("the add-in is still registered, so its environment was kept.")
    elif record.working:
        say(
            "The environment no longer runs, so the add-in could not be taken out of Excel or "
            "LibreOffice. To remove it, install again and then uninstall."
        )
    record.working = None
    record.drop_environments(list(record.environments))
    if record.environments:
        raise Failure(f"files in {record.home} are in use. Close the spreadsheet and try again.")
    record.drop_files()
    (record.home / RECORD).unlink()
    say("optxl is uninstalled.")


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--uninstall", action="store_true", help="remove all that was installed")
    parser.add_argument("--source", help="a wheel or a git URL to install, in place of this folder")
    options = parser.parse_args(arguments)
    unicode = os.name == "nt" and "PYTHONIOENCODING" not in os.environ
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a pipe's code page lacks most of Unicode
            stream.reconfigure(encoding="utf-8" if unicode else None, errors="backslashreplace")
    home = home_folder()
    made = [str(folder) for folder in (home, *home.parents) if not folder.exists()]
    try:
        if sys.version_info < OLDEST_PYTHON:
            raise Failure(f"it needs Python 3.11 or newer, not {platform.python_version()}.")
        if not (options.uninstall or options.source or (HERE / "pyproject.toml").is_file()):
            raise Failure("run the install_addin.py in a copy of optxl's source, or pass --source.")
        home.mkdir(parents=True, exist_ok=True)
        with only_installer(home):
            record = Record(home)
            record.folders += made
            made = record.folders
            if options.uninstall:
                uninstall(record)
            else:
                install(record, options.source or str(HERE))
    except (Failure, OSError) as error:
        print(f"install_addin: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    finally:
        for folder in sorted(set(made), reverse=True):
            with contextlib.suppress(OSError):  # only empty ones go
                os.rmdir(folder)
    return 0


if __name__ == "__main__":
    sys.exit(main())
