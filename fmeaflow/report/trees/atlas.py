"""All the tree drawings of a report, numbered in one run."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from markupsafe import Markup

from fmeaflow.model.results import Analysis, TopEventResult
from fmeaflow.model.solution import TreeResult
from fmeaflow.model.tree import Event, FaultTree, Gate
from fmeaflow.report.i18n.language import t
from fmeaflow.report.text.top_events import ranked_tops
from fmeaflow.report.trees.boxes import Boxes
from fmeaflow.report.trees.drawing import Drawing, draw_key, draw_sheet
from fmeaflow.report.trees.folding import folded
from fmeaflow.report.trees.paging import SHEET_WIDTH, Pager, TreeSheet, branches_of
from fmeaflow.report.trees.unchanged import unchanged_nodes, with_unchanged_joined

MAX_SHEETS_PER_TREE = 60


class SheetFigure(NamedTuple):
    """One drawn sheet. `comes_from` is the number of the sheet that leads to it, or 0."""

    number: int
    root: str
    comes_from: int
    is_continuation: bool
    is_beside: bool
    drawing: Drawing


class TreeFigure(NamedTuple):
    """One drawn tree, with all its sheets."""

    anchor: str
    title: str
    top: TopEventResult
    result: TreeResult
    sheets: list[SheetFigure]
    undrawn_events: int
    has_incomplete_values: bool
    is_folded: bool = False

    @property
    def stage(self) -> str:
        return "before" if self.result is self.top.before else "after"


@dataclass
class Atlas:
    """The drawn trees, and the key to their symbols."""

    trees: list[TreeFigure] = field(default_factory=list)
    key: list[Markup] = field(default_factory=list)


def draw_atlas(analysis: Analysis, rescale_watched: bool, width: float = SHEET_WIDTH, fold: bool = False) -> Atlas:
    """Draw the trees of every top event. A branch that an earlier tree shows unchanged is referred to.

    With `fold`, a tree that only repeats a long table is shortened.
    """
    atlas = Atlas()
    rescaled = analysis.watched if rescale_watched else {}
    for top in ranked_tops(analysis):
        earlier: list[tuple[TreeResult, Mapping[str, TreeSheet]]] = []
        for title, whole in _titled_trees(top):
            result = folded(whole, analysis.study) if fold else whole
            is_folded = result is not whole
            drawn: dict[str, TreeSheet] = {}
            if whole is top.after:
                original, original_homes = earlier[0]
                result, drawn = with_unchanged_joined(result, original.tree, original_homes)
            boxes = Boxes(result, rescaled, shows_values=result.value is not None)
            for other, homes in earlier:
                drawn |= _unchanged(result, other, homes)
            pager = Pager(boxes, drawn, width)
            first = 1 + sum(len(tree.sheets) for tree in atlas.trees)
            sheets = pager.sheets(result.tree, first, MAX_SHEETS_PER_TREE)
            earlier.append((result, pager.homes))
            drawing = _figure(f"tree-{len(atlas.trees) + 1}", title, top, result, boxes, sheets)
            atlas.trees.append(drawing._replace(result=whole, is_folded=is_folded))
    atlas.key = draw_key({mark for tree in atlas.trees for sheet in tree.sheets for mark in sheet.drawing.marks})
    return atlas


def _titled_trees(top: TopEventResult) -> Iterator[tuple[str, TreeResult]]:
    yield t("Original tree"), top.before
    if top.diagnosis:
        # What acts on this tree from beside is left out, since the linked tree shows it.
        tree = FaultTree.under(top.diagnosis.tree.top, top.diagnosis.tree.nodes)
        yield t("Diagnosis tree"), replace(top.diagnosis, tree=tree)
    if top.after:
        yield t("Linked tree") if top.monitored else t("Tree after the actions"), top.after


def repeated_events(tree: FaultTree) -> set[str]:
    """Find the events that are inputs in more than one place."""
    uses = Counter(child for gate in tree.gates for child in gate.inputs)
    return {key for key, count in uses.items() if count > 1 and isinstance(tree.nodes[key], Event)}


def _unchanged(result: TreeResult, other: TreeResult, homes: Mapping[str, TreeSheet]) -> dict[str, TreeSheet]:
    """Find the sheets of another tree that show a gate just as it is in this one."""
    same = unchanged_nodes(result.tree, other.tree)
    return {key: sheet for key, sheet in homes.items() if key in same}


def _figure(
    anchor: str,
    title: str,
    top: TopEventResult,
    result: TreeResult,
    boxes: Boxes,
    sheets: list[TreeSheet],
) -> TreeFigure:
    """Draw the sheets of one tree."""
    repeated = repeated_events(result.tree)
    figures = [
        SheetFigure(
            sheet.number,
            sheet.root,
            sheet.comes_from.number if sheet.comes_from else 0,
            sheet.is_continuation,
            sheet.root in result.tree.beside and not sheet.comes_from,
            draw_sheet(
                sheet,
                t("{tree}, sheet {number}: {root}", tree=title, number=sheet.number, root=sheet.root),
                repeated,
            ),
        )
        for sheet in sheets
    ]
    undrawn = _count_undrawn_events(result.tree, boxes, sheets)
    has_incomplete_values = result.value is not None and bool(result.unquantified)
    return TreeFigure(anchor, title, top, result, figures, undrawn, has_incomplete_values)


def _count_undrawn_events(tree: FaultTree, boxes: Boxes, sheets: list[TreeSheet]) -> int:
    """Count the events that lie only on sheets past the limit."""
    targets = [target for sheet in sheets for target in (*sheet.leads_to.values(), sheet.continues_on) if target]
    hidden = {key for target in targets if not target.number for key in target.inputs}
    if len(sheets) == MAX_SHEETS_PER_TREE:
        hidden |= set(tree.beside) - {sheet.root for sheet in sheets}
    for key in reversed(list(tree.nodes)):
        if key in hidden:
            hidden.update(boxes.inputs(key))
    hidden -= {branch.box.id for sheet in sheets for branch in branches_of(sheet.branch)}
    return sum(not isinstance(tree.nodes[key], Gate) for key in hidden)
