"""Reduced, ordered binary decision diagrams, built from trees of gates."""

import heapq
from collections import defaultdict
from collections.abc import Generator, Sequence
from typing import Any

import numpy as np

from rrap_core._plumbing.arrays import Ints
from rrap_core.errors import InputError
from rrap_core.structure.evaluation import FAILED, WORKING
from rrap_core.structure.expression import Tree, leaves

MAX_NODES = 100_000
MAX_STEPS = 600_000

BOTTOM = 1 << 60  # the level of the two outcomes, below every subsystem's

Call = Generator[Any, Any, Any]


def run(call: Call) -> Any:
    """Run a recursion of any depth, written as a generator that yields its own calls."""
    stack = [call]
    result = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as finished:
            stack.pop()
            result = finished.value
    return result


class Diagram:
    """A store of nodes. Subsystems are tested in the order in which it first meets them."""

    def __init__(self) -> None:
        self._levels: dict[str, int] = {}
        self._nodes = [(BOTTOM, FAILED, FAILED), (BOTTOM, WORKING, WORKING)]  # level, if failed, if working
        self._unique: dict[tuple[int, int, int], int] = {}
        self._choices: dict[tuple[int, int, int], int] = {}
        self._steps = 0

    def spend(self, steps: int) -> None:
        """Count work, so that a hopeless structure is refused in seconds."""
        self._steps += steps
        if self._steps > MAX_STEPS:
            raise _too_large(f"{MAX_STEPS:,} steps to build")

    def _node(self, level: int, low: int, high: int) -> int:
        if low == high:
            return low
        node = self._unique.setdefault((level, low, high), len(self._nodes))
        if node == len(self._nodes):
            self._nodes.append((level, low, high))
        return node

    def choose(self, test: int, high: int, low: int) -> Call:
        """The node that acts as `high` where `test` works and as `low` where it fails."""
        if test == WORKING:
            return high
        if test == FAILED or high == low:
            return low
        if (high, low) == (WORKING, FAILED):
            return test
        key = test, high, low
        if key not in self._choices:
            self.spend(1)
            level = min(self._nodes[node][0] for node in key)
            failing, working = zip(*(self._branches(node, level) for node in key), strict=True)
            if_failed = yield self.choose(*failing)
            if_working = yield self.choose(*working)
            self._choices[key] = self._node(level, if_failed, if_working)
        return self._choices[key]

    def _branches(self, node: int, level: int) -> tuple[int, int]:
        """What a node becomes if the subsystem of this level fails, and if it works."""
        own_level, if_failed, if_working = self._nodes[node]
        return (if_failed, if_working) if own_level == level else (node, node)

    def add(self, tree: Tree) -> Call:
        """The node that works where the tree does."""
        if isinstance(tree, str):
            return self._node(self._levels.setdefault(tree, len(self._levels)), FAILED, WORKING)
        parts = []
        for part in _arranged(tree.parts):
            parts.append((yield self.add(part)))
        if tree.k in (1, len(parts)):
            return (yield self._any_or_all(parts, is_parallel=tree.k == 1))
        return (yield self._at_least(tree.k, parts))

    def _any_or_all(self, parts: list[int], is_parallel: bool) -> Call:
        """Join the parts in pairs, which keeps the partial results small."""
        while len(parts) > 1:
            joined = []
            for a, b in zip(parts[::2], parts[1::2], strict=False):
                pair = self.choose(a, WORKING, b) if is_parallel else self.choose(a, b, FAILED)
                joined.append((yield pair))
            if len(parts) % 2:
                joined.append(parts[-1])
            parts = joined
        return parts[0]

    def _at_least(self, required: int, parts: list[int]) -> Call:
        at_least = [WORKING] + [FAILED] * required  # of the parts from i on
        for i in reversed(range(len(parts))):
            most = min(required, len(parts) - i)
            fewest = max(required - i, 1)
            for k in range(most, fewest - 1, -1):
                at_least[k] = yield self.choose(parts[i], at_least[k - 1], at_least[k])
        return at_least[required]

    def array(self, root: int, names: Sequence[str]) -> Ints:
        """The nodes under `root`, in the form of `Arrays.nodes`, sorted by level from the bottom."""
        used = {root}
        for node in range(root, WORKING, -1):
            if node in used:
                used.update(self._nodes[node][1:])
        if len(used) > MAX_NODES:
            raise _too_large(f"{MAX_NODES:,} nodes")
        order = sorted(used, key=lambda node: (-self._nodes[node][0], node))
        row = {node: i for i, node in enumerate(order)}
        index = {name: j for j, name in enumerate(names)}
        subsystem = {level: index[name] for name, level in self._levels.items()}
        table = []
        for node in order:
            level, if_failed, if_working = self._nodes[node]
            table.append((subsystem.get(level, 0), row[if_failed], row[if_working]))
        return np.array(table, dtype=np.int64)


def _too_large(limit: str) -> InputError:
    advice = "merge blocks that always work together, or solve the system in parts"
    return InputError(f"the structure's decision diagram is too large: the limit is {limit}; {advice}")


def _arranged(parts: Sequence[Tree]) -> list[Tree]:
    """Small parts first, but each followed by the parts that share its subsystems: they must stay close."""
    members = [list(dict.fromkeys(leaves(part))) for part in parts]
    users = defaultdict(list)
    for i, names in enumerate(members):
        for name in names:
            users[name].append(i)
    unseen = [len(names) for names in members]
    queue = sorted((True, size, 0, i) for i, size in enumerate(unseen))  # untouched, unseen names, when, part
    order: dict[int, Tree] = {}
    while len(order) < len(parts):
        i = heapq.heappop(queue)[-1]
        order[i] = parts[i]
        for name in members[i]:
            for other in users.pop(name, ()):
                unseen[other] -= 1
                if other not in order:
                    heapq.heappush(queue, (False, unseen[other], len(order), other))
    return list(order.values())
