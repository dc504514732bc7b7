import os
import subprocess
import sys
import threading

import pytest

from rrap_core._plumbing.fingerprint import fingerprint

SOURCE = """
import dataclasses, enum, functools, math, typing
from random import random
import numpy as np

SCALE, TABLE, NAMES, unread = 2.0, np.arange(5000.0), {"a", "b", "c"}, 1
load = 0.5

class Kind(enum.Enum):
    HOT = 11

class Pair(typing.NamedTuple):
    first: int = 12

@dataclasses.dataclass
class Law:
    shape: float = 13
    extra: list = dataclasses.field(default_factory=list)

    @property
    def twice(self):
        return 14 * self.shape

    @functools.cached_property
    def kept(self):
        return 15

@functools.cache
def helper(n):
    return 16 if n == 0 else helper(n - 1)

def make(factor):
    def inner(n, offset=17, *, power=18, given=None):
        law.unread = 0 if False else law.kept * 0
        values = [SCALE * TABLE[2500] for name in NAMES]
        return factor * helper(n) + law.twice + Kind.HOT.value + Pair().first + math.pi + load, values, random
    return inner

law = Law(19)
law.unread = 0
function = functools.partial(make(20), given=21)
"""


def made(source):
    namespace = {"__name__": "__main__"}
    exec(source, namespace)
    return namespace["function"]


@pytest.mark.parametrize(
    ("old", "new"),
    [(str(number), "99") for number in range(11, 22)]
    + [("2.0,", "3.0,"), ('"c"', '"d"'), ("5000.0)", "5000.0).clip(0, 4000)"), ("math.pi", "math.e")],
)
def test_an_edit_to_anything_that_it_reads_changes_it(old, new):
    assert SOURCE.count(old) == 1
    assert fingerprint(made(SOURCE.replace(old, new))) not in (None, fingerprint(made(SOURCE)))


def test_comments_calls_and_unread_globals_do_not_change_it():
    edited = made("# a comment\n" + SOURCE.replace('"c"}, 1', '"c"}, 2'))
    edited(3)
    assert fingerprint(edited) == fingerprint(made(SOURCE)) is not None


def test_it_is_the_same_in_another_process():
    script = (
        f"{SOURCE}\nfrom rrap_core._plumbing.fingerprint import fingerprint\nprint(fingerprint(function))"
    )
    environment = os.environ | {"PYTHONHASHSEED": "7"}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    assert printed.strip() == fingerprint(made(SOURCE))


@pytest.mark.parametrize(
    "source", ["import my_laws\nfunction = lambda: my_laws.K", "def function():\n from my_laws import K"]
)
def test_it_follows_the_users_own_modules(source, tmp_path, monkeypatch):
    (tmp_path / "my_laws.py").write_text("K = 1")
    monkeypatch.syspath_prepend(tmp_path)
    function = made(source)
    before = fingerprint(function)
    sys.modules["my_laws"].K = 2
    after = fingerprint(function)
    del sys.modules["my_laws"]
    assert None not in (before, after) and before != after


def test_the_objects_of_libraries_count_by_their_settings():
    import numba
    import numpy as np
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from scipy.stats import weibull_min

    import rrap_core as rr

    for make in (
        NSGA2,
        weibull_min,
        lambda size: numba.njit(lambda: size),
        lambda size: rr.benchmark("series").vary(max_cost=size),
    ):
        first = fingerprint(make(20))
        np.random.random()
        assert first == fingerprint(make(20)) != fingerprint(make(30))


def test_what_cannot_be_digested_has_none():
    lock = threading.Lock()
    assert fingerprint(lambda: lock) is None
    assert fingerprint(lambda: open("settings.txt")) is None  # noqa: SIM115
    assert fingerprint(made("import numpy as np\nfunction = lambda: np.loadtxt('k.txt')")) is None
