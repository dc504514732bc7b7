"""The errors that a user meets."""

import difflib
from collections.abc import Iterable

from rrap_core import _lab

MOST_LISTED = 20  # names in a message


class InputError(ValueError):
    """A mistake in a problem, a file or an argument. The message names the cause."""

    def __init__(self, message: str = "", key: str | None = None, index: int | None = None) -> None:
        super().__init__(message)
        self.key = key  # with the next, it lets a table trace the mistake to a cell
        self.index = index  # of the row, from 0

    def _render_traceback_(self) -> list[str]:
        return _lab.brief_traceback(self)


class InfeasibleError(InputError):
    """No design meets the limits, or a search found none that does."""


class MissingKey(InputError):
    """A subsystem lacks its cost, or a key that its other keys call for."""


class ClashingKeys(InputError):
    """A subsystem gives its cost or its life in two ways."""


class MisplacedKey(InputError):
    """A key of the whole problem stands among the limits, or in a subsystem."""


def closest(name: object, known: Iterable[str]) -> str | None:
    """The one of `known` that was probably meant."""
    by_lower = {option.lower(): option for option in known}
    close = difflib.get_close_matches(str(name).lower(), by_lower, n=1)
    return by_lower[close[0]] if close else None


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """The message for a name that is not among `known`, with the likely right one."""
    options = list(dict.fromkeys(known))
    if meant := closest(name, options):
        return f"unknown {kind} {name!r}; did you mean {meant!r}?"
    listed = [*options[:MOST_LISTED], "..."] if len(options) > MOST_LISTED else options
    return f"unknown {kind} {name!r}; choose from {', '.join(listed)}"


def is_interrupt(error: BaseException | None) -> bool:
    """Whether it is Ctrl-C, which a kernel or a module that is being imported can wrap in another error."""
    if isinstance(error, SystemError | ImportError | RuntimeError):
        return is_interrupt(error.__cause__ or error.__context__)
    return isinstance(error, KeyboardInterrupt)
