"""Marks for the functions that Numba compiles. Numba itself is loaded only when one must be."""

from collections.abc import Callable
from functools import update_wrapper
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar

from rrap_core.errors import is_interrupt

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

PLAIN_STEPS = 300_000  # of about a microsecond each: what a kernel may take as plain Python, in all
_LEAN, _INLINE = {"_nrt": False}, {"_nrt": False, "forceinline": True}


class Kernel(Generic[Arguments, Result]):
    """A function that is compiled at its first call."""

    def __init__(self, function: Callable[Arguments, Result], options: dict[str, Any]) -> None:
        update_wrapper(self, function)
        self.plain, self._options, self._plain_steps = function, options, 0
        self._dispatcher: Any = None
        self._versions: dict[bool, Any] = {}

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        self._dispatcher = self._dispatcher or self._compiled(for_python=True)
        try:
            return self._dispatcher(*args, **kwargs)
        except SystemError as error:  # how Ctrl-C can come out of compiled code
            if is_interrupt(error):
                raise KeyboardInterrupt from None
            raise

    def suited_to(self, steps: float) -> Callable[Arguments, Result]:
        """The plain function for a job of so many steps, until such jobs add up to more than compiling."""
        self._plain_steps += int(steps)
        return self if self._dispatcher or self._plain_steps > PLAIN_STEPS else self.plain

    def _compiled(self, for_python: bool) -> Any:
        """Numba's version, of a copy of the function that sees Numba's versions of those it calls.

        The one for other kernels has no wrapper to unpack Python's arguments, which is slow to compile.
        """
        from numba.core.compiler_lock import global_compiler_lock

        from rrap_core._plumbing.numba_setup import dispatcher_for

        with global_compiler_lock:
            if for_python not in self._versions:
                plain: Any = self.plain
                names = dict(plain.__globals__)
                for name in plain.__code__.co_names:
                    callee = getattr(names.get(name), "_kernel", names.get(name))
                    if isinstance(callee, Kernel):
                        names[name] = callee._compiled(for_python=False)
                copy = FunctionType(plain.__code__, names, plain.__name__, plain.__defaults__)
                if for_python:
                    copy.__qualname__ += "_for_python"  # so that the two are cached apart
                wrappers = {"no_cfunc_wrapper": True, "no_cpython_wrapper": not for_python}
                self._versions[for_python] = dispatcher_for(copy, self._options | wrappers)
        return self._versions[for_python]

    @property
    def _numba_type_(self) -> Any:  # lets other people's compiled code call it
        return self._compiled(for_python=False)._numba_type_

    def __reduce__(self) -> str:
        return self.plain.__name__


def kernel(function: Callable[Arguments, Result]) -> Kernel[Arguments, Result]:
    """Compile a function that may allocate arrays."""
    return Kernel(function, {})


def lean(function: Callable[Arguments, Result]) -> Kernel[Arguments, Result]:
    """Compile a function that allocates nothing, and so need not count references to its arrays."""
    return Kernel(function, _LEAN)


def inline(function: Callable[Arguments, Result]) -> Kernel[Arguments, Result]:
    """Compile a small `lean` function into its callers."""
    return Kernel(function, _INLINE)


def portable(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Leave a function as plain Python for Python's calls, and compile it for a kernel's, as `lean` does."""
    function._kernel = lean(function)  # type: ignore[attr-defined]
    return function


def portable_inline(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The same, compiled into the kernel that calls it."""
    function._kernel = inline(function)  # type: ignore[attr-defined]
    return function
