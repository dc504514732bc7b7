"""A user's rule in place of Eq. 16, compiled into MOSSO's own loop.

Numba freezes the globals that a function reads. So what it compiles is never written to disk, is dropped when
an experiment starts, and is otherwise kept only while the function and all that it reads stay the same.
"""

import inspect
import linecache
import math
import random
import re
from collections import namedtuple
from collections.abc import Callable, Iterator
from functools import lru_cache
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numba.core.dispatcher import Dispatcher

from rrap_core._plumbing.checks import shown
from rrap_core._plumbing.compiled import inline
from rrap_core.algorithms import mosso
from rrap_core.algorithms.generator import Generator, below
from rrap_core.algorithms.pool import FRESH, Pool, score, set_variable, take_variable
from rrap_core.errors import InputError
from rrap_core.model.algorithm import Effort
from rrap_core.model.arrays import Arrays

Pair = tuple[int, float]
_njit: Any = numba.njit  # whose stubs lack the options that we pass
_KNOWN_TO_NUMBA = ("numpy", "numba", "random")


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


# MOSSO's rules, then the run's NumPy generator, its length, and an array that holds the next generation.
_Rules = namedtuple("_Rules", [*mosso._Rules._fields, "rng", "generations", "clock"])  # type: ignore[misc]


class _NotANumber(Exception):
    """Compiled code cannot word a message."""


def check_update(update: Any, version: str) -> None:
    """Refuse what is not a function of (v, rng)."""
    if isinstance(update, str):
        raise InputError(
            f"update={update} stands for a function of your own, which a name cannot carry: "
            f'in Python, pass rr.MOSSO("{version}", update={update})'
        )
    if not inspect.isfunction(getattr(update, "py_func", update)):
        raise InputError(f"update must be a plain function, written with def, not {shown(update)}")
    try:
        inspect.signature(update).bind("v", "rng")
    except TypeError:
        raise InputError(f"update={update.__name__} must take two arguments, v and rng") from None


@lru_cache(maxsize=16)
def _compiled(update: Any, fingerprint: Any) -> Any:
    return _loop_around(_compiled_rule(update))


forget_updates = _compiled.cache_clear


def compiled_update(update: Any) -> Any:
    """MOSSO's `_generations` with this rule in it. A rule that cannot be compiled is refused."""
    with global_compiler_lock:
        return _compiled(update, _fingerprint(update, (), ()))


def loop_with_update(update: Any, rules: Any, generator: Generator, effort: Effort) -> tuple[Any, Any]:
    """What stands for `_generations` and its `rules` in one run."""
    loop = compiled_update(update)

    def generations(*arguments: Any) -> int:
        try:
            return loop(*arguments)
        except _NotANumber:
            raise InputError(f"update={update.__name__} returned NaN for n or r") from None
        except SystemError as error:  # how Ctrl-C can come out of compiled code
            raise error.__cause__ or error from None

    rng = np.random.default_rng(int(generator[0]))
    _seed_numba(int(generator[0]) % 2**32)
    return generations, _Rules(*rules, rng, effort.generations, np.zeros(1))  # type: ignore[call-arg]


def _uncached(function: Any, **options: bool) -> Any:
    function.__module__ = None  # or it is announced as one of ours, that are compiled once per installation
    return _njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)


@_uncached
def _seed_numba(seed: int) -> None:
    """A rule that draws from `np.random` or `random` gets Numba's generators, which each thread has."""
    np.random.seed(seed)
    random.seed(seed + 1)


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _users_function(value: Any) -> FunctionType | None:
    """The plain function, if it is one that Numba has no version of its own for."""
    plain = value.py_func if isinstance(value, Dispatcher) else value
    is_users = inspect.isfunction(plain) and str(plain.__module__).partition(".")[0] not in _KNOWN_TO_NUMBA
    return plain if is_users else None


def _fingerprint(value: Any, names: tuple[str, ...], within: tuple[Any, ...]) -> Any:
    """Equal for two values only if they compile alike. `names` are the attributes that the code may read."""
    if any(value is outer for outer in within):
        return None
    if function := _users_function(value):
        names = tuple(_names_in(function.__code__))
        read = [function.__globals__.get(name) for name in names]
        read += [function.__defaults__, *(cell.cell_contents for cell in function.__closure__ or ())]
        return function.__code__, *(_fingerprint(item, names, (*within, value)) for item in read)
    if isinstance(value, ModuleType):
        return value, *(_fingerprint(vars(value).get(name), names, (*within, value)) for name in names)
    if isinstance(value, tuple):
        return type(value), *(_fingerprint(item, names, within) for item in value)
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    return type(value), repr(value)


def _jitted(value: Any, made: dict[Any, Any]) -> Any:
    """Numba's version of a user's function, which sees Numba's versions of the helpers that it calls."""
    if not (plain := _users_function(value)):
        return value
    if value not in made:
        names = dict(plain.__globals__)
        cells = tuple(CellType() for _ in plain.__closure__ or ())
        copy = FunctionType(plain.__code__, names, plain.__name__, plain.__defaults__, cells)
        made[value] = _njit(error_model="numpy", boundscheck=True, _nrt=True)(copy)
        for name in names.keys() & _names_in(plain.__code__):
            names[name] = _jitted(names[name], made)
        for cell, original in zip(cells, plain.__closure__ or (), strict=True):
            cell.cell_contents = _jitted(original.cell_contents, made)
    return made[value]


def _compiled_rule(update: Any) -> Any:
    made: dict[Any, Any] = {}
    rule = _jitted(update, made)
    example = Variable((1, 0.5), (1, 0.5), (1, 0.5), 1, 1, 0.5, 0.5, 0.0, 0.0), np.random.default_rng(0)
    optional = list(inspect.signature(update).parameters.values())[2:]
    try:
        rule.compile((*map(numba.typeof, example), *(numba.types.Omitted(p.default) for p in optional)))
    except Exception as error:  # Numba's errors have no common base
        raise InputError(_refusal(error, [function.py_func.__code__ for function in made.values()])) from None
    result = rule.nopython_signatures[0].return_type
    is_pair = isinstance(result, numba.types.BaseTuple) and len(result) == 2
    if not is_pair or not all(isinstance(x, numba.types.Integer | numba.types.Float) for x in result):
        raise InputError(
            f"update={update.__name__}, at line {rule.py_func.__code__.co_firstlineno}, must always return "
            f"two numbers, n and r, but it returns {result}"
        )
    return rule


def _refusal(error: Exception, codes: list[CodeType]) -> str:
    """Numba's pages as three lines. `codes` are the rule's and its helpers'."""
    report = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = [line.strip() for line in report.splitlines()]
    reason = next((line for line in lines if line and not line.startswith("Failed in")), type(error).__name__)
    # `error.loc` is the outermost call, so the place within a helper is only in the report.
    file, number = codes[0].co_filename, codes[0].co_firstlineno
    for shown_file, line in re.findall(r'(?:File "|Raised from )(.+?)(?:", line | \()(\d+)', report)[::-1]:
        for code in codes:
            if code.co_filename.endswith(shown_file.lstrip("./\\")):
                file, number = code.co_filename, int(line)
    return (
        f"update={codes[0].co_name} cannot be compiled, at line {number}: "
        f"{linecache.getline(file, number).strip()}\n{reason.partition(' Raised from')[0]:.200}\n"
        "A rule may use numbers, tuples, arrays, math, most of NumPy, and functions that do the same."
    )


@inline
def _fullness_and_progress(rules: Any, members: int) -> tuple[float, float]:
    """In place of `_steps`, which the loop calls once in each generation."""
    generation = rules.clock[0]
    rules.clock[0] += 1
    return members / rules.population, generation / rules.generations


@inline
def _pair(pool: Pool, row: int, j: int) -> Pair:
    variable = pool.variables[np.uint64(row), j]
    return int(variable.n), variable.r


def _loop_around(rule: Callable[[Variable, Any], Pair]) -> Any:
    def update(a: Arrays, pool: Pool, generator: Generator, rules: Any, state: Any, rows: Any) -> bool:
        """In place of `_update`: build and score the row `new`."""
        new, own, pbest, gbest = rows
        fullness, progress = state
        only = below(generator, len(a.n_min)) if rules.one_variable else -1  # factor 2
        for j in range(len(a.n_min)):
            if rules.one_variable and j != only:
                pool.variables[new, j] = pool.variables[own, j]
                continue
            mine, best, leader = _pair(pool, own, j), _pair(pool, pbest, j), gbest
            if gbest == FRESH:
                take_variable(a, pool, generator, new, j, FRESH)
                leader = new
            led = _pair(pool, leader, j)
            v = Variable(mine, best, led, a.n_min[j], a.n_max[j], a.r_min[j], a.r_max[j], fullness, progress)
            n, r = rule(v, rules.rng)
            if math.isnan(n) or math.isnan(r):
                raise _NotANumber
            chosen = int(min(max(n, v.n_min), v.n_max) + 0.5), min(max(r, v.r_min), v.r_max)
            if chosen == led:  # a copy needs no logarithm
                pool.variables[new, j] = pool.variables[leader, j]
            else:
                set_variable(a, pool, new, j, chosen[0], chosen[1])
        score(a, pool, new)
        return False

    inlined = _uncached(update, _nrt=False, forceinline=True, no_cpython_wrapper=True)
    names = vars(mosso) | {"_steps": _fullness_and_progress, "_update": inlined}
    return _uncached(FunctionType(mosso._generations.plain.__code__, names), _nrt=False)
