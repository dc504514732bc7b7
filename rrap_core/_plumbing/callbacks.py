"""The one way from a kernel to a Python function.

The kernel takes the GIL and calls the function as Python itself would, so whatever that raises, Ctrl-C
included, comes out of the kernel unchanged. A ctypes callback would print it and carry on.
"""

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from rrap_core._plumbing.compiled import Arguments, Result, lean

Callback = Callable[[int, float], float]  # a kernel trusts it to give a float


class Callbacks(np.ndarray):
    """Functions as a kernel can take them: an array of their addresses, which keeps them alive."""

    functions: tuple[Callback | None, ...]

    def __new__(cls, functions: Sequence[Callback | None]) -> "Callbacks":
        addresses = np.array([id(function) for function in functions], np.int64).view(cls)
        addresses.functions = tuple(functions)
        return addresses

    def __array_finalize__(self, original: Any) -> None:
        self.functions = getattr(original, "functions", ())

    def __reduce__(self) -> Any:  # another process has other addresses
        return Callbacks, (self.functions,)


def call_back(callbacks: Any, index: int, n: int, r: float) -> float:
    """Call one of the `Callbacks`, from Python or from a kernel."""
    return callbacks.functions[index](int(n), float(r))


def _emit_call(context: Any, builder: Any, find: Any, types: Any, arguments: Any, result_type: Any) -> Any:
    """The machine code of a call with a tuple of numbers. `find` gives a new reference to the function."""
    builder.function.attributes.add("noinline")  # it would only swell the loops of problems that never call
    python = context.get_python_api(builder)
    gil = python.gil_ensure()
    function = find(python)
    boxed = python.from_native_value(types, arguments)
    result = python.call(function, boxed)
    python.decref(boxed)
    python.decref(function)
    has_raised = builder.icmp_unsigned("==", result, python.get_null_object())
    with builder.if_then(has_raised, likely=False):
        python.gil_release(gil)
        context.call_conv.return_exc(builder)
    value = python.to_native_value(result_type, result).value
    python.decref(result)
    python.gil_release(gil)
    return value


@cache
def _compiled(function: Callable[..., Any]) -> Any:
    """Numba's version, which the cache keeps alive."""
    import numba

    options: dict[str, Any] = {"forceinline": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(**options)(function)


class _CallAt:
    """In a kernel, it calls the function at an address with a tuple. Numba is loaded only to compile that."""

    @cached_property
    def _numba_type_(self) -> Any:
        import numba
        from numba.extending import intrinsic

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            def find(python: Any) -> Any:
                function = builder.inttoptr(values[0], python.pyobj)
                python.incref(function)
                return function

            return _emit_call(context, builder, find, signature.args[1], values[1], numba.float64)

        call: Any = intrinsic(lambda _, address, arguments: (numba.float64(address, arguments), emit))
        return numba.typeof(_compiled(lambda address, arguments: call(address, arguments)))


_call_at: Any = _CallAt()


@lean
def _call_back_compiled(callbacks: Any, index: int, n: int, r: float) -> float:
    return _call_at(callbacks[index], (n, r))


call_back._kernel = _call_back_compiled  # type: ignore[attr-defined]  # as `portable` marks a function


class _ThroughPython:
    def __init__(self, function: Callable[..., Any], results: int) -> None:
        self._function = function
        self._results = results

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._function(*arguments, **keywords)

    @cached_property
    def _numba_type_(self) -> Any:
        import numba
        from numba.extending import intrinsic

        result_type = numba.types.UniTuple(numba.float64, self._results)

        def find(python: Any) -> Any:
            return python.unserialize(python.serialize_object(self._function))  # by its name

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return _emit_call(context, builder, find, signature.args[0], values[0], result_type)

        call: Any = intrinsic(lambda _, arguments: (result_type(arguments), emit))
        return numba.typeof(_compiled(lambda *arguments: call(arguments)))


def through_python(function: Callable[Arguments, Result], results: int) -> Callable[Arguments, Result]:
    """A function of ours, from numbers to so many floats, that a kernel calls without linking it in."""
    return _ThroughPython(function, results)
