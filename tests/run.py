"""Make a development environment in .venv and run the tests. Arguments go to pytest.

python tests/run.py [-k book1 ...]
python tests/run.py --prepare         only makes the environment
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

from rigs import memory

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(*command):
    if code := subprocess.run(command, cwd=ROOT).returncode:
        sys.exit(code)


def prepare():
    """Install the package and its development tools, unless pyproject.toml is as it was."""
    stamp = ENVIRONMENT / "pyproject.sha256"
    digest = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Installing the development tools in {ENVIRONMENT}", flush=True)
    run(sys.executable, "-m", "venv", ENVIRONMENT)
    options = ["--quiet", "--disable-pip-version-check", "--prefer-binary"]
    options.append("--no-compile")  # most of what it installs is never imported
    run(PYTHON, "-m", "pip", "install", *options, "--editable", ".[dev]")
    stamp.write_text(digest)


def main(arguments):
    if sys.version_info < (3, 11):  # noqa: UP036 (this runs before pip can say so)
        sys.exit("optxl needs Python 3.11 or newer")
    prepare()
    if arguments == ["--prepare"]:
        return
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # hundreds of processes import the same files
    # Otherwise each worker would compile the same kernels.
    run(PYTHON, "-c", "from optxl.setup.compilation import compile_kernels; compile_kernels()")
    # The workers already fill the cores, on which BLAS's idle threads would spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    workers = [] if arguments else ["-n", "2", "--dist", "loadfile", "--no-loadscope-reorder"]
    code = memory.run_adopting([PYTHON, "-m", "pytest", *workers, *arguments], ROOT)
    if peak := memory.peak():
        print(f"The largest process took {peak / 1e9:.2f} GB of memory")
    if peak > memory.MOST_BYTES:
        sys.exit(f"No process may take over {memory.MOST_BYTES / 1e9:g} GB")
    sys.exit(code)


if __name__ == "__main__":
    main(sys.argv[1:])
