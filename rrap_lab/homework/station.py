"""The tests of homework 1, which compare a student's model of a relay station with the library's."""

import math
from collections.abc import Callable, Iterable, Mapping
from itertools import product
from typing import Any

import numpy as np

from rrap_core._plumbing.checks import shown
from rrap_core.errors import InputError
from rrap_core.model.design import Design
from rrap_core.model.front import nondominated
from rrap_core.model.problem import Problem
from rrap_lab.homework.testing import Mistake, close, expect, number_from, numbers_in, own_work

KINDS = ("radio", "fan", "generator", "panel", "battery")
MOST_UNITS = 4
FANS_NEEDED = 2
# Each set of kinds that may be working, and a bit for each that keeps the station on the air.
_STATES = [[kind for bit, kind in enumerate(KINDS) if state >> bit & 1] for state in range(2 ** len(KINDS))]
_ON_AIR = [working for state, working in enumerate(_STATES) if 0x88808080 >> state & 1]
_TARGET_BELOW_BEST = 0.02
_FOREVER = 1e18  # an MTBF

Answer = Callable[..., Any]


def _alone(units: int, mission_time: str | None = None, **keys: float) -> float:
    """The reliability of a system of one subsystem."""
    content = {"subsystems": [{"name": "a", "price": 1, **keys}]}
    return Problem.from_dict(content, mission_time=mission_time).evaluate([units]).reliability


def _counts(design: Any) -> tuple[int, ...]:
    is_design = hasattr(design, "keys") and set(design.keys()) == set(KINDS)  # a row of a DataFrame too
    expect(is_design, f"A design is a dict with the keys {list(KINDS)}, not {shown(design)}.")
    counts = tuple(design[kind] for kind in KINDS)
    expect(
        all(n in range(1, MOST_UNITS + 1) for n in counts), f"Take one to four of each kind, not {design}."
    )
    expect(design["fan"] >= FANS_NEEDED, f"{design} has too few fans.")
    return tuple(map(int, counts))


def _design(counts: Iterable[int]) -> dict[str, int]:
    return dict(zip(KINDS, counts, strict=True))


class StationTests:
    """The tests of homework 1, for one student's station. `target` is what its owner wants."""

    def __init__(
        self, price: dict[str, int], weight: dict[str, int], mtbf: dict[str, int], days: int, payload: int
    ) -> None:
        self._price = dict(price)
        self._weight = dict(weight)
        self._mtbf = dict(mtbf)
        self._days = days
        self._payload = payload
        station = self._station(mtbf)
        every = (n for n in product(range(1, MOST_UNITS + 1), repeat=len(KINDS)) if n[1] >= FANS_NEEDED)
        self._designs = {counts: station.evaluate(counts) for counts in every}
        self._flown = [design for design in self._designs.values() if design.feasible]
        self.target = round(max(design.reliability for design in self._flown) - _TARGET_BELOW_BEST, 2)

    def _station(self, mtbf: Mapping[str, float]) -> Problem:
        rows = [
            {
                "name": kind,
                "price": self._price[kind],
                "weight": self._weight[kind],
                "mtbf": mtbf[kind],
                "required": FANS_NEEDED if kind == "fan" else 1,
            }
            for kind in KINDS
        ]
        content = {"subsystems": rows, "paths": _ON_AIR, "mission_time": f"{self._days}d"}
        return Problem.from_dict(content, n_max=MOST_UNITS, max_weight=self._payload)

    def test_unit(self, unit_reliability: Answer) -> None:
        yours = number_from(unit_reliability)
        expect(close(yours(1000, 0), 1), "A unit is certain to last a winter of no days.")
        expect(yours(1000, 50) < yours(1000, 5), "A longer winter must be harder to last.")
        expect(not close(yours(1000, 1000), 1 / math.e), "You compare days with hours.")
        for mtbf in self._mtbf.values():
            right = _alone(1, f"{self._days}d", mtbf=mtbf)
            expect(close(yours(mtbf, self._days), right), f"Wrong for {self._days} days and {mtbf} hours.")
        print("Task 1 passes.")

    def test_subsystem(self, subsystem_reliability: Answer) -> None:
        yours = number_from(subsystem_reliability)
        expect(close(yours(0.9, 1, 1), 0.9), "One unit alone is as reliable as that unit.")
        expect(close(yours(0.9, 2, 2), 0.81), "If two of two are required, both must last.")
        expect(close(yours(1.0, 3, 2), 1), "Perfect units cannot fail. Is *more* than enough counted?")
        for n, required in (2, 1), (4, 1), (3, 2), (4, 2), (7, 4):
            expect(
                close(yours(0.7, n, required), _alone(n, reliability=0.7, required=required)),
                f"Wrong when {required} of {n} are required. In how many ways can the survivors be chosen?",
            )
        print("Task 2 passes.")

    def test_structure(self, structure: object) -> None:
        expect(isinstance(structure, str), "`structure` must be a text, between quotes.")
        blocks = [{"name": kind, "price": 1, "reliability": 0.5, "n_min": 0} for kind in KINDS]
        try:
            drawn = Problem.from_dict({"subsystems": blocks, "structure": structure})
        except InputError as error:
            raise Mistake(f"Your structure cannot be read: {error}.") from None
        for working in _STATES[1:]:
            is_on = drawn.evaluate([int(kind in working) for kind in KINDS]).reliability > 0
            expect(
                is_on == (working in _ON_AIR),
                f"With {', '.join(working)} working and nothing else, your station is "
                f"{'on' if is_on else 'off'} the air, and the real one is not. Read its description again.",
            )
        print("Task 3 passes.")

    def test_reliability(self, reliability: Answer) -> None:
        yours = number_from(reliability)
        trial = (2, 3, 1, 2, 3)
        perfect = dict.fromkeys(KINDS, _FOREVER)
        expect(
            close(yours(_design(trial), dict(perfect)), 1),
            "With units that never fail, R is 1. Do you use `mtbf`, not `MTBF`? "
            "Do you add chances that overlap?",
        )
        for fallible in ["radio"], ["fan"], ["generator", "panel"], ["generator", "battery"], KINDS:
            lives = perfect | {kind: self._mtbf[kind] for kind in fallible}
            right = self._station(lives).evaluate(trial).reliability
            expect(
                close(yours(_design(trial), lives), right),
                f"Wrong for {_design(trial)}, when all that can fail is: {', '.join(fallible)}.",
            )
        for counts in product([2, 4], repeat=len(KINDS)):
            right = self._designs[counts].reliability
            expect(close(yours(_design(counts), dict(self._mtbf)), right), f"Wrong for {_design(counts)}.")
        print("Task 4 passes.")

    def test_feasible(self, cost: Answer, feasible_designs: Answer) -> None:
        listing = own_work(feasible_designs)
        weights = sorted(design.weight for design in self._designs.values())
        just_reached = weights[len(weights) // 2]
        for payload in weights[-1] + 1, self._payload, just_reached:
            designs = listing(payload)
            expect(
                isinstance(designs, list | tuple | np.ndarray),
                f"Give a list of designs, not {shown(designs)}.",
            )
            listed = set(map(_counts, designs))
            expect(len(listed) == len(designs), "A design is listed twice.")
            expect(
                payload <= weights[-1] or len(listed) == len(weights),
                "With no limit on weight, some designs are missing. Where does `range` stop?",
            )
            for counts, design in self._designs.items():
                expect(
                    (counts in listed) == (design.weight <= payload),
                    f"Wrong for {_design(counts)} ({design.weight:g} kg) with a payload of {payload:g} kg.",
                )
        your_cost = number_from(cost)
        for counts, design in self._designs.items():
            expect(close(your_cost(_design(counts)), design.cost), f"The cost of {_design(counts)} is wrong.")
        print("Task 5 passes.")

    def test_front(self, pareto_front: Answer) -> None:
        call = own_work(pareto_front)

        def yours(*points: tuple[float, float]) -> list[tuple[float, float]]:
            return list(map(tuple, numbers_in(call(list(points)), (-1, 2), "pairs (cost, reliability)")))

        cheap, dear, good, poor = (1, 0.5), (2, 0.9), (1, 0.9), (2, 0.5)
        expect(yours(cheap) == [cheap], "A point does not dominate itself.")
        expect(yours(good, poor) == [good], "Low cost is good, and high reliability is good.")
        expect(yours(dear, cheap) == [cheap, dear], "Keep both of a trade-off, cheaper first.")
        expect(yours(cheap, good) == yours(good, cheap) == [good], "What if two points cost the same?")
        expect(yours(dear, good) == [good], "What if two points are equally reliable?")
        expect(yours(cheap, cheap) == [cheap], "What if a point comes twice?")
        points = np.array([(design.cost, design.reliability) for design in self._flown])
        right = points[nondominated(points[:, 0], points[:, 1], 1 - points[:, 1])]
        front = yours(*map(tuple, points.tolist()))
        expect(len(front) <= len(right), "On your station, you keep points that are dominated.")
        expect(len(front) >= len(right), "On your station, you drop points that nothing dominates.")
        expect(close(front, right), "This is not your station's front.")
        print("Task 6 passes.")

    def _chosen(self, choice: object) -> Design:
        chosen = self._designs[_counts(choice)]
        expect(chosen.feasible, "The helicopter cannot carry your `choice`.")
        expect(chosen.reliability >= self.target, "Your `choice` misses the owner's target.")
        least = min(design.cost for design in self._flown if design.reliability >= self.target)
        expect(chosen.cost <= least, "A cheaper design than your `choice` reaches the target.")
        return chosen

    def test_choice(self, choice: object) -> None:
        self._chosen(choice)
        print("Your choice is the cheapest of all that reach the target.")

    def test_upgrade(self, choice: object, upgrade: object) -> None:
        chosen = self._chosen(choice)
        expect(isinstance(upgrade, str) and upgrade in KINDS, f"`upgrade` must be one of {list(KINDS)}.")
        doubled = {
            kind: self._station(self._mtbf | {kind: 2 * self._mtbf[kind]}).evaluate(chosen.n).reliability
            for kind in KINDS
        }
        is_best = close(doubled[str(upgrade)], max(doubled.values()))
        expect(is_best, "Another kind gains more. Double one MTBF at a time.")
        print("Task 7 passes.")
