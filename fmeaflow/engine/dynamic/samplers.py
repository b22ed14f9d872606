"""Ways to draw each event's budget of hazard, with the weight that undoes their bias."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy

from fmeaflow.engine.static.compile import TOP
from fmeaflow.engine.static.cut_sets import CutSets

_FINEST_STRATUM = 1e-7


class Scaled:
    """Makes every failure more likely, by a common measure D.

    Each hazard is multiplied so that 1 − G(T) = (1 − F(T))/D. With ln D = 0 this is plain sampling.
    """

    def __init__(self, hazards: Any, log_d: float) -> None:
        self.hazards = hazards[:, None]
        self.log_d = log_d

    def draw(self, generator: "numpy.random.Generator", runs: int) -> tuple[Any, Any]:
        """Draw the budgets, with a row for each event and a column for each run; and the weight of each run."""
        budgets = generator.standard_exponential((len(self.hazards), runs))
        if not self.log_d:
            return budgets, numpy.ones(runs)
        is_random = (self.hazards > 0) & numpy.isfinite(self.hazards)
        factors = 1 + numpy.where(is_random, self.log_d, 0) / numpy.where(is_random, self.hazards, 1)
        budgets /= factors
        logs = numpy.where(budgets < self.hazards, (factors - 1) * budgets - numpy.log(factors), self.log_d * is_random)
        return budgets, numpy.exp(logs.sum(axis=0).clip(max=600))


class _Family(NamedTuple):
    """The ZBDD of one module. Each node has a variable, and the sets without it and with it."""

    module: int
    root: int
    nodes: list[tuple[int, int, int]]


class CutSetMixture:
    """Picks a cut set in proportion to its probability, and has its events fail within the mission.

    The weight is the sum of all cut sets' probabilities over the number of cut sets that have failed. Each pair of
    runs picks from one stratum, which takes the choice of cut set out of the variance.
    """

    def __init__(self, cut_sets: CutSets, rows: Mapping[str, int], chances: Any, hazards: Any) -> None:
        self.chances = chances
        self.hazards = hazards
        self.leaves = {node: rows[key] for node, key in cut_sets.structure.event_ids.items()}
        self.families = []
        for module, family in cut_sets.families.items():
            variables = cut_sets.blocks[module].variables
            triples = zip(family.level[2:], family.low[2:], family.high[2:], strict=True)
            self.families.append(
                _Family(module, family.root, [(variables[level], low, high) for level, low, high in triples])
            )
        self.variables, self.sums = self._sums(chances)
        self.total = float(self.variables[TOP])

    def _sums(self, weights: Any) -> tuple[dict[int, Any], dict[int, list[Any]]]:
        """Sum the products of weights over the cut sets: for each variable, and for each node of each family."""
        variables = {node: weights[row] for node, row in self.leaves.items()}
        sums = {}
        for family in self.families:
            node_sums: list[Any] = [0.0, 1.0]
            for variable, low, high in family.nodes:
                node_sums.append(node_sums[low] + variables[variable] * node_sums[high])
            variables[family.module] = node_sums[family.root]
            sums[family.module] = node_sums
        return variables, sums

    def draw(self, generator: "numpy.random.Generator", runs: int) -> tuple[Any, Any]:
        """As `Scaled.draw`. Each run walks down the diagrams, and its position picks one cut set on the way."""
        budgets = generator.standard_exponential((len(self.chances), runs))
        positions = (numpy.arange(runs) // 2 + generator.random(runs)) / -(-runs // 2)
        # An entry holds runs that have come to a module, their positions in 0 to 1, and how wide that was at first.
        arrived = defaultdict(list, {TOP: [numpy.array([numpy.arange(runs), positions, numpy.ones(runs)])]})
        for family in reversed(self.families):
            at_node = defaultdict(list, {family.root: arrived[family.module]})
            sums = self.sums[family.module]
            for index in range(family.root, 1, -1):
                if not at_node.get(index):
                    continue
                here = numpy.hstack(at_node.pop(index))
                is_too_fine = here[2] < _FINEST_STRATUM
                here[1, is_too_fine] = generator.random(is_too_fine.sum())
                here[2, is_too_fine] = 1.0
                variable, low, high = family.nodes[index - 2]
                share = self.variables[variable] * sums[high] / sums[index]
                is_taken = (here[1] < share) | (sums[low] == 0)
                taken, passed = here[:, is_taken], here[:, ~is_taken]
                if passed.size:
                    at_node[low].append(
                        numpy.array([passed[0], (passed[1] - share) / (1 - share), passed[2] * (1 - share)])
                    )
                if not taken.size:
                    continue
                taken[1:] *= [[1 / share], [share]]
                if (row := self.leaves.get(variable)) is None:
                    arrived[variable].append(taken.copy())
                    taken[2] = 0.0
                else:
                    early = -numpy.log1p(-generator.random(taken.shape[1]) * self.chances[row])
                    budgets[row, taken[0].astype(int)] = numpy.minimum(early, numpy.nextafter(self.hazards[row], 0))
                at_node[high].append(taken)
        failed_sets = self._sums((budgets < self.hazards[:, None]).astype(float))[0][TOP]
        return budgets, numpy.broadcast_to(self.total / failed_sets, runs)
