"""Marks for the functions that Numba compiles. Numba itself is loaded only when one must be."""

import threading
from collections.abc import Callable
from functools import update_wrapper
from types import FunctionType
from typing import Any, Generic, ParamSpec, TypeVar

from rrap_core.errors import is_interrupt

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

PLAIN_STEPS = 300_000  # of about a microsecond each: what a kernel may take as plain Python, in all
_LEAN = {"_nrt": False}  # private to Numba: it turns off the counting of references to arrays
_INLINE = _LEAN | {"forceinline": True}
_making_a_version = threading.RLock()


class Kernel(Generic[Arguments, Result]):
    """A function that is compiled at its first call."""

    def __init__(self, function: Callable[Arguments, Result], options: dict[str, Any]) -> None:
        update_wrapper(self, function)
        self.plain = function
        self._options = options
        self._plain_steps = 0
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
        if self._dispatcher or self._plain_steps > PLAIN_STEPS:
            return self
        return self.plain

    def _compiled(self, for_python: bool) -> Any:
        """Numba's version. The one for other kernels has no wrapper for Python, which is slow to compile."""
        from rrap_core._plumbing.numba_setup import dispatcher_for

        with _making_a_version:
            if for_python not in self._versions:
                function = self._calling_compiled()
                if for_python:
                    function.__qualname__ += "_for_python"  # so that the two are cached apart
                wrappers = {"no_cfunc_wrapper": True, "no_cpython_wrapper": not for_python}
                self._versions[for_python] = dispatcher_for(function, self._options | wrappers)
        return self._versions[for_python]

    def _calling_compiled(self) -> FunctionType:
        """A copy of the function that sees Numba's versions of those that it calls."""
        plain: Any = self.plain
        names = dict(plain.__globals__)
        for name in plain.__code__.co_names:
            callee = getattr(names.get(name), "_kernel", names.get(name))
            if isinstance(callee, Kernel):
                names[name] = callee._compiled(for_python=False)
        return FunctionType(plain.__code__, names, plain.__name__, plain.__defaults__)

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
    options = _LEAN | {"forceinline": False}  # or it would inherit that from an `inline` caller
    function._kernel = Kernel(function, options)  # type: ignore[attr-defined]
    return function


def portable_inline(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The same, compiled into the kernel that calls it."""
    function._kernel = inline(function)  # type: ignore[attr-defined]
    return function
