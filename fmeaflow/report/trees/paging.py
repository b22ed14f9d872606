"""Breaking a tree into sheets that each fit a page."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from fmeaflow.model.tree import FaultTree
from fmeaflow.report.i18n.language import counted, t
from fmeaflow.report.trees.boxes import Box, Boxes, make_box
from fmeaflow.report.trees.layout import LEAF_HEIGHT, Block, Shape, lay_out

SHEET_WIDTH = 730.0
# Two sheets of this height fill an upright page, so that no sheet leaves much more than half a page empty.
SHEET_HEIGHT = 350.0
_MAX_NODES_DRAWN_IN_PLACE = 6
_FEW_INPUTS = 7
_MAX_NODES_ON_A_SHEET = 70


@dataclass(eq=False)
class Branch:
    """A node as one sheet shows it. A transfer's inputs are on another sheet; `rest` continues a long list."""

    box: Box
    children: tuple["Branch", ...] = ()
    is_transfer: bool = False
    rest: tuple[str, ...] = ()
    shape: Shape = field(init=False)
    least_area: float = field(init=False)

    def __post_init__(self) -> None:
        width, height = self.box.width, self.box.height
        self.shape = Shape(width, height, self.is_transfer, tuple([child.shape for child in self.children]))
        self.least_area = width * (height + LEAF_HEIGHT) + sum([child.least_area for child in self.children])


@dataclass(eq=False)
class TreeSheet:
    """One drawing. `leads_to` gives the sheet behind each of its transfers, by the transfer's box ID.

    Only a sheet that has a number has a `branch` and its layout, `block`.
    """

    root: str
    inputs: tuple[str, ...]
    comes_from: "TreeSheet | None" = None
    is_continuation: bool = False
    number: int = 0
    branch: Branch = field(init=False)
    block: Block = field(init=False)
    leads_to: dict[str, "TreeSheet"] = field(default_factory=dict)
    continues_on: "TreeSheet | None" = None


def branches_of(branch: Branch) -> Iterator[Branch]:
    """Walk a branch and all that is under it, top down."""
    pending = [branch]
    while pending:
        current = pending.pop()
        yield current
        pending.extend(reversed(current.children))


class Pager:
    """Breaks one tree into sheets.

    `earlier` gives the sheets of other trees that already show a gate, with all that is under it. `homes` gives
    the sheet of this tree on which each gate is drawn open.
    """

    def __init__(self, boxes: Boxes, earlier: Mapping[str, TreeSheet], width: float = SHEET_WIDTH) -> None:
        self.boxes = boxes
        self.earlier = earlier
        self.width = width
        self.homes: dict[str, TreeSheet] = {}
        self._first_branches: dict[tuple[str, int], Branch] = {}
        self._sizes: dict[str, int] = {}
        for key in boxes.nodes:
            self._sizes[key] = min(1 + sum(self._sizes[child] for child in boxes.inputs(key)), 10**6)

    def sheets(self, tree: FaultTree, first_number: int, most: int) -> list[TreeSheet]:
        """Lay out up to `most` sheets. Those past the limit keep the number 0, and are not drawn."""
        done: list[TreeSheet] = []
        roots = deque([tree.top, *tree.beside])
        pending = deque[TreeSheet]()
        while (pending or roots) and len(done) < most:
            if pending:
                sheet = pending.popleft()
            else:
                root = roots.popleft()
                if root in self.homes:
                    continue
                sheet = TreeSheet(root, self.boxes.inputs(root))
            sheet.number = first_number + len(done)
            done.append(sheet)
            pending.extend(self._fill(sheet))
            if sheet.continues_on:
                pending.appendleft(sheet.continues_on)
        return done

    def _fill(self, sheet: TreeSheet) -> list[TreeSheet]:
        """Lay out one sheet, and give the new sheets that its transfers lead to."""
        root = self._open_more(self._first_inputs(sheet))
        sheet.branch = root
        sheet.block = lay_out(root.shape, self.width)
        shown = list(branches_of(root))
        for branch in shown:
            if branch.children:
                self.homes.setdefault(branch.box.id, sheet)
        following = []
        for branch in shown:
            key = branch.box.id
            if branch.rest:
                sheet.continues_on = TreeSheet(sheet.root, branch.rest, sheet, is_continuation=True)
            elif branch.is_transfer:
                if key not in self.homes and key not in self.earlier:
                    self.homes[key] = TreeSheet(key, self.boxes.inputs(key), sheet)
                    following.append(self.homes[key])
                sheet.leads_to[key] = self.homes.get(key) or self.earlier[key]
        return following

    def _first_inputs(self, sheet: TreeSheet) -> Branch:
        """Make the root, with as many of its inputs as fit."""
        box = self.boxes.box(sheet.root)
        children = []
        for index, key in enumerate(sheet.inputs[:_MAX_NODES_ON_A_SHEET]):
            # Those that do not fit come up again on the gate's next sheet.
            place = sheet.root, len(sheet.inputs) - index
            if place not in self._first_branches:
                child = self._closed(key, sheet.root)
                fits = not child.children or self._fits(Branch(box, (child,)))
                self._first_branches[place] = child if fits else self._transfer(child)
            children.append(self._first_branches[place])

        def with_first(count: int) -> Branch:
            rest = sheet.inputs[count:]
            if not rest:
                return Branch(box, tuple(children))
            label = t("{inputs} of this gate", inputs=counted(len(rest), "more input"))
            more = make_box(sheet.root, label, "", box.symbol, box.part)
            return Branch(box, (*children[:count], Branch(more, is_transfer=True, rest=rest)))

        if len(children) <= _FEW_INPUTS:
            for index in reversed(range(len(children))):
                if not self._fits(with_first(len(children))):
                    children[index] = self._transfer(children[index])
        if not children or self._fits(with_first(len(children))):
            return with_first(len(children))
        fitting, too_many = 1, len(children)
        while too_many - fitting > 1:
            middle = (fitting + too_many) // 2
            if self._fits(with_first(middle)):
                fitting = middle
            else:
                too_many = middle
        return with_first(fitting)

    def _open_more(self, root: Branch) -> Branch:
        """Replace transfers by their branches, while the sheet has room.

        Whole branches come first, and then those too large for any sheet, a level at a time. What an earlier tree
        shows stays a transfer.
        """
        for whole in (True, False):
            tried: set[str] = set()
            while closed := self._next_closed(root, tried):
                key = closed.box.id
                tried.add(key)
                shown = {branch.box.id for branch in branches_of(root) if branch.children}
                if key in shown:
                    continue
                opened = self._opened(closed, shown) if self._sizes[key] <= _MAX_NODES_ON_A_SHEET else None
                if (
                    opened is None
                    or not self._fits(opened)
                    or (not whole and len(root.children) <= 2 and closed in root.children)
                ):
                    inputs = self.boxes.inputs(key)
                    if whole or len(inputs) > _MAX_NODES_ON_A_SHEET:
                        continue
                    opened = Branch(closed.box, tuple(self._closed(child, key) for child in inputs))
                if self._fits(larger := _replaced(root, closed, opened)):
                    root = larger
        return root

    def _next_closed(self, root: Branch, tried: set[str]) -> Branch | None:
        """Find the highest transfer that has not been tried."""
        level: Sequence[Branch] = [root]
        while level := [child for branch in level for child in branch.children]:
            for branch in level:
                key = branch.box.id
                is_new = key not in tried and key not in self.homes and key not in self.earlier
                if branch.is_transfer and not branch.rest and is_new:
                    return branch
        return None

    def _closed(self, key: str, parent: str) -> Branch:
        """Make a branch as a transfer. A small one is drawn in place, even where it repeats."""
        box = self.boxes.box(key, parent)
        if self._sizes[key] > _MAX_NODES_DRAWN_IN_PLACE or (key in self.earlier and self._sizes[key] > 3):
            return Branch(box, is_transfer=True)
        return Branch(box, tuple(self._closed(child, key) for child in self.boxes.inputs(key)))

    def _opened(self, branch: Branch, shown: set[str]) -> Branch:
        """Open a transfer and those under it, except the gates that are shown elsewhere."""
        key = branch.box.id
        if not branch.is_transfer or key in shown or key in self.homes or key in self.earlier:
            return branch
        shown.add(key)
        return Branch(
            branch.box, tuple(self._opened(self._closed(child, key), shown) for child in self.boxes.inputs(key))
        )

    @staticmethod
    def _transfer(branch: Branch) -> Branch:
        return Branch(branch.box, is_transfer=True) if branch.children else branch

    def _fits(self, branch: Branch) -> bool:
        if branch.least_area > self.width * SHEET_HEIGHT:
            return False
        block = lay_out(branch.shape, self.width)
        return block.width <= self.width and block.height <= SHEET_HEIGHT


def _replaced(root: Branch, old: Branch, new: Branch) -> Branch:
    """Copy a branch with one part replaced."""
    if root is old:
        return new
    if not root.children:
        return root
    children = tuple(_replaced(child, old, new) for child in root.children)
    return root if children == root.children else replace(root, children=children)
