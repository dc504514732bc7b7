"""What the tests of every assignment need: a student's dice, a way to call their work, and to fault it."""

import sys
from collections.abc import Callable, Iterator
from random import Random
from types import FrameType
from typing import Any
from unicodedata import normalize

import numpy as np

from rrap_core._plumbing.checks import shown

# These would do some task for the student.
LIBRARIES = (
    "rrap_core",
    "rrap_lab",
    "moocore",
    "pymoo",
    "statsmodels",
    "scipy.stats._resampling.permutation_test",
)


class Mistake(AssertionError):
    """What is wrong with an answer. A notebook shows the sentence alone."""

    def _render_traceback_(self) -> list[str]:
        return [str(self)]


class NoName(Mistake):
    """The course's hooks know this by its name, and tell the teacher."""


def expect(condition: object, otherwise: str) -> None:
    if not condition:
        raise Mistake(otherwise)


def dice_for(name: object) -> Random:
    """The random numbers that make an assignment a student's own. Capitals and spacing do not count."""
    spelling = " ".join(normalize("NFKC", name).casefold().split()) if isinstance(name, str) else ""
    if not spelling:
        raise NoName('Make the first cell read like name = "Ada Lovelace", with your own name, and run it.')
    return Random(spelling)


def own_work(function: Callable[..., Any], libraries: tuple[str, ...] = LIBRARIES) -> Callable[..., Any]:
    """A student's function, which may not call the libraries, and must return something."""
    expect(callable(function), f"This task needs a function, not {shown(function)}. Is its name used twice?")
    label = getattr(function, "__name__", "your function")

    def call(*arguments: Any) -> Any:
        reached = []

        def watch(frame: FrameType, event: str, _: object) -> None:
            if event != "call":
                return
            called = f"{frame.f_globals.get('__name__')}.{frame.f_code.co_name}"
            if called.startswith(libraries):
                reached.append(called.partition(".")[0])
                raise Mistake

        watcher_before = sys.getprofile()
        sys.setprofile(watch)  # which sees every call, by whatever name or object it is made
        try:
            result = function(*arguments)
            if isinstance(result, Iterator):  # which does its work only when it is read
                result = list(result)
        except NotImplementedError:
            raise Mistake(f"`{label}` still has a `raise NotImplementedError()` to replace.") from None
        finally:
            sys.setprofile(watcher_before)
            if reached:
                raise Mistake(
                    f"`{label}` calls {reached[0]}, which is out of reach while a test runs. "
                    "The task is to work it out yourself, with plain Python, `math` and NumPy."
                ) from None
        expect(result is not None, f"`{label}` gave None. Is a `return` missing?")
        return result

    return call


def numbers_in(answer: object, shape: tuple[int, ...], wanted: str) -> Any:
    """An answer as an array, from any kind of sequence. A length of -1 in `shape` is any length."""
    try:
        items: Any = list(answer) if shape else answer  # type: ignore[call-overload]
        numbers = np.array(items, dtype=float)
    except (TypeError, ValueError):
        raise Mistake(f"Give {wanted}, not {shown(answer)}.") from None
    if shape and not numbers.size:
        return numbers.reshape(0, *shape[1:])
    fits = len(numbers.shape) == len(shape) and all(map(lambda a, b: b in (a, -1), numbers.shape, shape))
    expect(fits, f"Give {wanted}, not {shown(answer)}.")
    return numbers


def number_from(function: Callable[..., Any], libraries: tuple[str, ...] = LIBRARIES) -> Callable[..., float]:
    """As `own_work`, for a function that gives one number."""
    call = own_work(function, libraries)
    return lambda *arguments: float(numbers_in(call(*arguments), (), "one number"))


def close(yours: Any, right: Any) -> bool:
    return np.shape(yours) == np.shape(right) and np.allclose(yours, right, rtol=1e-9, atol=1e-9)
