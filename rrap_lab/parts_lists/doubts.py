"""All that must be settled before a table can be read, in one refusal, and the flags that settle it."""

import re
import shlex
from collections import defaultdict

from rrap_core._plumbing.checks import shown
from rrap_core.errors import InputError
from rrap_lab.parts_lists.sheet import listed

_MOST_SHOWN = 20
_IN_PYTHON = {
    "--ignore": '--ignore X is ignore=["X"]',
    "--column": '--column key=X is columns={"key": "X"}',
    "--mission-time": '--mission-time X is mission_time="X"',
}


class Doubts:
    """The doubts about one file. The same doubt about several rows is told once."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._rows: dict[tuple[object, str], list[str]] = defaultdict(list)

    def add(self, text: str, *rows: object, heading: object = None) -> None:
        self._rows[heading, text] += map(str, rows)

    def refuse_any(self) -> None:
        if self._rows:
            raise self.refusal()

    def refusal(self) -> InputError:
        lines = [f"{_place(rows, heading)}: {text}" for (heading, text), rows in self._rows.items()]
        if len(lines) == 1:
            message = f"{self._source}, {lines[0]}"
        else:
            message = "\n- ".join(
                [f"{self._source} has {len(lines)} things to settle:", *lines[:_MOST_SHOWN]]
            )
        if len(lines) > _MOST_SHOWN:
            message += f"\n- and {len(lines) - _MOST_SHOWN} more"
        if keywords := [keyword for flag, keyword in _IN_PYTHON.items() if flag in message]:
            message += f"\nIn Python, {', and '.join(keywords)}."
        return InputError(message)


def _place(rows: list[str], heading: object) -> str:
    places = []
    if rows:
        places.append(f"{'rows' if len(rows) > 1 else 'row'} {listed(rows, show=str)}")
    if heading is not None:
        places.append(f"column {shown(heading)}")
    return ", ".join(places)


def choosing(key: str, heading: object) -> str:
    """The flag that reads a column as a key."""
    return f"--column {_quoted(f'{key}={heading}')}"


def ignoring(heading: object) -> str:
    """The flag that dismisses a column."""
    return f"--ignore {_quoted(str(heading))}"


def _quoted(argument: str) -> str:
    argument = " ".join(argument.split())
    is_plain = not re.search(r'["`!\\]|\$[^)\] ]', argument)  # then double quotes do, in Windows too
    if is_plain and re.search(r"[^\w=]", argument):
        return f'"{argument}"'
    return shlex.quote(argument)
