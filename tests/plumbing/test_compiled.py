"""The cache of kernels, seen from fresh processes."""

import os
import subprocess
import sys

import numba
import pytest
from numba.experimental import jitclass

from rrap_core._plumbing.compiled import kernel
from rrap_core._plumbing.shipped import PACKAGE
from rrap_core.algorithms.generator import new_generator, uniform

# The smallest of our kernels that calls another, since it is compiled many times here.
DRAW = "from rrap_core.algorithms.generator import *; print(below(new_generator(1), 1000)); "


def compiles(cache, prelude=""):
    """Whether a new process compiles for the cache, on its way to the right answer."""
    variables = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    done = subprocess.run(
        [sys.executable, "-Bc", prelude + DRAW], env=variables, capture_output=True, encoding="utf-8"
    )
    assert done.stdout == "566\n", done.stderr
    return "Compiling kernels" in done.stderr


def test_a_second_process_compiles_nothing_unless_the_cache_is_damaged(tmp_path):
    assert [compiles(tmp_path), compiles(tmp_path)] == [True, False]
    for path in [*tmp_path.rglob("*.nbc"), *tmp_path.rglob("*uniform*.nbi")]:
        path.write_bytes(path.read_bytes()[:100])
    assert [compiles(tmp_path), compiles(tmp_path)] == [True, False]


def test_an_entry_filed_under_another_signature_is_compiled_again(tmp_path):
    other = "from rrap_core.algorithms.generator import *; below(new_generator(1), 0.5); "
    assert compiles(tmp_path, other)
    first, second = sorted(tmp_path.rglob("*below*.nbc"))
    second.write_bytes(first.read_bytes())  # as two cold starts at once can leave it
    assert [compiles(tmp_path), compiles(tmp_path)] == [True, False]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX limits")
def test_kernels_work_on_a_full_disk(tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (64, 64)); "
    assert compiles(tmp_path, full)


def test_kernels_work_with_no_writable_folder(tmp_path):
    (tmp_path / "file").touch()  # permissions do not bind root, but nobody can make a folder in a file
    compiles(tmp_path / "file" / "cache")  # which checks the answer
    assert not list(PACKAGE.rglob("*.nbi"))  # where Numba would turn next


def test_a_users_own_numba_code_still_compiles():
    uniform(new_generator(1))  # so that our listener is in place

    @jitclass([("value", numba.float64)])
    class Box:
        def __init__(self, value):
            self.value = value

    made = {}
    exec("def double(x): return 2 * x", made)
    assert numba.njit(made["double"])(Box(2.0).value) == 4
    assert numba.njit(lambda generator: uniform(generator))(new_generator(1)) == uniform(new_generator(1))


def test_ctrl_c_in_a_kernel_comes_out_as_itself():
    def interrupted():
        raise SystemError("returned a result with an exception set") from KeyboardInterrupt()

    stopped = kernel(interrupted)
    stopped._dispatcher = interrupted
    with pytest.raises(KeyboardInterrupt):
        stopped()
