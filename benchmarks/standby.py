"""Cold standby: the time of a proved front beside that of the active one."""

from functools import partial
from statistics import median

import pandas as pd
from measuring import timed

import rrap_core as rr


def main(rounds=5):
    """The two take turns, and the first round warms up."""
    rows = {}
    for active in map(rr.benchmark, (1, 2, 3, 4)):
        standby = active.vary(strategy="standby", switch=0.99, switch_model="once")
        ratios = []
        for _ in range(rounds + 1):
            seconds, front = timed(partial(rr.solve, standby, "exact"))
            ratios.append(seconds / timed(partial(rr.solve, active, "exact"))[0])
        rows[active.name] = {
            "times as long as active": f"{median(ratios[1:]):.2f}",
            "best reliability": f"{front.reliability[-1]:.10f}",
            "widest gap": f"{front.gap:.1e}",
        }
    print("A 100-point exact front with a switch of 0.99 that works once, CPU time, medians")
    print(pd.DataFrame(rows).T.to_string(), "\n", flush=True)


if __name__ == "__main__":
    main()
