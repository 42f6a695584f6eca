"""Imports point down only: hosts, then books, then functions, then kernels."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import optxl

PACKAGE = Path(optxl.__file__).parent
# "" is the Python API in optxl/__init__.py. Whatever is not listed is a host.
LAYERS = ["kernels", "functions", "", "books"]


def layer(module):
    part = [*module.split("."), ""][1]
    return LAYERS.index(part) if part in LAYERS else len(LAYERS)


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module == "optxl":
            yield from (f"optxl.{a.name}" for a in node.names if a.name not in optxl.__all__)
        elif isinstance(node, ast.ImportFrom) and node.module:
            yield node.module


@pytest.mark.parametrize("name", LAYERS)
def test_imports_point_down(name):
    files = list((PACKAGE / name).rglob("*.py")) if name else [PACKAGE / "__init__.py"]
    assert files
    for path in files:
        ours = [module for module in imports(path) if module.split(".")[0] == "optxl"]
        assert [module for module in ours if layer(module) > LAYERS.index(name)] == [], path


def test_a_price_loads_no_host_and_nothing_slow_to_import():
    script = "import sys, optxl; optxl.NorCdf(0); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    heavy = {"xlwings", "optxl.hosts", "optxl.books", "openpyxl", "scipy.special", "scipy.stats"}
    assert loaded & heavy == set()
