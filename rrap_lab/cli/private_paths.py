"""Take the names of the user's folders out of an executed notebook, which is made to be sent on."""

import json
import os
import re
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any
from urllib.parse import quote

from rrap_core._plumbing.shipped import PACKAGE
from rrap_lab.show.rendering import html_text

_SPELLINGS: list[Callable[[str], str]] = [
    str,
    html_text,
    quote,
    lambda text: text.replace(os.sep, "/"),
    lambda text: repr(text)[1:-1],
    lambda text: repr(f'"{text}')[2:-1],  # between single quotes, with its own escaped
    lambda text: json.dumps(text, ensure_ascii=False)[1:-1],
    lambda text: text.encode("unicode_escape").decode().replace('"', r"\""),  # papermill's
]
# A path starts after no part of a longer one. A traceback puts a code for a colour before it.
_START = r"(?P<before>\x1b\[[\d;]*m|\\n|file://|(?<![\w./+~]))"
_END = r"(?:(?<=[/\\>])|(?![\w-]))"


def hide_folders(notebook: Any, folders: Iterable[Path], files: Iterable[str]) -> None:
    """Shorten each path in one of these folders, and name each of these files without its folder.

    The working folder, the home folder and Python's own folders are always hidden.
    """
    hidden = _hider(_replacements(folders, files))
    notebook.metadata = _in_all_text(notebook.metadata, hidden)
    for cell in notebook.cells:
        if {"parameters", "injected-parameters"} & set(cell.metadata.get("tags", [])):
            cell.source = hidden(cell.source)
        if "outputs" in cell:
            cell.outputs = _in_all_text(cell.outputs, hidden)


def _replacements(folders: Iterable[Path], files: Iterable[str]) -> dict[str, str]:
    home = Path.home()
    places = [*folders, Path.cwd(), home, PACKAGE.parent, Path(sys.prefix), Path(sys.base_prefix)]
    replacements = {}
    for typed in files:
        file = Path(typed)
        places.append(file.expanduser().absolute().parent)
        if len(file.parts) > 1:
            replacements[typed] = replacements[str(file)] = file.name
    places += [place.resolve() for place in places]
    places += [
        "~" / place.relative_to(home) for place in places if home in place.parents
    ]  # as in a traceback
    for place in places:
        if place.name:  # the root says nothing, and would match everywhere
            replacements[f"{place}{os.sep}"] = ""
            replacements[str(place)] = "."
    return replacements


def _hider(replacements: dict[str, str]) -> Callable[[str], str]:
    spelt = {spell(old): spell(new) for old, new in replacements.items() for spell in _SPELLINGS}
    longest_first = sorted(spelt, key=len, reverse=True)
    choices = "|".join(map(re.escape, longest_first)).replace(r"\ ", r"[ \n]")  # a sentence may be wrapped
    pattern = re.compile(f"{_START}(?P<path>{choices}){_END}")

    def replace(match: re.Match[str]) -> str:
        return match["before"] + spelt.get(match["path"].replace("\n", " "), "")

    return lambda text: pattern.sub(replace, text)


def _in_all_text(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, str):
        return change(value)
    if isinstance(value, list):
        return [_in_all_text(item, change) for item in value]
    if isinstance(value, dict):
        for key in value.keys() - {"image/png", "bdata"}:  # long, and not text
            value[key] = _in_all_text(value[key], change)
    return value
