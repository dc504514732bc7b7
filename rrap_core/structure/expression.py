"""Structure expressions such as `series(pump, k_of_n(2, a, b, "fan 3"))`, parsed into a tree."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from rrap_core._plumbing.checks import clean_name, shown
from rrap_core.errors import InputError, unknown

MAX_NESTING = 500
MAX_TERMS = 100_000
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


def parse(text: str) -> Tree:
    """The tree of an expression. Nothing in the text is ever run."""

    def mistake(what: str, position: int) -> InputError:
        place = f"character {position + 1}, {shown(text[position:][:30])}" if text[position:] else "its end"
        return InputError(f"structure, at {place}: {what}")

    calls: list[tuple[str, int, list[Tree]]] = [("", 0, [])]  # function, position, parts so far
    wants_part, word, start = True, "", 0
    for number, token in enumerate(_TOKEN.finditer(text)):
        mark, position, parts = token["mark"], token.start(), calls[-1][2]
        if number > 2 * MAX_TERMS:
            raise InputError(f"structure has more than {MAX_TERMS:,} terms, the limit")
        if token["stray"]:
            raise mistake("this quote is never closed", position)
        if not mark and wants_part:
            quote = token[0][0] if token["quoted"] else ""
            name = token[0][1:-1].replace(2 * quote, quote) if quote else token[0]
            if not name.strip():
                raise mistake("the name is empty", position)
            parts.append(clean_name(name))
        elif mark == "(" and word:
            if word.lower() not in FUNCTIONS:
                raise mistake(f"{unknown('function', word, FUNCTIONS)} (quote a name with brackets)", start)
            if len(calls) > MAX_NESTING:
                raise mistake(f"nesting is deeper than {MAX_NESTING} levels, the limit", start)
            parts.pop()
            calls.append((word.lower(), start, []))
        elif mark == ")" and len(calls) > 1 and parts:
            function, opened, _ = calls.pop()
            k = 1 if function == "parallel" else len(parts)
            if function == "k_of_n":
                first = parts.pop(0)
                k = int(first) if isinstance(first, str) and first.isdecimal() else 0
                if not 1 <= k <= len(parts):
                    rule = f"how many of its {len(parts)} parts must work, from 1 to {len(parts)}"
                    raise mistake(f"k_of_n starts with {rule}, as in k_of_n(2, a, b, c)", opened)
            calls[-1][2].append(Gate(k, tuple(parts)))
        elif mark != "," or wants_part or len(calls) == 1:
            wanted = "',' or ')'" if len(calls) > 1 else "nothing more; join parts with series(...)"
            raise mistake(f"expected {'a name' if wants_part else wanted}", position)
        wants_part, word, start = mark in ("(", ","), (token["bare"] or "").strip(), position
    if len(calls) > 1:
        raise mistake("this bracket is never closed; add ')'", calls[-1][1])
    if wants_part:
        raise mistake("expected a name, or series(...), parallel(...) or k_of_n(...)", len(text))
    return calls[0][2][0]
