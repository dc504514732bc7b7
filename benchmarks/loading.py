"""How loading, evaluating and solving scale with the size of a shuffled system.

A ratio is the cost per subsystem, over the same at the smallest size: 1 means in proportion to size.
"""

import json
import tempfile
import time
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd
from systems import bridge_chain, series_parallel

import rrap_core as rr
from rrap_core.structure.forms import compile_structure

SIZES = (20, 200, 500)
FAMILIES = {
    "series-parallel, expression": series_parallel,
    "series-parallel, edges": partial(series_parallel, form="edges"),
    "chain of bridges, edges": bridge_chain,
}


def toml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(item)}" for key, item in value.items()) + "}"
    return f"[{', '.join(map(toml, value))}]" if isinstance(value, list) else json.dumps(value)


def seconds(work: Callable[[], object], number: int) -> float:
    return min(timeit.repeat(work, timer=time.process_time, number=number, repeat=5)) / number


def measure(problem: rr.Problem, file: Path) -> dict[str, object]:
    file.write_text("\n".join(f"{k} = {toml(v)}" for k, v in problem.to_dict().items()), encoding="utf-8")
    size = len(problem.names)

    def load() -> rr.Problem:
        compile_structure.cache_clear()
        return rr.load_problem(file)

    tracemalloc.start()
    load()
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    start = time.process_time()
    front = rr.solve(problem)
    return {
        "auto": time.process_time() - start,
        "load": seconds(load, 1000 // size),
        "memory": memory,
        "evaluate": seconds(lambda: problem.evaluate([4] * size, [0.85] * size), 10_000 // size),
        "nodes": len(problem.arrays.nodes),
        "designs": len(front),
        "method": front.algorithm,
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "system.toml")
        measure(bridge_chain(SIZES[0], seed=0), file)  # compiles the kernels
        for family, build in FAMILIES.items():
            table = pd.DataFrame([measure(build(size, seed=1), file) for size in SIZES], index=SIZES)
            costs = ["auto", "load", "memory", "evaluate"]
            each = table[costs].div(table.index, axis=0)
            table[costs] = (each / each.iloc[0]).round(2)
            print(f"{family}\n{table.rename_axis('subsystems').to_string()}\n", flush=True)


if __name__ == "__main__":
    main()
