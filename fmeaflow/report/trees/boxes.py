"""The text and size of each node's box."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from fmeaflow.model.solution import NodeValue, TreeResult
from fmeaflow.model.text import Text
from fmeaflow.model.tree import DEPENDENCIES, SPARE_GATES, Event, EventKind, Gate, GateKind, Node, Part
from fmeaflow.report.fonts import text_width, wrap
from fmeaflow.report.i18n.language import t
from fmeaflow.report.i18n.terms import label_text
from fmeaflow.report.text.figures import figure, plain

TYPE_SIZE = 7.3
LINE_HEIGHT = 8.5
PADDING = 3.2
BOX_WIDTH = 84.0
GAP = 7.0
_MAX_LINES = 9
_MAX_CHARACTERS = 900
_MAX_KEPT_TEXTS = 16_384


class RowGroup(Event):
    """Several FMEA rows that a drawing shows as one box."""


class Box(NamedTuple):
    """A node's box. `footer` holds lines of a left and a right part: the ID, and the value."""

    id: str
    width: float
    lines: tuple[str, ...]
    footer: list[tuple[str, str]]
    symbol: str
    part: Part
    vote: str = ""

    @property
    def footer_height(self) -> float:
        return len(self.footer) * LINE_HEIGHT + 3

    @property
    def height(self) -> float:
        return max(len(self.lines), 1) * LINE_HEIGHT + 2 * PADDING + self.footer_height - 1


class Boxes:
    """Makes the boxes of one tree.

    `rescaled` names the gates to draw as their watched event, with its value scaled by the misses.
    """

    def __init__(self, result: TreeResult, rescaled: Mapping[str, str], shows_values: bool) -> None:
        self.nodes = result.tree.nodes
        self._values = result.node_values
        self._rescaled = rescaled
        self._shows_values = shows_values
        self._boxes: dict[tuple[str, str | None], Box] = {}

    def inputs(self, key: str) -> tuple[str, ...]:
        """The inputs that are drawn under a node."""
        node = self.nodes[key]
        return node.inputs if isinstance(node, Gate) and key not in self._rescaled else ()

    def box(self, key: str, parent: str | None = None) -> Box:
        """Give a node's box. Its label and its symbol can depend on the gate above it."""
        if (key, parent) not in self._boxes:
            self._boxes[key, parent] = self._new_box(key, parent)
        return self._boxes[key, parent]

    def _new_box(self, key: str, parent: str | None) -> Box:
        node = self.nodes[key]
        value = self.value_text(key)
        if isinstance(node, Gate) and key in self._rescaled:
            watched = self.nodes[self._rescaled[key]]
            working = (
                " × ".join(self.value_text(part) for part in node.inputs) if self._shows_values else t("monitored")
            )
            return make_box(watched.id, label_text(watched.label), value, EventKind.BASIC, Part.MONITOR, working)
        above = self.nodes[parent] if parent else None
        label = _label_under(node, above)
        if isinstance(node, Gate):
            return make_box(key, label, value, node.kind, node.part)._replace(vote=vote_of(node))
        is_condition = isinstance(above, Gate) and above.kind is GateKind.INHIBIT and above.inputs[-1] == key
        kind = EventKind.CONDITION if is_condition and node.kind is EventKind.BASIC else self.kind_of(node)
        return make_box(key, label, value, kind, node.part)

    def kind_of(self, event: Event) -> EventKind:
        """The symbol of an event. With no numbers anywhere, no event is less developed than another."""
        if isinstance(event, RowGroup):
            return EventKind.UNDEVELOPED
        return EventKind.BASIC if event.kind is EventKind.UNDEVELOPED and not self._shows_values else event.kind

    def value_text(self, key: str) -> str:
        """Print a node's value. A star marks one that is incomplete."""
        if not self._shows_values or key not in self._values:
            return ""
        value: NodeValue = self._values[key]
        node = self.nodes[key]
        if value.value is None:
            return t("no data")
        if isinstance(node, Event) and node.kind is EventKind.HOUSE:
            return t("on") if value.value else t("off")
        return f"{figure(value.value)}{'/h' if value.per_hour else ''}{'' if value.complete else '*'}"


def _label_under(node: Node, above: Node | None) -> str:
    """Give a node's label as it reads under a gate."""
    if above is None:
        return label_text(node.label)
    # A user's "Leak (worn seal)" under their "Leak" need only say "worn seal".
    opening = f"{above.label} ("
    if above.label and not isinstance(node.label, Text) and node.label.startswith(opening) and node.label.endswith(")"):
        label = node.label[len(opening) : -1]
    else:
        label = label_text(node.label)
    if isinstance(above, Gate) and above.inputs[0] == node.id and above.part is Part.ORIGINAL:
        if above.kind in DEPENDENCIES:
            return t("Trigger: {event}", event=label or node.id)
        if above.kind in SPARE_GATES:
            return t("In use first: {event}", event=label or node.id)
    return label


def vote_of(gate: Gate) -> str:
    """The figure that a gate's symbol shows."""
    if gate.kind is GateKind.VOTE:
        return f"{gate.k}/{len(gate.inputs)}"
    return plain(gate.probability) if gate.kind is GateKind.PDEP else ""


def make_box(key: str, label: str, value: str, symbol: str, part: Part, working: str = "") -> Box:
    """Make the narrowest box that holds the text."""
    name = _shortened(key, _MAX_CHARACTERS // 3)
    width, lines, name_lines = _narrowest(_shortened(label, _MAX_CHARACTERS) or name, name)
    room = width - 2 * PADDING
    footer = [(line, "") for line in name_lines]
    if working:
        footer += [(line, "") for line in wrap(working, room, TYPE_SIZE)]
    if text_width(footer[-1][0], TYPE_SIZE) + text_width(value, TYPE_SIZE, bold=True) + 4 <= room:
        footer[-1] = (footer[-1][0], value)
    elif value:
        footer.append(("", value))
    return Box(key, width, lines, footer, symbol, part)


@lru_cache(_MAX_KEPT_TEXTS)
def _narrowest(label: str, name: str) -> tuple[float, tuple[str, ...], tuple[str, ...]]:
    """Give a box's width, and the lines of its label and of its name."""
    for columns in (1, 2, 3, 5):
        width = columns * (BOX_WIDTH + GAP) - GAP
        room = width - 2 * PADDING
        lines, name_lines = wrap(label, room, TYPE_SIZE), wrap(name, room, TYPE_SIZE)
        if len(lines) <= _MAX_LINES and len(name_lines) <= 3:
            break
    return width, tuple(lines), tuple(name_lines)


def _shortened(text: str, most: int) -> str:
    return text if len(text) <= most else t("{text}… (shortened)", text=text[:most])
