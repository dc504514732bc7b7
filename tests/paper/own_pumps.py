"""A problem with functions, for a notebook to take as module:name."""

import rrap_core as rr

ODD_NAME = "泵 $x^$ <b>"


def pump(name, price):
    return {
        "name": name,
        "r_min": 0.5,
        "r_max": 0.95,
        "n_max": 2,
        "unreliability": lambda n, r: (1 - r) ** n + 0.001 * n,
        "cost": lambda n, r: price * n / (1 - r),
    }


# Functions on a network, whose front has no bound. Few designs reach the floor.
PUMPS = {"subsystems": [pump("a", 2), pump("b", 3)], "paths": [["a"], ["b"]]}
UNPROVED = rr.Problem.from_dict(PUMPS, name=ODD_NAME, max_cost=100, min_reliability=0.9997)
