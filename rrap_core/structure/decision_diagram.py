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

Call = Generator[Any, Any, Any]


def run(call: Call) -> Any:
    """Run a recursion of any depth, written as a generator that yields its own calls."""
    stack, result = [call], None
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
        self._nodes = [(1 << 60, FAILED, FAILED), (1 << 60, WORKING, WORKING)]  # level, if failed, if working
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
        if test <= WORKING or high == low:
            return high if test == WORKING else low
        if (high, low) == (WORKING, FAILED):
            return test
        key = test, high, low
        if key not in self._choices:
            self.spend(1)
            rows = [self._nodes[node] for node in key]
            level = min(rows)[0]
            split = [
                row[1:] if row[0] == level else (node, node) for node, row in zip(key, rows, strict=True)
            ]
            failing, working = zip(*split, strict=True)
            self._choices[key] = self._node(
                level, (yield self.choose(*failing)), (yield self.choose(*working))
            )
        return self._choices[key]

    def add(self, tree: Tree) -> Call:
        """The node that works where the tree does."""
        if isinstance(tree, str):
            return self._node(self._levels.setdefault(tree, len(self._levels)), FAILED, WORKING)
        parts = []
        for part in _arranged(tree.parts):
            parts.append((yield self.add(part)))
        if tree.k in (1, len(parts)):
            while len(parts) > 1:  # in pairs, which keeps the partial results small
                last, first = parts[len(parts) & ~1 :], []
                for a, b in zip(parts[::2], parts[1::2], strict=False):
                    first.append(
                        (yield self.choose(a, WORKING, b) if tree.k == 1 else self.choose(a, b, FAILED))
                    )
                parts = first + last
            return parts[0]
        at_least = [WORKING] + [FAILED] * tree.k  # of the parts from i on
        for i in reversed(range(len(parts))):
            for k in range(min(tree.k, len(parts) - i), max(tree.k - i, 1) - 1, -1):
                at_least[k] = yield self.choose(parts[i], at_least[k - 1], at_least[k])
        return at_least[tree.k]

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
        nodes = (self._nodes[node] for node in order)
        return np.array(
            [(subsystem.get(v, 0), row[low], row[high]) for v, low, high in nodes], dtype=np.int64
        )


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
