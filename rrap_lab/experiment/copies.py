"""Runs that are copies of each other, as a function with a fixed seed makes them. They count as one."""

from collections.abc import Sequence

import pandas as pd

COPY_OF = "copy_of"  # the column, in a table of runs, that gives a copy the number of the run that it repeats


def originals_of(trails: Sequence[str]) -> list[int | None]:
    """For each run, the first earlier one that evaluated the same designs. An empty trail is unknown."""
    first: dict[str, int] = {}
    originals: list[int | None] = []
    for number, trail in enumerate(trails):
        originals.append(first.get(trail) if trail else None)
        first.setdefault(trail, number)
    return originals


def without_copies(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[runs[COPY_OF].isna()] if COPY_OF in runs else runs


def copies_note(runs: pd.DataFrame) -> str:
    """What to say of one algorithm's runs on one problem, if some are copies."""
    distinct = len(without_copies(runs))
    if distinct == len(runs):
        return ""
    algorithm = runs["algorithm"].iloc[0]
    return f"the {len(runs)} runs of {algorithm} count as {distinct}: they evaluated the same designs"
