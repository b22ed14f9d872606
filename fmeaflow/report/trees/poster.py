"""Whole trees as one SVG file, with their sheets under each other."""

from collections.abc import Sequence

from fmeaflow.model.solution import TreeResult
from fmeaflow.report.charts import svg
from fmeaflow.report.fonts import font_faces
from fmeaflow.report.trees.atlas import repeated_events
from fmeaflow.report.trees.boxes import Boxes
from fmeaflow.report.trees.drawing import paint_sheet
from fmeaflow.report.trees.paging import Pager, TreeSheet

_MAX_SHEETS = 1000
_MARGIN = 10.0
_CAPTION = 24.0


def draw_poster(results: Sequence[TreeResult]) -> str:
    """Draw the trees as the text of one SVG file."""
    sheets: list[tuple[TreeSheet, set[str]]] = []
    for result in results:
        pager = Pager(Boxes(result, {}, shows_values=result.value is not None), {})
        repeated = repeated_events(result.tree)
        sheets += [(sheet, repeated) for sheet in pager.sheets(result.tree, len(sheets) + 1, _MAX_SHEETS)]
    blocks = [sheet.block for sheet, _ in sheets]
    width = max(300, *(block.width for block in blocks)) + 2 * _MARGIN
    canvas = svg.Canvas(
        width, sum(block.height + _CAPTION + _MARGIN for block in blocks), f"Fault tree of {results[0].tree.top}"
    )
    canvas.style(font_faces())
    canvas.rect(0, 0, canvas.width, canvas.height, svg.PAPER)
    y = 0.0
    for (sheet, repeated), block in zip(sheets, blocks, strict=True):
        canvas.open("g", id=f"sheet-{sheet.number}")
        origin = f", from sheet {sheet.comes_from.number}" if sheet.comes_from else ""
        canvas.text(_MARGIN, y + 15, f"Sheet {sheet.number}{origin}", 8, svg.MUTED, "start", bold=True)
        paint_sheet(canvas, sheet, (width - block.width) / 2, y + _CAPTION, repeated)
        canvas.close("g")
        y += block.height + _CAPTION + _MARGIN
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{canvas.markup()}\n'
