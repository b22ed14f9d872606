"""The trees as data, for the page's explorer to lay out."""

from collections.abc import Collection
from functools import cache
from typing import Any

from fmeaflow.model.law import Fixed
from fmeaflow.model.results import Analysis
from fmeaflow.model.solution import TreeResult
from fmeaflow.model.tree import Event, EventKind, Gate, Node
from fmeaflow.report.patterns import label_text, message_text
from fmeaflow.report.svg import Canvas
from fmeaflow.report.trees.boxes import Boxes, vote_of
from fmeaflow.report.trees.symbols import draw_symbol

_MISSES = "Misses of "


def explorer_data(analysis: Analysis) -> dict[str, Any]:
    """A node that several trees share is listed once. A tree gives its nodes bottom up, and their values."""
    worked = {entry.id for entry in analysis.data}
    nodes: dict[tuple[object, ...], int] = {}
    symbols: dict[tuple[str, str], int] = {}
    place_text = cache(lambda place: message_text(str(place)))

    def number_of(node: Node, boxes: Boxes) -> int:
        symbol = (node.kind, vote_of(node)) if isinstance(node, Gate) else (boxes.kind_of(node), "")
        common = (
            node.id,
            label_text(node.label),
            symbols.setdefault(symbol, len(symbols)),
            node.part,
            place_text(node.place),
        )
        own = (node.inputs, node.k) if isinstance(node, Gate) else _of_event(node, worked)
        return nodes.setdefault((*common, *own), len(nodes))

    def tree(result: TreeResult) -> dict[str, object]:
        boxes = Boxes(result, {}, shows_values=result.value is not None)
        return {
            "roots": [result.tree.top, *result.tree.beside],
            "nodes": [number_of(node, boxes) for node in boxes.nodes.values()],
            "values": [boxes.value_text(key) for key in boxes.nodes],
            "isDynamic": result.tree.is_dynamic,
        }

    tops = [
        {"id": top.id, "name": label_text(top.name), "stages": {name: tree(own) for name, own in top.stages.items()}}
        for top in analysis.top_events
    ]
    return {"tops": tops, "nodes": list(nodes), "symbols": [[kind, _drawn(kind, vote)] for kind, vote in symbols]}


def _of_event(event: Event, worked: Collection[str]) -> tuple[object, ...]:
    """No inputs; whether it is a house event that is on; and the row of the Data table, if that has another ID."""
    datum = f"{event.datum.removeprefix(_MISSES)} misses" if event.datum.startswith(_MISSES) else event.datum
    is_on = event.kind is EventKind.HOUSE and event.law == Fixed(1.0)
    return (), int(is_on), *([datum] if datum in worked and event.id not in worked else [])


def _drawn(kind: str, vote: str) -> str:
    canvas = Canvas(40, 26, kind)
    draw_symbol(canvas, 20, 1, kind, "currentColor", text=vote)
    return canvas.markup()
