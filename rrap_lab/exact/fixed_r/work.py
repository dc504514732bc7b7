"""The limits on work and memory. They are counts, so that results are the same on every machine."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

BATCH = 500_000  # numbers in one array operation
MOST_NUMBERS = 12_000_000  # in one table, or in the partial designs of one stage


@dataclass
class Work:
    """What a job may still do, in steps of a few hundredths of a microsecond."""

    steps: float
    at_once: float = math.inf
    checkpoint: Callable[[], None] = lambda: None
    deadline: float = math.inf  # only if the user set one
    spent: bool = False  # whether it has had to refuse

    def allows(self, steps: float) -> bool:
        """Take so many steps, if they are left."""
        self.checkpoint()
        if steps > min(self.steps, self.at_once) or time.monotonic() > self.deadline:
            self.spent = True
            return False
        self.steps -= steps
        return True
