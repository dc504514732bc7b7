"""Success paths, factored into a tree: that finds the subsystems that belong together in a diagram."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import reduce
from operator import and_

from rrap_core.structure.decision_diagram import Call, run
from rrap_core.structure.expression import Gate, Tree

Paths = list[frozenset[str]]

_PRIME = 2**61 - 1


def tree_of_paths(paths: Iterable[Iterable[str]]) -> Tree:
    """A tree that works when every subsystem of some path does."""
    distinct = sorted(set(map(frozenset, paths)), key=sorted)
    through = _through(distinct)
    needless = 0
    for i, path in enumerate(distinct):
        needless |= reduce(and_, (through[name] for name in path)) ^ (1 << i)  # the paths that contain it
    return run(_factor([path for i, path in enumerate(distinct) if not needless >> i & 1]))


def _through(paths: Paths) -> dict[str, int]:
    """The paths through each subsystem, as bits."""
    through: dict[str, int] = defaultdict(int)
    for i, path in enumerate(paths):
        for name in path:
            through[name] |= 1 << i
    return through


def _factor(paths: Paths) -> Call:
    if len(paths) == 1:
        return Gate(len(paths[0]), tuple(sorted(paths[0])))
    groups = _unconnected(paths)
    is_parallel = len(groups) > 1
    if not is_parallel:
        groups = _stages(paths)
    if len(groups) == 1:
        return _unfactored(paths)
    parts = []
    for group in groups:
        parts.append((yield _factor(group)))
    return Gate(1 if is_parallel else len(parts), tuple(parts))


def _unfactored(paths: Paths) -> Tree:
    """The paths in parallel. In each, the subsystems that most paths share come first."""
    through = _through(paths)

    def rank(name: str) -> tuple[int, int, str]:
        return -through[name].bit_count(), through[name], name

    ordered = [sorted(path, key=rank) for path in paths]
    return Gate(1, tuple(Gate(len(names), tuple(names)) for names in ordered))


def _unconnected(paths: Paths) -> list[Paths]:
    """The paths in groups that share no subsystem. Sets of paths are held as bits."""
    through = _through(paths)
    groups = []
    left = (1 << len(paths)) - 1
    while left:
        group = 0
        members = []
        waiting = left & -left  # the first that is left
        while waiting:
            i = waiting.bit_length() - 1
            members.append(i)
            group |= 1 << i
            for name in paths[i]:
                waiting |= through.pop(name, 0)
            waiting &= ~group
        groups.append([paths[i] for i in sorted(members)])
        left &= ~group
    return groups


def _stages(paths: Paths) -> list[Paths]:
    """Two stages in series such that the paths are every way to cross both, if there are such stages."""
    stage = frozenset.intersection(*paths) or _stage_of(min(paths[0]), paths)
    first = list(dict.fromkeys(path & stage for path in paths))
    second = list(dict.fromkeys(path - stage for path in paths))
    if all(first + second) and len(first) * len(second) == len(paths):
        return [first, second]
    return [paths]


def _stage_of(x: str, paths: Paths) -> frozenset[str]:
    """The subsystems in x's stage.

    Write the paths as a polynomial F, a sum of products. Then x and y lie in different factors exactly if
    F * F_xy = F_x * F_y, where F_x sums the terms with x. That is tested at one arbitrary point.
    """
    draw = random.Random(0)
    point = {name: draw.randrange(1, _PRIME) for name in sorted(frozenset().union(*paths))}
    total = 0
    with_y = Counter[str]()
    with_both = Counter[str]()
    for path in paths:
        term = math.prod(point[name] for name in path) % _PRIME
        total += term
        for y in path:
            with_y[y] += term
            with_both[y] += term * (x in path)
    return frozenset(y for y in point if (total * with_both[y] - with_y[x] * with_y[y]) % _PRIME)
