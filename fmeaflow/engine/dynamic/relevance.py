"""What still matters in a state. States that agree on that have the same future, and are merged."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy

from fmeaflow.engine.dynamic.semantics import Machine, States, at_least, true_count
from fmeaflow.model.law import Exponential
from fmeaflow.model.tree import SPARE_GATES, GateKind


class Essence(NamedTuple):
    """`live` marks the leaves that can still fail and bear on an output. `bits` tell states apart."""

    live: States
    bits: list[States]


class Relevance:
    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self._can_fail = [
            row in machine.dependents or (isinstance(leaf.law, Exponential) and leaf.law.rate_per_hour > 0)
            for row, leaf in enumerate(machine.leaves)
        ]
        users = Counter(child for gate in machine.spares for child in gate.inputs)
        self._shared = {child for child, count in users.items() if count > 1}
        spare_rows = {gate.row for gate in machine.spares}
        self._sleepers: dict[int, list[int]] = defaultdict(list)
        for row, unit in machine.awake.items():
            if row in spare_rows or (row < len(machine.leaves) and machine.dormancies[row] != 1):
                self._sleepers[unit].append(row)

    def essence(self, states: States) -> Essence:
        machine = self.machine
        is_open, available = self._open(states), self._available(states)
        needed = numpy.zeros_like(is_open)
        needed[machine.outputs] = True
        count = -1
        while count < numpy.count_nonzero(needed):
            for step in reversed(machine.steps):
                own = needed[step.row] & is_open[step.row]
                for index, child in enumerate(step.inputs):
                    is_spare = step.kind in SPARE_GATES
                    needed[child] |= (
                        own & (states[step.memory[index]] | available[step.row][index]) if is_spare else own
                    )
            live = needed & is_open
            count = int(numpy.count_nonzero(needed))
            bits = self._need_sideways(states, live, needed, available)

        bits += [*live, *(states[row] for row in machine.outputs)]
        for step in machine.steps:
            if step.kind is GateKind.VOTE:
                failed = true_count([states[row] for row in step.inputs])
                bits += [live[step.row] & (failed & (1 << place) > 0) for place in range((step.need - 1).bit_length())]
            elif step.kind in SPARE_GATES:
                bits += [live[step.row] & own for own in (*states[step.memory[1:]], *available[step.row][1:])]
        return Essence(live[: len(machine.leaves)], bits)

    def _open(self, states: States) -> States:
        """The nodes that have not failed, and may yet."""
        machine = self.machine
        failed = states[: len(machine.ids)]
        possible = numpy.ones_like(failed)
        possible[: len(machine.leaves)] = numpy.array(self._can_fail)[:, None]
        for own in machine.restrictions:
            if own.kind is GateKind.MUTEX:
                leaves = [row for row in own.inputs if row < len(machine.leaves)]
                possible[leaves] &= failed[leaves] | ~at_least(1, [failed[row] for row in own.inputs])
        for step in machine.steps:
            if step.kind not in SPARE_GATES:
                inputs = [possible[row] for row in step.inputs]
                possible[step.row] = inputs[0] if step.kind is GateKind.POR else at_least(step.need, inputs)
                if step.memory:
                    possible[step.row] &= ~states[step.memory[0]]
        return possible & ~failed

    def _available(self, states: States) -> dict[int, list[States]]:
        """For each spare gate, the inputs that it may still take."""
        available = {}
        for gate in self.machine.spares:
            is_later = numpy.zeros(states.shape[1], bool)
            available[gate.row] = own = list[States]()
            for child, holds in zip(gate.inputs, gate.memory, strict=True):
                own.append(is_later & ~(states[child] | states[self.machine.claimed[child]]))
                is_later |= states[holds]
        return available

    def _need_sideways(
        self, states: States, live: States, needed: States, available: dict[int, list[States]]
    ) -> list[States]:
        """Marks what bears on live nodes from outside the gates above them, and gives the bits that say how."""
        machine, bits = self.machine, []
        for own in machine.dependencies:
            matters = at_least(1, [live[row] for row in own.dependents]) & (states[own.armed] | ~states[own.tossed])
            bits.append(matters & states[own.trigger])
            if own.trigger != machine.always:
                needed[own.trigger] |= matters
        for restriction, leaves in zip(machine.restrictions, machine.restricted, strict=True):
            matters = at_least(1, [live[row] for row in leaves])
            needed[restriction.inputs] |= matters
            bits += [matters & states[row] for row in restriction.inputs]
        asleep = {
            unit: at_least(1, [live[row] for row in rows]) & ~states[unit] for unit, rows in self._sleepers.items()
        }
        for gate in machine.spares:
            for child, holds, may_take in zip(gate.inputs, gate.memory, available[gate.row], strict=True):
                if child in self._shared:
                    needed[gate.row] |= may_take & needed[child]
                if (unit := machine.awake.get(child)) in asleep:
                    needed[gate.row] |= (may_take | states[holds]) & asleep[unit]
        return [*bits, *asleep.values()]
