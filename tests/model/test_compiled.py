"""The cache of kernels, seen from fresh processes."""

import os
import subprocess
import sys

import pytest

EVALUATE = "import rrap_core as rr; print(round(rr.benchmark(1).evaluate([1] * 5, [0.5] * 5).reliability, 9))"


def compiles(cache, prelude=""):
    """Whether a new process has to compile in order to get the right answer."""
    variables = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    done = subprocess.run(
        [sys.executable, "-Bc", prelude + EVALUATE], env=variables, capture_output=True, encoding="utf-8"
    )
    assert done.stdout == "0.03125\n", done.stderr
    return "Compiling kernels" in done.stderr


def test_a_second_process_compiles_nothing_unless_the_cache_is_damaged(tmp_path):
    assert [compiles(tmp_path), compiles(tmp_path)] == [True, False]
    for path in [*tmp_path.rglob("*.nbc"), *tmp_path.rglob("*hazard*.nbi")]:
        path.write_bytes(path.read_bytes()[:100])
    assert [compiles(tmp_path), compiles(tmp_path)] == [True, False]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits")
def test_kernels_work_on_a_full_disk(tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (64, 64)); "
    assert compiles(tmp_path, full)


def test_kernels_work_with_no_writable_folder(tmp_path):
    (tmp_path / "file").touch()  # permissions do not bind root, but nobody can make a folder in a file
    assert compiles(tmp_path / "file" / "cache")
