"""Imports go one way through the layers, and kernels know nothing of declarations."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import optxl

PACKAGE = Path(optxl.__file__).parent
ROOT = PACKAGE.parent
# Each may import those before it. "" is the Python API, in optxl/__init__.py.
LAYERS = [
    *("saving", "numerics", "dispatch", "pricers", "analytics", ""),
    *("quotes", "sheets", "hosts", "udfs", "setup", "commands", "cli", "__main__"),
]
MOST_FILES = 16


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


MODULES = {module_name(path): path for path in PACKAGE.rglob("*.py")}


def layer(module):
    return LAYERS.index([*module.split("."), ""][1])


def imports(module):
    """The modules of ours that a module imports, anywhere in its text."""
    named = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            named.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            members = (f"{node.module}.{alias.name}" for alias in node.names)
            named.update(name if name in MODULES else node.module for name in members)
    return named & MODULES.keys()


IMPORTS = {module: imports(module) for module in MODULES}
BELOW_THE_API = [module for module in MODULES if layer(module) < LAYERS.index("")]
KERNELS = [module for module in BELOW_THE_API if "optxl.numerics.jit" in IMPORTS[module]]


def test_imports_go_one_way():
    pairs = [(module, other) for module in MODULES for other in IMPORTS[module]]
    assert len(pairs) > 100
    assert [pair for pair in pairs if layer(pair[1]) > layer(pair[0])] == []


@pytest.mark.parametrize("kernel", KERNELS)
def test_a_kernel_reaches_numerics_and_other_kernels_only(kernel):
    reached = [kernel]
    for module in reached:
        reached += sorted(IMPORTS[module] - set(reached))
    layers = {LAYERS[layer(module)] for module in reached}
    assert layers <= {"saving", "numerics", "pricers", "analytics"}


def test_no_folder_is_a_heap():
    tops = [PACKAGE, *(ROOT / name for name in ("tests", "benchmarks", "tools"))]
    folders = [path.parent for top in tops for path in top.rglob("*.py*") if path.suffix != ".pyc"]
    assert {folder for folder in folders if folders.count(folder) > MOST_FILES} == set()


def test_a_price_loads_no_host_and_nothing_slow_to_import():
    script = "import sys, optxl; optxl.NorCdf(0); print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
    heavy = {"xlwings", "optxl.hosts", "optxl.sheets", "openpyxl", "scipy.special", "scipy.stats"}
    assert loaded & heavy == set()
