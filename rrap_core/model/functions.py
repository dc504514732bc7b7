"""A user's own functions, in place of a law, a cost or the use of a resource. Every value is checked."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NoReturn

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_core._plumbing.checks import LARGEST, shown
from rrap_core._plumbing.fingerprint import fingerprint
from rrap_core.errors import InputError

CURVES = ("unreliability", "cost")  # these take n and r, and the others only n
SAMPLES = 17  # of r on each of two scales, to see that a curve runs the right way
RELATIVE_NOISE = 1e-9  # a curve may run the wrong way by this share, which is put down to rounding
CHANCE_NOISE = 1e-14  # and a chance that was found as 1 - R may be out by this much


@dataclass(frozen=True)
class Unsaved:
    """Stands for a function in a problem that was loaded from saved results, which hold no code."""

    name: str
    fingerprint: str | None

    def __call__(self, *arguments: float) -> NoReturn:
        raise InputError(f"the function {self.name} was not saved with the results")


class Function:
    """The function that a part gives for one key. `place` names the subsystem and the part in messages."""

    def __init__(self, key: str, function: Callable[..., Any], place: str) -> None:
        self.key = key
        self.function = function
        self.place = place
        self.most = 1.0 if key == "unreliability" else LARGEST

    def __call__(self, *arguments: float) -> float:
        try:
            value = self.function(*arguments)
        except Exception as error:
            what = f"raised {type(error).__name__}: {error}"
            if isinstance(error, TypeError) and self.key not in CURVES:
                what += "; a function for a resource is given only n"
            raise self._fault(arguments, what) from error
        if isinstance(value, float) and 0.0 <= value <= self.most:
            return value
        return self._as_number(value, arguments)

    def _as_number(self, value: Any, arguments: tuple[float, ...]) -> float:
        if isinstance(value, complex | np.complexfloating):  # `float` would drop half of NumPy's
            raise self._fault(arguments, "gave a complex number, as a power of a negative one does")
        try:
            number = math.nan if isinstance(value, str | bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if self.key == "unreliability":
            noise = CHANCE_NOISE
            wanted = "a chance from 0 to 1"
        else:
            noise = 0.0
            wanted = f"a number from 0 to {self.most:g}"
        if not -noise <= number <= self.most + noise:
            raise self._fault(arguments, f"gave {shown(value)}; it must give {wanted}")
        return min(max(number, 0.0), self.most)

    def _call_text(self, arguments: tuple[float, ...]) -> str:
        named = [f"{name}={shown(value)}" for name, value in zip("nr", arguments, strict=False)]
        return f"{self.key}({', '.join(named)})"

    def _fault(self, arguments: tuple[float, ...], what: str) -> InputError:
        return InputError(f"{self.place}: {self._call_text(arguments)} {what}", self.key)

    def check_curve(self, n: int, r: Floats, values: Floats) -> None:
        """Refuse values, over rising r, in which the unreliability rises or the cost falls."""
        values = np.asarray(values)
        if self.key == "unreliability":
            slip = values - np.minimum.accumulate(values) - CHANCE_NOISE
            rule = "the unreliability must not rise with r (is this the reliability?)"
        else:
            slip = np.maximum.accumulate(values) - values
            rule = "the cost must not fall as r rises"
        wrong = np.flatnonzero(slip > RELATIVE_NOISE * values)
        if len(wrong):
            later = wrong[0]
            before = values[:later]
            earlier = before.argmin() if self.key == "unreliability" else before.argmax()
            second = f"{self._call_text((n, r[later]))} gave {shown(values[later])}"
            raise self._fault((n, r[earlier]), f"gave {shown(values[earlier])}, but {second}; {rule}")

    def sample_curve(self, n: int, r_min: float, r_max: float) -> None:
        """Check the curve at even steps of r, and at even steps of the logarithm of 1 - r."""
        even = np.linspace(r_min, r_max, SAMPLES)
        near_one = 1 - np.geomspace(1 - r_min, 1 - r_max, SAMPLES)[1:-1]
        r = np.union1d(even, near_one.clip(r_min, r_max))
        self.check_curve(n, r, np.array([self(n, value) for value in r.tolist()]))

    @property
    def is_unsaved(self) -> bool:
        return isinstance(self.function, Unsaved)

    @property
    def name(self) -> str:
        """What the user called it."""
        function = self.function
        if isinstance(function, Unsaved):
            return function.name
        while isinstance(function, partial):
            function = function.func
        return getattr(function, "__name__", type(function).__name__)

    def fingerprint(self) -> str | None:
        """A digest of its code and of all that it reads, as they are now. None if there can be none."""
        if isinstance(self.function, Unsaved):
            return self.function.fingerprint
        return fingerprint(self.function)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Function):
            return NotImplemented
        if self.function == other.function:
            return True
        digest = self.fingerprint()
        return digest is not None and digest == other.fingerprint()

    def __hash__(self) -> int:
        return hash(self.key)

    def __repr__(self) -> str:
        return f"<function {self.name}>"
