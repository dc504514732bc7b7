"""Block diagrams: the system works while arrows lead from source to sink through working blocks."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rrap_core.errors import InputError
from rrap_core.structure.decision_diagram import Diagram, run
from rrap_core.structure.evaluation import FAILED, WORKING
from rrap_core.structure.expression import Gate, Tree

SOURCE, SINK = "source", "sink"
ARROWS_PER_STEP = 4  # handling so many takes about as long as one step of the diagram

Arrow = tuple[str, str]
Links = dict[str, set[str]]
State = frozenset[Arrow] | int  # arrows between blocks not yet decided, or the outcome
Layer = dict[State, tuple[State, State]]  # what each state becomes if the next block fails, and if it works


def add_network(diagram: Diagram, edges: Sequence[Arrow]) -> int:
    """The diagram's node for a block diagram.

    Blocks are decided one at a time. One that fails is removed with its arrows, and one that works is
    replaced by arrows past it. Histories that leave the same arrows share a node.
    """
    _check(edges)
    blocks, arrows = simplified(edges)
    # Neither order suits every network, so the two take turns and the one that needs less work wins.
    orders = [_sweep(arrows), _branch_by_branch(arrows)]
    searches = [_layers(diagram, arrows, order) for order in orders]
    found: list[list[Layer]] = [[], []]
    work = [0, 0]
    lead = 0
    while len(found[lead]) < len(blocks):
        lead = work.index(min(work))
        found[lead].append(next(searches[lead]))
        work[lead] += len(found[lead][-1])
    tests = [run(diagram.add(blocks[name])) for name in orders[lead]]
    outcomes: dict[State, int] = {FAILED: FAILED, WORKING: WORKING}
    nodes = outcomes
    for test, layer in zip(reversed(tests), reversed(found[lead]), strict=True):
        nodes = outcomes | {
            state: run(diagram.choose(test, nodes[up], nodes[down])) for state, (down, up) in layer.items()
        }
    return nodes[frozenset()]


def _layers(diagram: Diagram, arrows: set[Arrow], order: list[str]) -> Iterator[Layer]:
    turn = {name: i for i, name in enumerate(order)} | {SOURCE: len(order), SINK: len(order)}
    entering = defaultdict(set)
    for a, b in arrows:
        entering[min(turn[a], turn[b])].add((a, b))
    last_start = max(turn[b] for a, b in arrows if a == SOURCE)
    states: list[State] = [frozenset()]
    for i, block in enumerate(order):
        layer: Layer = {}
        for state in states:
            if not isinstance(state, int):
                diagram.spend(2 + (len(state) + len(entering[i])) // ARROWS_PER_STEP)
                layer[state] = _decide(block, state | entering[i], i >= last_start)
        yield layer
        states = list(dict.fromkeys(state for pair in layer.values() for state in pair))


def _decide(block: str, arrows: frozenset[Arrow], no_more_starts: bool) -> tuple[State, State]:
    """What is left if the block fails, and if it works."""
    others = {arrow for arrow in arrows if block not in arrow}
    before = [a for a, b in arrows if b == block]
    after = [b for a, b in arrows if a == block]

    def settled(left: set[Arrow]) -> State:
        reached = {b for a, b in left if a == SOURCE}
        finishing = {a for a, b in left if b == SINK}
        if SINK in reached:
            return WORKING
        if no_more_starts and not reached:
            return FAILED
        return frozenset(
            (a, b) for a, b in left if a == SOURCE or b == SINK or not (b in reached or a in finishing)
        )

    bypasses = {(a, b) for a in before for b in after if a != b}
    return settled(others), settled(others | bypasses)


def _links(arrows: Iterable[Arrow]) -> tuple[Links, Links]:
    after: Links = defaultdict(set)
    before: Links = defaultdict(set)
    for a, b in arrows:
        after[a].add(b)
        before[b].add(a)
    return after, before


def _distances(start: str, links: Links) -> dict[str, int]:
    distance = {start: 0}
    queue = [start]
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
    reached = _distances(SOURCE, after)
    finishing = _distances(SINK, before)
    if SINK not in reached:
        stop = max(sorted(reached), key=reached.__getitem__)
        raise InputError(f"edges: no route leads from 'source' to 'sink'; the arrows get as far as {stop!r}")
    for name in (name for edge in edges for name in edge):
        if name not in reached or name not in finishing:
            route = f"{name!r} to 'sink'" if name in reached else f"'source' to {name!r}"
            raise InputError(f"edges: no route leads from {route}; add an arrow, or turn one round")


def simplified(edges: Sequence[Arrow]) -> tuple[dict[str, Tree], set[Arrow]]:
    """Merge blocks in parallel and in series while there are any. A merged block keeps one of their names."""
    after, before = _links(edges)
    blocks: dict[str, Tree] = {name: name for name in sorted(after) if name != SOURCE}
    size = 0
    while size != len(blocks):
        size = len(blocks)
        _merge_parallel(blocks, after, before)
        _merge_series(blocks, after, before)
    return blocks, {(a, b) for a in after for b in after[a]}


def _merge_parallel(blocks: dict[str, Tree], after: Links, before: Links) -> None:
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


def _merge_series(blocks: dict[str, Tree], after: Links, before: Links) -> None:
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


def _branch_by_branch(arrows: set[Arrow]) -> list[str]:
    """An order of the blocks that follows the arrows, and finishes one branch before it starts the next."""
    after, _ = _links(arrows)
    distance = _distances(SOURCE, after)
    forward = [(a, b) for a, b in arrows if (b, a) not in arrows or distance[a] <= distance[b]]
    _, waits_for = _links(forward)
    order = [SOURCE]
    decided = {SINK}
    met: dict[str, int] = {}  # when an arrow first led to each undecided block
    while True:
        decided.add(order[-1])
        for name in sorted(after[order[-1]] - decided):
            waits_for[name].discard(order[-1])
            met.setdefault(name, len(order))
        if not met:
            return order[1:]
        needed = _distances(next(reversed(met)), waits_for)
        ready = [(-met[name], needed[name], name) for name in needed if name in met and not waits_for[name]]
        if ready:
            *_, block = min(ready)
        else:  # in a cycle no block is ready: take the one farthest upstream
            _, block = max((needed[name], name) for name in needed if name in met)
        order.append(block)
        del met[block]
