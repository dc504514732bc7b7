"""Block diagrams: the system works while arrows lead from source to sink through working blocks."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from rrap_core.model.diagram import Diagram, run
from rrap_core.model.errors import InputError
from rrap_core.model.expression import Gate, Tree
from rrap_core.model.laws import FAILED, WORKING

SOURCE, SINK = "source", "sink"

Arrow = tuple[str, str]
Links = dict[str, set[str]]
State = frozenset[Arrow] | int  # arrows between blocks not yet decided, or the outcome


def add_network(diagram: Diagram, edges: Sequence[Arrow]) -> int:
    """The diagram's node for a block diagram.

    Blocks are decided one at a time. One that fails is removed with its arrows, and one that works is
    replaced by arrows past it. Histories that leave the same arrows share a node.
    """
    _check(edges)
    blocks, arrows = _simplified(edges)
    order = _sweep(arrows)
    turn = {name: i for i, name in enumerate(order)} | {SOURCE: len(order), SINK: len(order)}
    entering = defaultdict(set)
    for a, b in arrows:
        entering[min(turn[a], turn[b])].add((a, b))
    last_start = max(turn[b] for a, b in arrows if a == SOURCE)
    layers: list[dict[State, tuple[State, State]]] = []
    states: list[State] = [frozenset()]
    for i, block in enumerate(order):
        layers.append({})
        for state in states:
            if not isinstance(state, int):
                diagram.spend(2 + (len(state) + len(entering[i])) // 4)
                layers[i][state] = _decide(block, state | entering[i], i >= last_start)
        states = list(dict.fromkeys(state for pair in layers[i].values() for state in pair))
    tests = [run(diagram.add(blocks[name])) for name in order]
    outcomes: dict[State, int] = {FAILED: FAILED, WORKING: WORKING}
    nodes = outcomes
    for test, layer in zip(reversed(tests), reversed(layers), strict=True):
        nodes = outcomes | {
            s: run(diagram.choose(test, nodes[up], nodes[down])) for s, (down, up) in layer.items()
        }
    return nodes[frozenset()]


def _decide(block: str, arrows: frozenset[Arrow], no_more_starts: bool) -> tuple[State, State]:
    """What is left if the block fails, and if it works."""
    others = {arrow for arrow in arrows if block not in arrow}
    before, after = [a for a, b in arrows if b == block], [b for a, b in arrows if a == block]

    def settled(left: set[Arrow]) -> State:
        reached, finishing = {b for a, b in left if a == SOURCE}, {a for a, b in left if b == SINK}
        if SINK in reached or (no_more_starts and not reached):
            return WORKING if reached else FAILED
        return frozenset(
            (a, b) for a, b in left if a == SOURCE or b == SINK or not (b in reached or a in finishing)
        )

    return settled(others), settled(others | {(a, b) for a in before for b in after if a != b})


def _links(arrows: Iterable[Arrow]) -> tuple[Links, Links]:
    after: Links = defaultdict(set)
    before: Links = defaultdict(set)
    for a, b in arrows:
        after[a].add(b)
        before[b].add(a)
    return after, before


def _distances(start: str, links: Links) -> dict[str, int]:
    distance, queue = {start: 0}, [start]
    for name in queue:
        for other in links[name]:
            if other not in distance:
                distance[other] = distance[name] + 1
                queue.append(other)
    return distance


def _check(edges: Sequence[Arrow]) -> None:
    for a, b in edges:
        if a in (b, SINK) or b == SOURCE or (a, b) == (SOURCE, SINK):
            rule = "an arrow leads from 'source' or a block to another block, or from a block to 'sink'"
            raise InputError(f"edges: {[a, b]} cannot be; {rule}")
    after, before = _links(edges)
    reached, finishing = _distances(SOURCE, after), _distances(SINK, before)
    if SINK not in reached:
        stop = max(sorted(reached), key=reached.__getitem__)
        raise InputError(f"edges: no route leads from 'source' to 'sink'; the arrows get as far as {stop!r}")
    for name in (name for edge in edges for name in edge):
        if name not in reached or name not in finishing:
            route = f"{name!r} to 'sink'" if name in reached else f"'source' to {name!r}"
            raise InputError(f"edges: no route leads from {route}; add an arrow, or turn one round")


def _simplified(edges: Sequence[Arrow]) -> tuple[dict[str, Tree], set[Arrow]]:
    """Merge blocks in parallel and in series while there are any. A merged block keeps one of their names."""
    after, before = _links(edges)
    blocks: dict[str, Tree] = {name: name for name in sorted(after) if name != SOURCE}
    size = 0
    while size != len(blocks):
        size = len(blocks)
        twins = defaultdict(list)
        for name in blocks:
            twins[frozenset(before[name]), frozenset(after[name])].append(name)
        for kept, *others in twins.values():
            if others:
                blocks[kept] = Gate(1, (blocks[kept], *map(blocks.pop, others)))
            for name in others:
                for a in before.pop(name):
                    after[a].remove(name)
                for b in after.pop(name):
                    before[b].remove(name)
        for name in list(blocks):
            chain = []
            while name in blocks and len(after[name]) == 1:
                (follower,) = after[name]
                if follower == SINK or len(before[follower]) > 1:
                    break
                chain.append(blocks.pop(follower))
                for b in after[follower]:
                    before[b] = before[b] - {follower} | {name}
                before[name].discard(name)
                after[name] = after.pop(follower) - {name}
            if chain:
                blocks[name] = Gate(len(chain) + 1, (blocks[name], *chain))
    return blocks, {(a, b) for a in after for b in after[a]}


def _sweep(arrows: set[Arrow]) -> list[str]:
    """An order of the blocks, from the source on, that keeps few undecided blocks next to decided ones."""
    after, before = _links(arrows)
    distance = _distances(SOURCE, after)
    blocks = sorted(set(distance) - {SOURCE, SINK}, key=lambda name: (distance[name], name))
    unmet = {name: (after[name] | before[name]) - {SOURCE, SINK} for name in blocks}
    order: list[str] = []
    border: set[str] = set()

    def meet(name: str) -> None:
        border.add(name)
        for other in after[name] | before[name]:
            unmet.get(other, set()).discard(name)

    for start in blocks:
        if start in unmet:
            meet(start)
        while border:
            order.append(min(border, key=lambda name: (len(unmet[name]), distance[name], name)))
            border.remove(order[-1])
            for name in unmet.pop(order[-1]):
                meet(name)
    return order
