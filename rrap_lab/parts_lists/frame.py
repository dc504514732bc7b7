"""The DataFrame reader."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from rrap_core._plumbing.checks import shown
from rrap_core.errors import InputError
from rrap_lab.parts_lists.headings import is_heading, read_heading
from rrap_lab.parts_lists.sheet import Sheet, count_filled, tidy


def read_frame(frame: object, choices: Mapping[str, str]) -> Sheet:
    """The cells of a DataFrame. A missing value is an empty cell, and the index may hold the names."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"expected a pandas DataFrame with a row per subsystem, not {shown(frame)}")
    header = list(frame.columns)
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    for level in reversed(range(frame.index.nlevels)):
        labels = frame.index.get_level_values(level)
        if heading := _index_heading(labels, level, header, choices):
            header.insert(0, heading)
            for label, row in zip(labels, rows, strict=True):
                row.insert(0, None if pd.isna(label) else label)
    grid = [("of headings", list(map(tidy, header)))]
    for label, row in zip(frame.index, rows, strict=True):
        if not count_filled(row):
            cause = "pandas reads an error value such as #N/A as empty, so a part may have been lost"
            advice = 'if none was, use frame.dropna(how="all")'
            raise InputError(f"the DataFrame, row {label}: it is empty; {cause}; {advice}")
        if count_filled(cells := list(map(tidy, row))):
            grid.append((label, cells))
    return Sheet("the DataFrame", grid)


def _index_heading(labels: pd.Index, level: int, header: list[Any], choices: Mapping[str, str]) -> Any:
    """The heading under which a level of the index is read as a column, or None if it is not."""
    given = {heading.key for heading in map(read_heading, header) if heading.key and not heading.rank}
    is_chosen = any(is_heading(labels.name, typed) for typed in choices.values())
    lacks_names = "name" not in given and "name" not in choices
    if level == 0 and lacks_names and labels.inferred_type == "string":
        return labels.name if is_chosen else "name"
    key = read_heading(labels.name).key
    is_new = key not in given and labels.name not in header
    return labels.name if (is_chosen or key) and is_new else None
