"""Cold standby: the time of a proved front beside that of the active one."""

import time
from statistics import median

import pandas as pd

import rrap_core as rr


def timed(problem):
    start = time.process_time()
    front = rr.solve(problem, "exact")
    return time.process_time() - start, front


def main(rounds=5):
    """The two take turns, and the first round warms up."""
    rows = {}
    for active in map(rr.benchmark, (1, 2, 3, 4)):
        standby, ratios = active.vary(strategy="standby", switch=0.99, switch_model="once"), []
        for _ in range(rounds + 1):
            seconds, front = timed(standby)
            ratios.append(seconds / timed(active)[0])
        rows[active.name] = {
            "times as long as active": f"{median(ratios[1:]):.2f}",
            "best reliability": f"{front.reliability[-1]:.10f}",
            "widest gap": f"{front.gap:.1e}",
        }
    print("A 100-point exact front with a switch of 0.99 that works once, CPU time, medians")
    print(pd.DataFrame(rows).T.to_string(), "\n", flush=True)


if __name__ == "__main__":
    main()
