"""The trap of an activated virtual environment.

A Linux distribution's LibreOffice takes the first python3 on PATH for its own, and in a virtual
environment then fails to import uno. The extension withdraws in that case (templates/Guard.xba).
In optxl's own environment, the likeliest one to be active, a path file mends the import instead.
"""

import shutil
import sys
from pathlib import Path

from optxl.hosts.calc.office import Office, run

_FILE = "optxl_libreoffice.pth"
_WHERE_IS_UNO = "import sys, uno; print(*sys.version_info[:2], uno.__file__)"


def find_uno(office: Office) -> tuple[str, Path]:
    """The version of LibreOffice's Python, and the folder of its uno module. May raise."""
    major, minor, file = run(office.python, "-s", "-c", _WHERE_IS_UNO).strip().split(" ", 2)
    return f"{major}.{minor}", Path(file).parent


def mend(office: Office) -> None:
    """Show uno to LibreOffice in this environment. Other programs in it see no difference."""
    if office.uses_system_python and sys.prefix != sys.base_prefix:
        version, folder = find_uno(office)
        inside_office = f"{str(office.soffice.parent)!a} in sys.path"
        line = f"import sys; {inside_office} and sys.path.append({str(folder)!a})\n"
        file = Path(sys.prefix, "lib", f"python{version}", "site-packages", _FILE)
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(line, encoding="ascii")


def unmend() -> None:
    for file in _path_files(Path(sys.prefix)):
        file.unlink()


def trap(office: Office) -> Path | None:
    """The environment that would break LibreOffice's Python, if it were started from here."""
    python = shutil.which("python3")
    if not python or not office.uses_system_python:
        return None
    prefix = Path(python).parent.resolve().parent
    if prefix == office.python.parents[1] or _path_files(prefix):
        return None
    # Another installation of the same version, such as conda's, misleads it as well.
    landmarks = "pyvenv.cfg", f"lib/python{find_uno(office)[0]}/os.py"
    return prefix if any((prefix / landmark).exists() for landmark in landmarks) else None


def _path_files(prefix: Path) -> list[Path]:
    return list(prefix.glob(f"lib/python*/site-packages/{_FILE}"))
