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


class LocalSearch:
    """Each call starts from the best design of the call before."""

    def __init__(self, network: Network, deciding: int) -> None:
        self.network, self.deciding, self.draw = network, deciding, random.Random(0)
        self.picks = [int(table.use[:, 0].argmin()) for table in network.tables]
        self.shares, self.loss = np.ones(len(network.least)), 0.0  # the weights of the limits; the last loss

    def run(self, limits: Floats, work: Work, restarts: bool) -> Found | None:
        """Designs within the limits. They prove nothing."""
        network, slack = self.network, limits - self.network.least
        best, lowest, picks, weights = None, math.inf, self.picks, network.weights(slack)
        for restart in range(2 * len(picks) if restarts else 1):
            last, shares = math.inf, self.shares
            picks = self._disturbed(self.picks) if restart else picks
            while True:
                outcome = WORKING if self.loss > UNLIKELY else FAILED
                values = WaitAndSee(network, slack, weights * shares, outcome, picks)
                search = Search(values, NARROW, self.deciding, Work(math.inf, checkpoint=work.checkpoint))
                found = search.run(limits, math.inf)._replace(bound=0.0)
                if not len(found.loss):
                    break
                row = found.loss.argmin()
                picks, loss = search.picks[row].tolist(), found.loss[row]
                left = np.where(weights > 0, (limits - found.use[row]) * weights, math.inf)
                shares = shares * np.where(left > left.min() + 0.01, 0.6, 1.0)  # what is left was too dear
                if loss < lowest:
                    best, lowest, self.picks, self.shares, self.loss = found, loss, picks, shares, loss
                if not work.allows(values.steps + 2e4 * len(picks)):
                    return best
                if loss >= last * (1 - 1e-3):
                    break
                last = loss
        return best

    def _disturbed(self, picks: list[int]) -> list[int]:
        middle, reach = self.draw.randrange(len(picks)), self.draw.choice([2, 4, 8, len(picks) // 2])
        picks = list(picks)
        for stage, table in enumerate(self.network.tables):
            if abs(stage - middle) < reach:
                cheapest, safest = int(table.use[:, 0].argmin()), int(table.fails.argmin())
                picks[stage] = self.draw.choice([cheapest, safest, self.draw.randrange(len(table.use))])
        return picks
