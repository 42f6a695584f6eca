"""The tables in tests/data."""

import csv
from pathlib import Path


def table(name):
    with (Path(__file__).parent / "data" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))
