"""What a problem may say, but no answer could rest on. Each is refused with the edit that settles it."""

import math
from collections.abc import Sequence
from typing import NoReturn

from rrap_core._plumbing.checks import shown
from rrap_core.errors import InputError
from rrap_core.model.subsystem import Subsystem


def refuse_no_mission(subsystems: Sequence[Subsystem]) -> NoReturn:
    timed = next(subsystem.name for subsystem in subsystems if subsystem.has_timed_life)
    raise InputError(
        f"the mission time is missing: {timed!r} has a failure rate or a life, so say how long the "
        'system must run, as in mission_time = "1y", or --mission-time 1y on the command line',
        "mission_time",
    )


def refuse_another_mission(parts: Sequence[Subsystem], before: float | None, after: float | None) -> None:
    """A reliability that was quoted for one mission says nothing sure about another."""
    if before is None or after is None or math.isclose(before, after):
        return
    for part in parts:
        if part.reliability:
            raise InputError(
                f"the reliability of {part.name!r} is for mission_time = {shown(before)}, and does not "
                f"follow a change to {shown(after)}; give an mtbf in its place, or remove the first "
                "mission_time if the reliability holds for any mission",
                "mission_time",
            )


def refuse_free_units(parts: Sequence[Subsystem]) -> None:
    for part in parts:
        if part.price == 0 and not part.owned and not part.capped:
            label = f", part {part.part!r}" if part.part else ""
            raise InputError(
                f"subsystem {part.name!r}{label}: with a price of 0, any number of units is free; give its "
                "price, or owned for the units that you have, or n_max for the most that may be used",
                "price",
            )


def mix_is_idle(subsystems: Sequence[Subsystem]) -> bool:
    """Whether `mix` is set, but only where spares wait."""
    asked = [subsystem for subsystem in subsystems if subsystem.mix]
    return bool(asked) and all(subsystem.spares_wait for subsystem in asked)


def refuse_idle_mix(subsystems: Sequence[Subsystem]) -> None:
    if mix_is_idle(subsystems):
        strategy = next(subsystem.strategy for subsystem in subsystems if subsystem.mix)
        raise InputError(
            f"mix cannot go with strategy = {strategy!r}, whose units are all of one part; "
            "drop mix, or set strategy to choose, under which running units may mix",
            "mix",
        )
