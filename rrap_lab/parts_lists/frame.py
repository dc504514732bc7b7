"""The DataFrame reader."""

from collections.abc import Mapping

import pandas as pd

from rrap_core._plumbing.checks import shown
from rrap_core.errors import InputError
from rrap_lab.parts_lists.headings import is_heading, read_heading
from rrap_lab.parts_lists.sheet import Sheet, count_filled, listed, tidy


def read_frame(frame: object, choices: Mapping[str, str]) -> Sheet:
    """The cells of a DataFrame. A missing value is an empty cell, and the index may hold the names."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"expected a pandas DataFrame with a row per subsystem, not {shown(frame)}")
    header = list(frame.columns)
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    for level in reversed(range(frame.index.nlevels)):
        labels = frame.index.get_level_values(level)
        own = {heading.key for heading in map(read_heading, header) if not heading.rank}
        key = read_heading(labels.name).key
        is_chosen = any(is_heading(labels.name, typed) for typed in choices.values())
        holds_names = level == 0 and "name" not in (*own, *choices) and labels.inferred_type == "string"
        if holds_names or ((is_chosen or key) and key not in own - {None} and labels.name not in header):
            header = ["name" if holds_names and not is_chosen else labels.name, *header]
            for label, row in zip(labels, rows, strict=True):
                row.insert(0, None if pd.isna(label) else label)
    grid = [(label, list(map(tidy, row))) for label, row in zip(frame.index, rows, strict=True)]
    if empty := [label for label, cells in zip(frame.index, rows, strict=True) if not count_filled(cells)]:
        cause = "pandas reads an error value such as #N/A as empty, so a part may have been lost"
        advice = 'if none was, use frame.dropna(how="all")'
        raise InputError(f"the DataFrame, row {listed(empty)}: it is empty; {cause}; {advice}")
    filled = [(label, cells) for label, cells in grid if count_filled(cells)]
    return Sheet("the DataFrame", [("of headings", list(map(tidy, header))), *filled])
