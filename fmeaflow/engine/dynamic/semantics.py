"""What the dynamic gates mean. The Markov chain and the simulation both take their steps here.

A batch of states is a Boolean array with one column for each state. Its first rows say which nodes have failed.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import count, pairwise
from typing import Any, NamedTuple

import numpy
from numpy.typing import NDArray

from fmeaflow.engine.dynamic.conflicts import conflicts_among
from fmeaflow.engine.dynamic.split import Cluster
from fmeaflow.model.law import Fixed
from fmeaflow.model.tree import (
    CONSTRAINTS,
    DEPENDENCIES,
    PRIORITY_GATES,
    RESTRICTIONS,
    SPARE_GATES,
    Event,
    Gate,
    GateKind,
    bottom_up,
)

States = NDArray[numpy.bool_]


class Step(NamedTuple):
    """A gate by its rows. `memory` is a priority gate's fail-safe row, or says which input a spare gate holds."""

    row: int
    kind: GateKind
    inputs: list[int]
    need: int
    memory: list[int]


class Dependency(NamedTuple):
    """An FDEP or a PDEP by its rows. `tossed` says that its coin is drawn, and `armed` that it passes its trigger on.

    An event with a fixed probability is the dependent of a trigger that has failed from the start.
    """

    id: str
    trigger: int
    dependents: list[int]
    probability: float
    tossed: int
    armed: int


class Settled(NamedTuple):
    """States in which nothing more happens until the next failure.

    `origins` gives the column that each state came from, and `chances` how likely it was to.
    """

    states: States
    origins: NDArray[numpy.intp]
    chances: NDArray[numpy.float64]
    contested: set[str]


class Machine:
    """The rules by which the states of one cluster change. It gives each node and each flag a row.

    Dependents that wait together fail in the order of `priority`, and otherwise as they are listed.
    """

    def __init__(self, cluster: Cluster, priority: Sequence[str] = ()) -> None:
        self.leaves = [node for node in cluster.nodes if isinstance(node, Event)]
        all_gates = [node for node in cluster.nodes if isinstance(node, Gate)]
        gates = [gate for gate in all_gates if gate.kind not in CONSTRAINTS]
        self.ids = [*(leaf.id for leaf in self.leaves), *(gate.id for gate in gates)]
        self.rows = rows = {key: row for row, key in enumerate(self.ids)}
        self.outputs = [rows[key] for key in cluster.outputs]
        new_row = count(len(rows)).__next__
        self.always = new_row()

        def step(gate: Gate) -> Step:
            remembered = len(gate.inputs) if gate.kind in SPARE_GATES else int(gate.kind in PRIORITY_GATES)
            inputs = [rows[key] for key in gate.inputs]
            need = {GateKind.OR: 1, GateKind.VOTE: gate.k}.get(gate.kind, len(inputs))
            return Step(rows.get(gate.id, -1), gate.kind, inputs, need, [new_row() for _ in range(remembered)])

        self.steps = [step(gate) for gate in gates]
        self.spares = [gate for gate in self.steps if gate.kind in SPARE_GATES]
        self.restrictions = [step(gate) for gate in all_gates if gate.kind in RESTRICTIONS]
        self.claimed = {child: new_row() for child in sorted({child for gate in self.spares for child in gate.inputs})}
        units: dict[str, int] = defaultdict(new_row)
        self.awake = {rows[key]: units[unit] for key, unit in cluster.dormant}
        self.dormancies = numpy.array([1.0 if leaf.dormancy is None else leaf.dormancy for leaf in self.leaves])

        self.dependencies = [
            Dependency(leaf.id, self.always, [rows[leaf.id]], leaf.law.probability, new_row(), new_row())
            for leaf in self.leaves
            if isinstance(leaf.law, Fixed) and leaf.law.probability
        ] + [
            Dependency(
                gate.id,
                rows[gate.inputs[0]],
                [rows[key] for key in gate.inputs[1:]],
                gate.probability,
                new_row(),
                new_row(),
            )
            for gate in all_gates
            if gate.kind in DEPENDENCIES and gate.probability
        ]
        listed = dict.fromkeys(row for dependency in self.dependencies for row in dependency.dependents)
        self.dependents = list(dict.fromkeys([*(rows[key] for key in priority if key in rows), *listed]))
        self.size = new_row()
        self._conflicts = conflicts_among([self.ids[row] for row in self.dependents], cluster)

        nodes = {node.id: node for node in cluster.nodes}

        def leaves_under(inputs: Sequence[int]) -> list[int]:
            return [
                rows[node.id] for node in bottom_up(nodes, [self.ids[row] for row in inputs]) if isinstance(node, Event)
            ]

        self.restricted = [leaves_under(restriction.inputs) for restriction in self.restrictions]
        restricted_gates = [
            row for restriction in self.restrictions for row in restriction.inputs if row >= len(self.leaves)
        ]
        self._under_restricted_gates = leaves_under(restricted_gates)

    def start(self, columns: int) -> States:
        """A batch of states in which nothing has failed, and each spare gate holds its primary."""
        states = numpy.zeros((self.size, columns), bool)
        states[self.always] = True
        for dependency in self.dependencies:
            if dependency.probability == 1:
                states[[dependency.tossed, dependency.armed]] = True
        for gate in self.spares:
            states[[gate.memory[0], self.claimed[gate.inputs[0]]]] = True
        return states

    def propagate(self, states: States) -> None:
        """Passes new failures up through the gates, in one instant. Inputs that fail together count as in order."""
        for step in self.steps:
            if step.kind in SPARE_GATES:
                self._claim(step, states)
                continue
            inputs = [states[row] for row in step.inputs]
            if step.kind is GateKind.PAND:
                states[step.memory[0]] |= _out_of_order(inputs)
                states[step.row] = inputs[-1] & ~states[step.memory[0]]
            elif step.kind is GateKind.POR:
                states[step.memory[0]] |= at_least(1, inputs) & ~inputs[0]
                states[step.row] = inputs[0] & ~states[step.memory[0]]
            else:
                states[step.row] = at_least(step.need, inputs)
        self._wake(states)

    def _claim(self, gate: Step, states: States) -> None:
        """A gate that loses what it holds takes the next input that has not failed and that no other has taken."""
        seeking = numpy.zeros(states.shape[1], bool)
        for child, holds in zip(gate.inputs, gate.memory, strict=True):
            taken = seeking & ~(states[child] | states[self.claimed[child]])
            lost = states[holds] & states[child]
            states[self.claimed[child]] |= taken
            change = taken | lost
            states[holds] ^= change
            seeking ^= change
        states[gate.row] |= seeking

    def _wake(self, states: States) -> None:
        """A spare gate that is awake wakes the input that it holds, and no other."""
        is_stale = True
        while is_stale:
            is_stale = False
            read = set()
            for gate in reversed(self.spares):
                gate_unit = self.awake.get(gate.row, self.always)
                read.add(gate_unit)
                for child, holds in zip(gate.inputs, gate.memory, strict=True):
                    if (unit := self.awake.get(child)) is not None:
                        woken = states[holds] & states[gate_unit]
                        is_stale |= unit in read and bool((woken & ~states[unit]).any())
                        states[unit] |= woken

    def forbidden(self, states: States) -> States:
        """The leaves whose failure would now break a SEQ or a MUTEX, or that wait for their turn in a SEQ."""
        barred = numpy.zeros((len(self.leaves), states.shape[1]), bool)
        for restriction in self.restrictions:
            for index, row in enumerate(restriction.inputs):
                if row < len(self.leaves) and restriction.kind is GateKind.MUTEX:
                    barred[row] |= at_least(1, [states[other] for other in restriction.inputs])
                elif row < len(self.leaves) and index:
                    barred[row] |= ~states[restriction.inputs[index - 1]]
        for row in self._under_restricted_gates:
            trial = states.copy()
            trial[row] = True
            self.propagate(trial)
            broken = []
            for restriction in self.restrictions:
                if inputs := [trial[child] for child in restriction.inputs]:
                    broken.append(_out_of_order(inputs) if restriction.kind is GateKind.SEQ else at_least(2, inputs))
            barred[row] |= at_least(1, broken)
        return barred

    def speeds(self, states: States) -> NDArray[numpy.float64]:
        """How fast each leaf ages: not at all once failed or while forbidden, and by its dormancy until woken."""
        stopped = states[: len(self.leaves)]
        if self.restrictions:
            stopped = stopped | self.forbidden(states)
        speeds = (~stopped).astype(float)
        for row, unit in self.awake.items():
            if row < len(self.leaves):
                speeds[row] *= numpy.where(states[unit], 1.0, self.dormancies[row])
        return speeds

    def settle(self, states: States, max_columns: int = 2**62) -> Settled:
        """Propagates, and then lets dependents fail one at a time. One that is forbidden waits until it is not."""
        origins: Any = numpy.arange(states.shape[1])
        chances: Any = numpy.ones(states.shape[1])
        contested: set[str] = set()
        finished: list[tuple[Any, Any, Any]] = []
        while True:
            self.propagate(states)
            if not self.dependencies:
                return Settled(states, origins, chances, contested)
            states, origins, chances = self._toss(states, origins, chances, max_columns)
            waiting = self._waiting(states)
            is_busy = waiting.any(axis=0)
            idle, busy = numpy.flatnonzero(~is_busy), numpy.flatnonzero(is_busy)
            finished.append((states.take(idle, axis=1), origins[idle], chances[idle]))
            if not len(busy):
                states, origins, chances = (numpy.concatenate(array, axis=-1) for array in zip(*finished, strict=True))
                return Settled(states, origins, chances, contested)
            if len(idle):
                states, waiting, origins, chances = (
                    array.take(busy, axis=-1) for array in (states, waiting, origins, chances)
                )
            # Dependents that bear on no common gate can fail at once, since their order cannot matter.
            if self._conflicts is not None:
                rivals = waiting & (self._conflicts @ waiting.astype(numpy.float32) > 0)
                has_first = numpy.zeros(states.shape[1], bool)
                for n in numpy.flatnonzero(rivals.any(axis=1)).tolist():
                    contested.add(self.ids[self.dependents[n]])
                    waiting[n] ^= rivals[n] & has_first
                    has_first |= rivals[n]
            states[self.dependents] |= waiting

    def _toss(self, states: States, origins: Any, chances: Any, max_columns: int) -> tuple[States, Any, Any]:
        """A state splits in two at a PDEP whose outcome was not drawn beforehand."""
        for dependency in self.dependencies:
            if dependency.probability < 1 and len(
                due := numpy.flatnonzero(states[dependency.trigger] & ~states[dependency.tossed])
            ):
                if states.shape[1] + len(due) > max_columns:
                    raise MemoryError
                states[dependency.tossed, due] = True
                passed = states.take(due, axis=1)
                passed_chances = chances[due] * dependency.probability
                passed[dependency.armed] = True
                chances[due] *= 1 - dependency.probability
                states = numpy.hstack([states, passed])
                origins = numpy.concatenate([origins, origins[due]])
                chances = numpy.concatenate([chances, passed_chances])
        return states, origins, chances

    def _waiting(self, states: States) -> States:
        """The dependents that are triggered, have not failed yet, and are allowed to."""
        triggered = numpy.zeros((len(self.leaves), states.shape[1]), bool)
        for dependency in self.dependencies:
            is_passed_on = states[dependency.trigger] & states[dependency.armed]
            for row in dependency.dependents:
                triggered[row] |= is_passed_on
        triggered &= ~states[: len(self.leaves)]
        if self.restrictions and triggered.any():
            triggered &= ~self.forbidden(states)
        return triggered[self.dependents]


def at_least(need: int, rows: Sequence[States]) -> States:
    """For each column, whether at least `need` of the rows are true."""
    if need in (1, len(rows)):
        result = rows[0].copy()
        combine = numpy.logical_or if need == 1 else numpy.logical_and
        for row in rows[1:]:
            combine(result, row, out=result)
        return result
    return true_count(rows) >= need


def true_count(rows: Sequence[States]) -> NDArray[numpy.unsignedinteger[Any]]:
    """For each column, how many of the rows are true."""
    total: NDArray[numpy.unsignedinteger[Any]] = numpy.zeros(
        len(rows[0]), numpy.uint8 if len(rows) < 256 else numpy.uint32
    )
    for row in rows:
        total += row.view(numpy.uint8)
    return total


def _out_of_order(inputs: Sequence[States]) -> States:
    """For each column, whether some input has failed while the one before it has not."""
    return at_least(1, [numpy.zeros_like(inputs[0]), *(later & ~earlier for earlier, later in pairwise(inputs))])
