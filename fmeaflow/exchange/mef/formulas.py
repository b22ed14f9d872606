"""A gate's formula as gates. A formula within a formula gets the gate's ID and a number."""

from itertools import count

from fmeaflow.exchange.mef.document import Element
from fmeaflow.exchange.mef.scopes import Definition, Scopes
from fmeaflow.model.finding import Findings
from fmeaflow.model.place import Place, Reference
from fmeaflow.model.study import GateRow
from fmeaflow.model.tree import GateKind

CONSTANTS = {"true": "(true)", "1": "(true)", "false": "(false)", "0": "(false)"}
_REFERENCES = frozenset({"event", "gate", "basic-event", "house-event"})
_PLAIN = {"and": GateKind.AND, "or": GateKind.OR, "nand": GateKind.NAND, "nor": GateKind.NOR, "not": GateKind.NOT}
_COUNTS = {"not": 1, "imply": 2, "iff": 2}
_Gate = tuple[GateKind, list[str], int]


class Formulas:
    """`gates` gathers the gates, and `used` the IDs that each fault tree refers to."""

    def __init__(self, scopes: Scopes, findings: Findings) -> None:
        self._scopes, self._findings = scopes, findings
        self.gates: list[GateRow] = []
        self.used: set[tuple[tuple[str, ...], str]] = set()

    def add(self, gate: Definition) -> None:
        self._gate, self._numbers, self._place = gate, count(1), gate.element.place
        content = gate.element.content
        if len(content) != 1:
            self._reject(gate.element.place, f"Gate {gate.id} has {len(content)} formulas.", "Give it exactly one.")
        self._add(gate.id, self._formula(content[0]) if content else (GateKind.OR, [], 0), gate.element.label)

    def _add(self, own_id: str, gate: _Gate, label: str = "") -> str:
        kind, inputs, k = gate
        self.gates.append(
            GateRow(own_id, self._place, kind, tuple([Reference(key, self._place) for key in inputs]), label, k)
        )
        return own_id

    def _inner(self, gate: _Gate) -> str:
        return self._add(f"{self._gate.id}/{next(self._numbers)}", gate)

    def _reject(self, place: Place, message: str, remedy: str) -> _Gate:
        self._findings.error("bad-gate", place, message, remedy)
        return GateKind.OR, [], 0

    def _operand(self, element: Element) -> str:
        if element.tag in _REFERENCES:
            found = self._scopes.resolve(element, self._gate.scope)
            key = found.id if found else CONSTANTS["false"]
        elif element.tag == "constant" and element.attributes.get("value") in CONSTANTS:
            key = CONSTANTS[element.attributes["value"]]
        else:
            return self._inner(self._formula(element))
        self.used.add((self._gate.scope[:1], key))
        return key

    def _formula(self, element: Element) -> _Gate:
        tag = element.tag
        if tag in _REFERENCES or (tag == "constant" and element.attributes.get("value") in CONSTANTS):
            return GateKind.OR, [self._operand(element)], 0
        if tag not in _PLAIN and tag not in ("xor", "imply", "iff", "atleast", "cardinality"):
            self._findings.error(
                "unsupported",
                element.place,
                f"<{tag}> is not supported in a formula.",
                "Use and, or, not, xor, nand, nor, iff, imply, atleast or cardinality.",
            )
            return GateKind.OR, [], 0
        inputs = [self._operand(child) for child in element.children]
        if not inputs or len(inputs) != _COUNTS.get(tag, len(inputs)):
            return self._reject(
                element.place,
                f"This <{tag}> has {len(inputs)} arguments.",
                f"Give it {_COUNTS.get(tag, 'at least one')}.",
            )
        if len(set(inputs)) < len(inputs):
            inputs = self._without_repeats(element, inputs)
        if tag in _PLAIN:
            return _PLAIN[tag], inputs, 0
        if tag == "imply":
            return GateKind.OR, [self._inner((GateKind.NOT, inputs[:1], 0)), inputs[1]], 0
        if tag == "iff":
            return GateKind.NOT, [self._inner((GateKind.XOR, inputs, 0))], 0
        return self._parity(element, inputs) if tag == "xor" else self._counted(element, inputs)

    def _without_repeats(self, element: Element, inputs: list[str]) -> list[str]:
        if element.tag not in _PLAIN:
            # Where inputs are counted, each mention counts.
            inputs = [
                self._inner((GateKind.OR, [key], 0)) if key in inputs[:index] else key
                for index, key in enumerate(inputs)
            ]
        if not self._findings.has_errors:
            self._findings.warn(
                "repeated-input",
                element.place,
                f"This <{element.tag}> lists an argument twice, and it is one event.",
                "Two separate parts need a name each.",
            )
        return inputs

    def _parity(self, element: Element, inputs: list[str]) -> _Gate:
        if len(inputs) > 2:
            message = "An <xor> of more than two arguments is read as Open-PSA defines it: true if an odd number are."
            self._findings.warn(
                "xor-parity", element.place, message, 'For exactly one, write <cardinality min="1" max="1">.'
            )
        while len(inputs) > 2:
            inputs = [self._inner((GateKind.XOR, inputs[:2], 0)), *inputs[2:]]
        return GateKind.XOR, inputs, 0

    def _counted(self, element: Element, inputs: list[str]) -> _Gate:
        least = element.attributes.get("min", "").strip()
        most = element.attributes.get("max", "").strip() if element.tag == "cardinality" else str(len(inputs))
        if not (
            least.isdecimal()
            and most.isdecimal()
            and len(least + most) < 20
            and int(least) <= min(int(most), len(inputs))
        ):
            return self._reject(
                element.place,
                f"This <{element.tag}> of {len(inputs)} arguments has no usable bounds.",
                "Give it a min from 0 to "
                f"{len(inputs)}{', and a max no less' if element.tag == 'cardinality' else ''}.",
            )
        self.used.add((self._gate.scope[:1], CONSTANTS["true"]))
        enough: _Gate = (
            (GateKind.VOTE, inputs, int(least)) if int(least) else (GateKind.OR, [CONSTANTS["true"], *inputs], 0)
        )
        if int(most) >= len(inputs):
            return enough
        too_many = self._inner((GateKind.VOTE, inputs, int(most) + 1))
        return GateKind.AND, [self._inner(enough), self._inner((GateKind.NOT, [too_many], 0))], 0
