"""The kernel cache, seen from new processes."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import optxl
from optxl.numerics.cache.fingerprint import fingerprint
from optxl.numerics.jit import helper, interleaved

PROBE = """
import json, optxl
from optxl.numerics.normal import densities
value = optxl.NorPdf(0.0)
print(json.dumps([value, bool(densities.load().stats.cache_hits)]))
"""
PEAK = pytest.approx(0.3989422804014327, abs=1e-15)


def probe(cache, package=Path(optxl.__file__).parent, script=PROBE):
    """(NorPdf(0), whether its kernel came from the cache)."""
    environment = os.environ | {"OPTXL_CACHE": str(cache), "PYTHONPATH": str(package.parent)}
    command = [sys.executable, "-P", "-c", script]
    return json.loads(subprocess.check_output(command, env=environment, timeout=300))


def test_a_damaged_kernel_is_rebuilt(tmp_path):
    assert probe(tmp_path) == [PEAK, False]
    (file,) = tmp_path.glob("*densities*")
    content = bytearray(file.read_bytes())
    content[len(content) // 3] ^= 1
    file.write_bytes(content)
    assert probe(tmp_path) == [PEAK, False]
    assert probe(tmp_path) == [PEAK, True]


def test_a_cache_that_cannot_be_written_does_not_stop_pricing(tmp_path):
    (tmp_path / "file").touch()  # not even root can make a folder inside a file
    assert probe(tmp_path / "file" / "cache") == [PEAK, False]


KERNEL = """
from optxl.numerics.jit import kernel
{importing}

@kernel
def entry(x: float) -> float:
    return {callee}(x)
"""
CALLEE = """
from optxl.numerics.jit import helper
FACTOR = 2.0

@helper
def scaled(x):
    return FACTOR * x
"""
IMPORTS = {
    "from lib.callee import scaled": "scaled",
    "import lib.callee as other": "other.scaled",
    "import lib.callee": "lib.callee.scaled",
    "scaled = __import__('importlib').import_module('lib.callee').scaled": "scaled",
}
CALL = "print(json.dumps([lib.top.entry(1.0), bool(lib.top.entry.load().stats.cache_hits)]))"


@pytest.fixture
def library(tmp_path, monkeypatch):
    """Writes a package with a kernel in one file and its callee in another."""
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    (folder := tmp_path / "lib").mkdir()

    def write(importing):
        (folder / "callee.py").write_text(CALLEE)
        (folder / "top.py").write_text(
            KERNEL.format(importing=importing, callee=IMPORTS[importing])
        )
        return folder

    return write


def call(folder, first=""):
    return probe(folder / "cache", folder, f"import json, lib.top\n{first}\n{CALL}")


@pytest.mark.parametrize("importing", IMPORTS)
def test_a_change_to_a_callee_is_noticed_however_it_was_imported(library, importing):
    folder = library(importing)
    assert call(folder) == [2, False]
    (folder / "callee.py").write_text(CALLEE.replace("2.0", "3.0"))
    assert call(folder) == [3, False]


def test_an_edit_under_a_running_process_seals_nothing_stale(library):
    folder = library("from lib.callee import scaled")
    edit = f"open(lib.callee.__file__, 'w').write({CALLEE.replace('2.0', '3.0')!r})"
    assert call(folder, edit) == [2, False]
    assert call(folder) == [3, False]


def test_comments_and_moved_files_need_no_compiling(library):
    folder = library("import lib.callee")
    assert call(folder) == [2, False]
    (folder / "callee.py").write_text(f"# A remark.\n{CALLEE}")
    moved = shutil.copytree(folder, folder.parent / "moved" / "lib")
    assert call(moved) == [2, True]


def test_a_helper_whose_constant_has_changed_in_this_process_is_not_cached():
    namespace = {"helper": helper}
    exec(CALLEE.replace("from optxl.numerics.jit import helper", ""), namespace)
    namespace["scaled"].py_func.__module__ = "lib"
    assert fingerprint(namespace["scaled"])
    namespace["FACTOR"] = 3.0
    assert fingerprint(namespace["scaled"]) is None


def test_interleaving_changes_the_fingerprint():
    def halve(x):
        return x / 2

    assert fingerprint(interleaved(halve)) != fingerprint(helper(halve))


def test_what_the_cache_cannot_see_into_is_refused():
    opaque = Path()
    with pytest.raises(TypeError, match="could not notice"):
        fingerprint(helper(lambda: opaque))
