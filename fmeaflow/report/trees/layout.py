"""Placing a branch within a width. Inputs that do not fit side by side wrap onto rows that hang from a trunk."""

import math
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from fmeaflow.report.trees.boxes import BOX_WIDTH, GAP

GATE_HEIGHT = 24.0
LEAF_HEIGHT = 16.0
TRANSFER_HEIGHT = 22.0
BUS_DROP = 6.0
ROW_GAP = 5.0
TRUNK_INDENT = 7.0
_NARROWED_COLUMNS = (5, 4, 3, 2)
_MIN_INPUTS_TO_WRAP = 3
_GATE_WRAP_PENALTY = 40
_MAX_KEPT_LAYOUTS = 4096


class Shape(NamedTuple):
    """All that the layout needs to know of a branch: the size of its top box, and the shapes of its inputs."""

    width: float
    height: float
    is_transfer: bool
    children: tuple["Shape", ...]


class Area(NamedTuple):
    """A rectangle, in points."""

    left: float
    right: float
    top: float
    bottom: float

    def moved(self, x: float, y: float) -> "Area":
        return Area(self.left + x, self.right + x, self.top + y, self.bottom + y)


class Row(NamedTuple):
    """One row of a gate's inputs. `top` is its bus line, and each block has its left edge beside it."""

    top: float
    blocks: list[tuple[float, "Block"]]


class Block(NamedTuple):
    """A shape laid out. `centre` is the middle of its top box, and `outline` covers all that it draws."""

    width: float
    height: float
    centre: float
    box_height: float
    rows: list[Row]
    outline: list[Area]


@lru_cache(_MAX_KEPT_LAYOUTS)
def lay_out(shape: Shape, width: float, box_height: float = 0.0) -> Block:
    """Find the lowest arrangement that is no wider than `width`, if there is one."""
    box_height = max(box_height, shape.height)
    if not shape.children:
        height = box_height + (TRANSFER_HEIGHT if shape.is_transfer else LEAF_HEIGHT)
        return Block(shape.width, height, shape.width / 2, box_height, [], [Area(0, shape.width, 0, height)])
    limits = [width]
    has_gates = any(child.children for child in shape.children)
    if has_gates:
        narrowed = (columns * (BOX_WIDTH + GAP) - GAP + TRUNK_INDENT for columns in _NARROWED_COLUMNS)
        limits += [limit for limit in narrowed if limit < width]
    options = (_arranged(shape, width, limit, box_height) for limit in limits)
    return min(options, key=lambda block: (block.width > width, _cost(block, has_gates)))


def _cost(block: Block, has_gates: bool) -> float:
    """The height, with a penalty for wrapping between gates, which is harder to follow than between leaves."""
    return block.height + _GATE_WRAP_PENALTY if has_gates and len(block.rows) > 1 else block.height


@lru_cache(_MAX_KEPT_LAYOUTS)
def _side_by_side(children: tuple[Shape, ...], limit: float) -> tuple[list[tuple[float, Block]], float]:
    """Place each block as far left as its neighbours' outlines allow, and give the width that they take together."""
    tallest = max(child.height for child in children)
    if not any(child.children for child in children):
        lefts = list(accumulate((child.width + GAP for child in children), initial=0.0))
        leaves = [(left, lay_out(child, limit, tallest)) for left, child in zip(lefts, children, strict=False)]
        return leaves, lefts[-1] - GAP
    placed: list[tuple[float, Block]] = []
    taken: list[Area] = []
    for child in children:
        block = lay_out(child, limit, tallest)
        clear_of = (
            other.right + GAP - area.left
            for area in block.outline
            for other in taken
            if area.top < other.bottom + ROW_GAP and other.top < area.bottom + ROW_GAP
        )
        left = max(clear_of, default=0.0)
        placed.append((left, block))
        taken += [area.moved(left, 0) for area in block.outline]
    start = min(left for left, _ in placed)
    return [(left - start, block) for left, block in placed], max(area.right for area in taken) - start


def _width_together(children: tuple[Shape, ...], limit: float) -> float:
    if any(child.children for child in children):
        return _side_by_side(children, limit)[1]
    return sum([child.width + GAP for child in children]) - GAP


def _split_into_rows(children: tuple[Shape, ...], width: float, limit: float) -> list[tuple[Shape, ...]]:
    """Group the inputs into rows that fit `width`. Inputs of equal width are spread evenly."""
    might_fit = sum(child.width for child in children) <= width
    if len(children) < _MIN_INPUTS_TO_WRAP or (might_fit and _side_by_side(children, limit)[1] <= width):
        return [children]
    groups = [children[:1]]
    for child in children[1:]:
        if _width_together((*groups[-1], child), limit) <= width - TRUNK_INDENT:
            groups[-1] += (child,)
        else:
            groups.append((child,))
    if len({lay_out(child, limit).width if child.children else child.width for child in children}) > 1:
        return groups
    per_row = math.ceil(len(children) / len(groups))
    return [children[start : start + per_row] for start in range(0, len(children), per_row)]


def _arranged(shape: Shape, width: float, limit: float, box_height: float) -> Block:
    """Lay out a gate over its inputs, none of which may be wider than `limit`."""
    groups = _split_into_rows(shape.children, width, limit)
    indent = TRUNK_INDENT if len(groups) > 1 else 0.0
    placed_rows = [_side_by_side(group, limit) for group in groups]
    centres = [indent + left + block.centre for left, block in placed_rows[0][0]]
    centre = (centres[0] + centres[-1]) / 2
    # A stem that all but meets an input's is moved onto it, since a near miss looks like a slip.
    centre = next((near for near in centres if abs(near - centre) < 24), centre)
    half = shape.width / 2
    shift = max(0.0, half - centre)
    centre += shift

    rows = []
    stem = box_height + GATE_HEIGHT
    top = stem + BUS_DROP
    for placed, _ in placed_rows:
        rows.append(Row(top, [(left + indent + shift, block) for left, block in placed]))
        top += BUS_DROP + max(block.height for _, block in placed) + ROW_GAP
    height = top - ROW_GAP
    right = shift + indent + max(used for _, used in placed_rows)
    outline = [Area(centre - half, centre + half, 0, stem)]
    if indent:
        outline.append(Area(shift, right, stem + ROW_GAP, height))
    else:
        bus, placed = rows[0]
        outline.append(Area(centres[0] + shift, centres[-1] + shift, stem + ROW_GAP, bus + BUS_DROP))
        outline += [area.moved(left, bus + BUS_DROP) for left, block in placed for area in block.outline]
    return Block(max(right, centre + half), height, centre, box_height, rows, outline)
