"""A user's rule in place of Eq. 16: the `users_update` that MOSSO's own loop calls.

Numba freezes the globals that a function reads. So a compiled rule is never written to disk, and is kept
under a fingerprint of the function and of all that it reads. Its keywords are passed as it runs, so all their
values share one compilation.
"""

import inspect
import math
import random
import threading
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numba
import numpy as np

from rrap_core._plumbing.checks import shown
from rrap_core._plumbing.compiled import inline
from rrap_core._plumbing.fingerprint import fingerprint
from rrap_core.algorithms import mosso
from rrap_core.algorithms.generator import Generator, below
from rrap_core.algorithms.pool import FRESH, Pool, score, set_variable, take_variable
from rrap_core.errors import InputError, is_interrupt
from rrap_core.model.algorithm import Effort
from rrap_core.model.arrays import Arrays
from rrap_lab.experiment.adapters.update_compiler import compiled_rule

Pair = tuple[int, float]
MOST_KEPT = 16  # compiled rules


class Variable(NamedTuple):
    """What a rule knows of one variable of one solution."""

    own: Pair
    pbest: Pair
    gbest: Pair
    n_min: int
    n_max: int
    r_min: float
    r_max: float
    fullness: float  # of the repository, when the generation began
    progress: float


class _State(NamedTuple):
    """What one run needs for its rule."""

    rng: np.random.Generator
    generations: int
    keywords: tuple[Any, ...]  # the values of the rule's arguments after v and rng


class _Compiled(NamedTuple):
    loop: Any  # MOSSO's `generations`
    update: Any  # its `users_update`


class _NotANumber(Exception):
    """Compiled code cannot word a message."""


_kept: dict[tuple[str, Any], _Compiled] = {}  # by the rule's fingerprint, and the types of its keywords
_compiling = threading.Lock()


def _function(update: Any) -> Any:
    return update.func if isinstance(update, partial) else update


def _keywords(update: Any) -> tuple[Any, ...]:
    """The values of the arguments after v and rng, from `partial` or from their defaults."""
    given = update.keywords if isinstance(update, partial) else {}
    arguments = inspect.signature(_function(update)).bind("v", "rng", **given)
    arguments.apply_defaults()
    return (*arguments.args[2:], *arguments.kwargs.values())


def check_update(update: Any, version: str) -> None:
    """Refuse what is not a function of (v, rng)."""
    if isinstance(update, str):
        raise InputError(
            f"update={update} must say where the function is: update=mine:{update} finds it in mine.py. "
            f'In Python, pass rr.MOSSO("{version}", update={update})'
        )
    function = _function(update)
    if not inspect.isfunction(getattr(function, "py_func", function)):
        raise InputError(f"update must be a plain function, written with def, not {shown(update)}")
    if isinstance(update, partial) and update.args:
        raise InputError(
            f"update={function.__name__} takes v and rng first: give partial its values by keyword"
        )
    try:
        _keywords(update)
    except TypeError as error:
        raise InputError(
            f"update={function.__name__} must take two arguments, v and rng, and have a value for any other: "
            f"{error}"
        ) from None


def compiled_update(update: Any) -> _Compiled:
    """What runs MOSSO with this rule. A rule that cannot be compiled is refused."""
    function = _function(update)
    try:
        types = numba.typeof((0, *_keywords(update)))
    except ValueError:
        raise InputError(
            f"the keywords of update={function.__name__} must be numbers, tuples or arrays, "
            f"not {shown(_keywords(update))}"
        ) from None
    digest = fingerprint(function)
    if digest is None:
        return _compile(update)
    with _compiling:
        if (digest, types) not in _kept:
            _kept[digest, types] = _compile(update)
        if len(_kept) > MOST_KEPT:
            del _kept[next(iter(_kept))]
        return _kept[digest, types]


def loop_with_update(update: Any, generator: Generator, effort: Effort) -> Callable[..., int]:
    """MOSSO's `generations` for one run, with its last two arguments filled in."""
    compiled = compiled_update(update)
    stream = int(generator[0])
    state = _State(np.random.default_rng(stream), effort.generations, _keywords(update))
    _seed_numba(stream % 2**32)

    def generations(*arguments: Any) -> int:
        try:
            return compiled.loop(*arguments, compiled.update, state)
        except _NotANumber:
            raise InputError(f"update={_function(update).__name__} returned NaN for n or r") from None
        except SystemError as error:  # how Ctrl-C can come out of compiled code
            if is_interrupt(error):
                raise KeyboardInterrupt from None
            raise

    return generations


def _jit(function: Any, **options: bool) -> Any:
    njit: Any = numba.njit  # whose stubs lack the options that we pass
    return njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)


@_jit
def _seed_numba(seed: int) -> None:
    """A rule that draws from `np.random` or `random` gets Numba's generators, which each thread has."""
    np.random.seed(seed)
    random.seed(seed + 1)


@inline
def _pair(pool: Pool, row: int, j: int) -> Pair:
    variable = pool.variables[np.uint64(row), j]
    return int(variable.n), variable.r


def _compile(update: Any) -> _Compiled:
    example = Variable((1, 0.5), (1, 0.5), (1, 0.5), 1, 1, 0.5, 0.5, 0.0, 0.0)
    rule = compiled_rule(_function(update), (example, np.random.default_rng(0), *_keywords(update)))

    def users_update(
        a: Arrays,
        pool: Pool,
        generator: Generator,
        rules: mosso.Rules,
        rows: tuple[int, int, int, int],
        fullness: float,
        generation: int,
        state: _State,
    ) -> None:
        """Build and score the row `new`."""
        new, own, pbest, gbest = rows
        only = below(generator, len(a.n_min)) if rules.one_variable else -1  # factor 2
        for j in range(len(a.n_min)):
            if rules.one_variable and j != only:
                pool.variables[new, j] = pool.variables[own, j]
                continue
            own_pair = _pair(pool, own, j)  # before a draw can overwrite them: `new` may be their row
            pbest_pair = _pair(pool, pbest, j)
            leader = gbest
            if gbest == FRESH:
                take_variable(a, pool, generator, new, j, FRESH)
                leader = new
            v = Variable(
                own=own_pair,
                pbest=pbest_pair,
                gbest=_pair(pool, leader, j),
                n_min=a.n_min[j],
                n_max=a.n_max[j],
                r_min=a.r_min[j],
                r_max=a.r_max[j],
                fullness=fullness,
                progress=generation / state.generations,
            )
            n, r = rule(v, state.rng, *state.keywords)
            if math.isnan(n) or math.isnan(r):
                raise _NotANumber
            whole_n = int(min(max(n, v.n_min), v.n_max) + 0.5)
            bounded_r = min(max(r, v.r_min), v.r_max)
            if (whole_n, bounded_r) == v.gbest:  # a copy needs no logarithm
                pool.variables[new, j] = pool.variables[leader, j]
            else:
                set_variable(a, pool, new, j, whole_n, bounded_r)
        score(a, pool, new)

    # The loop is compiled for each rule, so that the rule is inlined, and is freed with it.
    return _Compiled(
        loop=_jit(mosso.generations.plain, _nrt=False),
        update=_jit(users_update, _nrt=False, forceinline=True, no_cpython_wrapper=True),
    )
