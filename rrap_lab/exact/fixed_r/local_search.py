"""Good designs for a network that is too large to prove.

There the bounds are a poor guide, since waiting to see gains so much. So the same recursion is run for a
buyer who may not wait: at each stage and budget one option serves all rows, the best one if the earlier
subsystems are those of a known design. A narrow search by those values gives the next design, until that
gains nothing. A restart then changes some neighbouring subsystems at random.
"""

import math
import random

import numpy as np

from rrap_core._plumbing.arrays import Floats
from rrap_core.structure.evaluation import FAILED, WORKING
from rrap_lab.exact.fixed_r.network import UNLIKELY, Network, WaitAndSee
from rrap_lab.exact.fixed_r.search import NARROW, Found, Search
from rrap_lab.exact.fixed_r.work import Work

UNUSED = 0.01  # a limit with this much more of its room left than the tightest was too dear
DISCOUNT = 0.6  # so its weight is multiplied by this
STAGE_STEPS = 2e4  # about what one stage of a narrow search takes
GAIN = 1e-3  # the share of the loss that is worth another turn
REACHES = (2, 4, 8)  # how many stages to either side a restart may change, or else half of all


class LocalSearch:
    """Each call starts from the best design of the call before."""

    def __init__(self, network: Network, deciding: int) -> None:
        self.network = network
        self.deciding = deciding
        self.draw = random.Random(0)
        self.picks = [int(table.use[:, 0].argmin()) for table in network.tables]
        self.shares = np.ones(len(network.least))  # the weights of the limits
        self.loss = 0.0  # of the last design

    def run(self, limits: Floats, work: Work, restarts: bool) -> Found | None:
        """Designs within the limits. They prove nothing."""
        network = self.network
        slack = limits - self.network.least
        best = None
        lowest = math.inf
        picks = self.picks
        weights = network.weights(slack)
        for restart in range(2 * len(picks) if restarts else 1):
            last = math.inf
            shares = self.shares
            picks = self._disturbed(self.picks) if restart else picks
            while True:
                outcome = WORKING if self.loss > UNLIKELY else FAILED
                values = WaitAndSee(network, slack, weights * shares, outcome, picks)
                search = Search(values, NARROW, self.deciding, Work(math.inf, checkpoint=work.checkpoint))
                found = search.run(limits, math.inf)._replace(bound=0.0)
                if not len(found.loss):
                    break
                row = found.loss.argmin()
                picks = search.picks[row].tolist()
                loss = found.loss[row]
                left = np.where(weights > 0, (limits - found.use[row]) * weights, math.inf)
                shares = shares * np.where(left > left.min() + UNUSED, DISCOUNT, 1.0)
                if loss < lowest:
                    best = found
                    lowest = loss
                    self.picks = picks
                    self.shares = shares
                    self.loss = loss
                if not work.allows(values.steps + STAGE_STEPS * len(picks)):
                    return best
                if loss >= last * (1 - GAIN):
                    break
                last = loss
        return best

    def _disturbed(self, picks: list[int]) -> list[int]:
        middle = self.draw.randrange(len(picks))
        reach = self.draw.choice([*REACHES, len(picks) // 2])
        picks = list(picks)
        for stage, table in enumerate(self.network.tables):
            if abs(stage - middle) < reach:
                cheapest = int(table.use[:, 0].argmin())
                safest = int(table.fails.argmin())
                picks[stage] = self.draw.choice([cheapest, safest, self.draw.randrange(len(table.use))])
        return picks
