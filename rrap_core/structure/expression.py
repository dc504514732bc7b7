"""Structure expressions such as `series(pump, k_of_n(2, a, b, "fan 3"))`, parsed into a tree."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from rrap_core._plumbing.checks import clean_name, shown
from rrap_core.errors import InputError, unknown

MAX_NESTING = 500
MAX_TERMS = 100_000
SHOWN_CHARACTERS = 30  # of the text, from a mistake on
FUNCTIONS = ("series", "parallel", "k_of_n")

_TOKEN = re.compile(
    r"""(?P<mark>[(),])
    | (?P<quoted>"(?:[^"]|"")*+" | '(?:[^']|'')*+' | [“„][^“”]*+[”“] | ‘[^’]*+’)
    | (?P<bare>[^\s(),"'“„‘][^(),"]*+)
    | (?P<stray>\S)""",
    re.VERBOSE,
)


class Gate(NamedTuple):
    """Works while at least k of its parts work: k = 1 is parallel, k = len(parts) is series."""

    k: int
    parts: tuple[Tree, ...]


Tree = Gate | str


def leaves(tree: Tree) -> Iterator[str]:
    """The names in a tree from left to right, with repeats."""
    stack = [tree]
    while stack:
        top = stack.pop()
        if isinstance(top, str):
            yield top
        else:
            stack.extend(reversed(top.parts))


class _Call(NamedTuple):
    """A bracket that is still open."""

    function: str
    position: int
    parts: list[Tree]  # so far


def parse(text: str) -> Tree:
    """The tree of an expression. Nothing in the text is ever run."""
    calls = [_Call("", 0, [])]
    wants_part = True
    previous = None
    for number, token in enumerate(_TOKEN.finditer(text)):
        mark = token["mark"]
        parts = calls[-1].parts
        is_in_brackets = len(calls) > 1
        if number > 2 * MAX_TERMS:
            raise InputError(f"structure has more than {MAX_TERMS:,} terms, the limit")
        if token["stray"]:
            raise _mistake(text, token.start(), "this quote is never closed")
        if not mark and wants_part:
            parts.append(_name(token))
        elif mark == "(" and previous and previous["bare"]:
            parts.pop()  # it was no subsystem's name, but a function's
            calls.append(_opened(previous, depth=len(calls)))
        elif mark == ")" and is_in_brackets and parts:
            gate = _gate(text, calls.pop())
            calls[-1].parts.append(gate)
        elif wants_part:
            raise _mistake(text, token.start(), "expected a name")
        elif not is_in_brackets:
            raise _mistake(text, token.start(), "expected nothing more; join parts with series(...)")
        elif mark != ",":
            raise _mistake(text, token.start(), "expected ',' or ')'")
        wants_part = mark in ("(", ",")
        previous = token
    if len(calls) > 1:
        raise _mistake(text, calls[-1].position, "this bracket is never closed; add ')'")
    if wants_part:
        raise _mistake(text, len(text), "expected a name, or series(...), parallel(...) or k_of_n(...)")
    return calls[0].parts[0]


def _mistake(text: str, position: int, what: str) -> InputError:
    rest = text[position : position + SHOWN_CHARACTERS]
    place = f"character {position + 1}, {shown(rest)}" if rest else "its end"
    return InputError(f"structure, at {place}: {what}")


def _name(token: re.Match[str]) -> str:
    name = token[0]
    if token["quoted"]:
        quote = name[0]
        name = name[1:-1].replace(2 * quote, quote)
    if not name.strip():
        raise _mistake(token.string, token.start(), "the name is empty")
    return clean_name(name)


def _opened(token: re.Match[str], depth: int) -> _Call:
    word = token[0].strip()
    if word.lower() not in FUNCTIONS:
        what = f"{unknown('function', word, FUNCTIONS)} (quote a name with brackets)"
        raise _mistake(token.string, token.start(), what)
    if depth > MAX_NESTING:
        what = f"nesting is deeper than {MAX_NESTING} levels, the limit"
        raise _mistake(token.string, token.start(), what)
    return _Call(word.lower(), token.start(), [])


def _gate(text: str, call: _Call) -> Gate:
    if call.function == "parallel":
        return Gate(1, tuple(call.parts))
    if call.function == "series":
        return Gate(len(call.parts), tuple(call.parts))
    first, *parts = call.parts
    k = int(first) if isinstance(first, str) and first.isdecimal() else 0
    if not 1 <= k <= len(parts):
        rule = f"how many of its {len(parts)} parts must work, from 1 to {len(parts)}"
        raise _mistake(text, call.position, f"k_of_n starts with {rule}, as in k_of_n(2, a, b, c)")
    return Gate(k, tuple(parts))
