"""Run the benchmarks and print one table of pricers and one of other measurements.

    python benchmarks/run.py [european ...]

Each bench_<topic>.py has a function `measure` that yields rows and figures.
"""

import compileall
import importlib
import sys
from pathlib import Path

from harness import report


def measure_all(topics):
    for topic in topics:
        print(f"measuring {topic}", file=sys.stderr)
        yield from importlib.import_module(f"bench_{topic}").measure()


if __name__ == "__main__":
    known = sorted(p.stem.removeprefix("bench_") for p in Path(__file__).parent.glob("bench_*.py"))
    if not set(sys.argv[1:]) <= set(known):
        sys.exit(f"choose from: {' '.join(known)}")
    # As pip does, so that a new process starts as fast as in an installation.
    compileall.compile_dir(Path(__file__).parents[1] / "optxl", quiet=1)
    report(measure_all(sys.argv[1:] or known))
