"""Whole trees as one SVG file, with their sheets under each other."""

import io
from base64 import b64encode
from collections.abc import Iterator, Sequence

from fmeaflow.model.solution import TreeResult
from fmeaflow.report.charts import svg
from fmeaflow.report.fonts import font_faces, font_faces_at, font_path
from fmeaflow.report.trees.atlas import repeated_events
from fmeaflow.report.trees.boxes import Boxes
from fmeaflow.report.trees.drawing import paint_sheet
from fmeaflow.report.trees.paging import Pager, TreeSheet

_MAX_SHEETS = 1000
# The whole typeface adds 0.8 MB to a file. Trimming it takes as long as packing it this many times.
_MAX_WHOLE_FONTS = 30
_LATIN_1 = set(map(chr, range(256)))
_MARGIN = 10.0
_CAPTION = 24.0


def draw_poster(results: Sequence[TreeResult]) -> str:
    """Draw the trees as the text of one SVG file."""
    return _with_fonts(_without_fonts(results), font_faces())


def draw_posters(results: Sequence[TreeResult]) -> Iterator[str]:
    """Draw each tree as an SVG file of its own. Where they are many, they carry only a part of the typeface."""
    posters = [_without_fonts([result]) for result in results]
    faces = font_faces() if len(posters) <= _MAX_WHOLE_FONTS else _trimmed_faces(_LATIN_1.union(*posters))
    return (_with_fonts(poster, faces) for poster in posters)


def _with_fonts(poster: str, faces: str) -> str:
    return poster.replace("<style>", f"<style>{faces}", 1)


def _trimmed_faces(characters: set[str]) -> str:
    """The CSS that embeds the typeface for some characters only."""
    from fontTools import subset
    from fontTools.ttLib import TTFont

    def url_of(weight: int) -> str:
        # The names hold the licence, so all of them stay.
        subsetter = subset.Subsetter(subset.Options(name_IDs=["*"], notdef_outline=True))
        subsetter.populate(unicodes=map(ord, characters))
        trimmed = io.BytesIO()
        with TTFont(font_path(weight), recalcTimestamp=False, recalcBBoxes=False, lazy=True) as font:
            subsetter.subset(font)
            font.save(trimmed)
        return f"data:font/ttf;base64,{b64encode(trimmed.getvalue()).decode()}"

    return font_faces_at(url_of)


def _without_fonts(results: Sequence[TreeResult]) -> str:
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
    canvas.style("")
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
