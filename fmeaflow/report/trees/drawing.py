"""One sheet of a tree as SVG."""

from collections.abc import Collection
from typing import NamedTuple

from markupsafe import Markup

from fmeaflow.model.tree import Part
from fmeaflow.report.charts import svg
from fmeaflow.report.charts.svg import Canvas
from fmeaflow.report.fonts import text_width
from fmeaflow.report.i18n.language import mark_for_translation, t
from fmeaflow.report.trees.boxes import LINE_HEIGHT, PADDING, TYPE_SIZE, Box
from fmeaflow.report.trees.layout import BUS_DROP, TRUNK_INDENT, Block
from fmeaflow.report.trees.paging import Branch, TreeSheet
from fmeaflow.report.trees.symbols import draw_symbol

_MARGIN = 2.0
_STEM = 3.0
_COLOURS = {
    Part.ORIGINAL: (svg.NAVY, svg.NAVY_TINT),
    Part.MONITOR: (svg.BENEFIT, svg.BENEFIT_TINT),
    Part.DIAGNOSIS: (svg.HARM, svg.HARM_TINT),
    Part.ALARM: (svg.ALARM, svg.ALARM_TINT),
    Part.DEACTIVATED: (svg.BENEFIT, svg.PAPER),
    Part.ACTIVATED: (svg.STANDBY, svg.STANDBY_TINT),
}
_KEY_NAMES = {
    "basic": mark_for_translation("Basic event"),
    "undeveloped": mark_for_translation("Undeveloped event"),
    "house": mark_for_translation("House event"),
    "condition": mark_for_translation("Condition"),
    "repeated": mark_for_translation("Repeated event"),
    "INHIBIT": mark_for_translation("Inhibit"),
    "XOR": mark_for_translation("Exactly one"),
    "transfer": mark_for_translation("See sheet n"),
}


class PageLink(NamedTuple):
    """Where the page number of another sheet is printed, in points from the drawing's corner."""

    x: float
    y: float
    sheet: int


class Drawing(NamedTuple):
    """One sheet as SVG. `marks` names the symbols and parts in it, for the key."""

    svg: Markup
    width: float
    page_links: list[PageLink]
    marks: set[str]


def draw_sheet(sheet: TreeSheet, title: str, repeated: Collection[str]) -> Drawing:
    """Draw a sheet on a canvas that just holds it."""
    block = sheet.block
    painter = _Painter(sheet, Canvas(block.width + 2 * _MARGIN, block.height + 2 * _MARGIN, title), repeated)
    painter.paint(sheet.branch, block, _MARGIN, _MARGIN)
    return Drawing(painter.canvas.markup(), painter.canvas.width, painter.page_links, painter.marks)


def paint_sheet(canvas: Canvas, sheet: TreeSheet, left: float, top: float, repeated: Collection[str]) -> None:
    """Draw a sheet on a canvas that holds others too."""
    _Painter(sheet, canvas, repeated).paint(sheet.branch, sheet.block, left, top)


class _Painter:
    """Draws the blocks of one sheet, and notes the links and marks that it uses."""

    def __init__(self, sheet: TreeSheet, canvas: Canvas, repeated: Collection[str]) -> None:
        self.sheet = sheet
        self.canvas = canvas
        self.repeated = repeated
        self.page_links: list[PageLink] = []
        self.marks: set[str] = set()

    def paint(self, branch: Branch, block: Block, left: float, top: float) -> None:
        """Draw a branch and all that is under it."""
        canvas = self.canvas
        box = branch.box
        x = left + block.centre
        bottom = top + block.box_height
        colour, tint = _COLOURS[box.part]
        canvas.path(_wires(block, left, top), svg.MUTED, stroke_linecap="square")
        canvas.open("g", data_node=box.id)
        self._box(box, x - box.width / 2, top, block.box_height)
        canvas.close("g")
        self.marks.add(box.part)
        if branch.is_transfer:
            target = self.sheet.continues_on if branch.rest else self.sheet.leads_to[box.id]
            self._transfer(target, x, bottom + _STEM, colour)
        else:
            self.marks.add(box.symbol)
            draw_symbol(canvas, x, bottom + _STEM, box.symbol, colour, tint, box.vote)
            if box.id in self.repeated:
                self.marks.add("repeated")
                canvas.shape("circle", cx=x, cy=bottom + _STEM + 6.5, r=2.4, fill=colour)
        inputs = iter(branch.children)
        for row in block.rows:
            for offset, child in row.blocks:
                self.paint(next(inputs), child, left + offset, top + row.top + BUS_DROP)

    def _transfer(self, target: TreeSheet | None, x: float, y: float, colour: str) -> None:
        """Draw the triangle that leads to another sheet."""
        self.marks.add("transfer")
        if target is None or not target.number:
            draw_symbol(self.canvas, x, y, "transfer", colour)
            self.canvas.text(x + 11, y + 9, t("not drawn"), 7, svg.MUTED, "start")
            return
        self.canvas.open("a", href=f"#sheet-{target.number}")
        draw_symbol(self.canvas, x, y, "transfer", colour, text=str(target.number))
        self.canvas.close("a")
        self.page_links.append(PageLink(x + 14, y + 7, target.number))

    def _box(self, box: Box, x: float, y: float, height: float) -> None:
        canvas = self.canvas
        footer_top = y + height - box.footer_height
        _frame(canvas, x, y, box.width, height, box.part, box.footer_height)
        baseline = (y + footer_top - len(box.lines) * LINE_HEIGHT) / 2 + TYPE_SIZE * 0.92
        for index, line in enumerate(box.lines):
            canvas.text(x + box.width / 2, baseline + index * LINE_HEIGHT, line, TYPE_SIZE)
        for index, (name, value) in enumerate(box.footer, 1):
            baseline = footer_top + index * LINE_HEIGHT - 0.6
            if name:
                canvas.text(x + PADDING, baseline, name, TYPE_SIZE, svg.MUTED, "start")
            if value:
                canvas.text(x + box.width - PADDING, baseline, value, TYPE_SIZE, svg.INK, "end", bold=True)


def _wires(block: Block, left: float, top: float) -> str:
    """Write the SVG path of the lines from a box down to its inputs."""
    bottom = top + block.box_height
    stem_end = top + block.rows[0].top if block.rows else bottom + _STEM
    wires = f"M{left + block.centre:.1f},{bottom:.1f}V{stem_end:.1f}"
    trunk = None
    if len(block.rows) > 1:
        trunk = left + min(offset for offset, _ in block.rows[0].blocks) - TRUNK_INDENT + 1
    for row in block.rows:
        stems = [left + offset + child.centre for offset, child in row.blocks]
        wires += f"M{stems[0] if trunk is None else trunk:.1f},{top + row.top:.1f}H{stems[-1]:.1f}"
        wires += "".join(f"M{stem:.1f},{top + row.top:.1f}v{BUS_DROP:g}" for stem in stems)
    if trunk is not None:
        wires += f"M{trunk:.1f},{top + block.rows[0].top:.1f}V{top + block.rows[-1].top:.1f}"
    return wires


def _frame(canvas: Canvas, x: float, y: float, width: float, height: float, part: Part, footer: float) -> None:
    """Draw the outline of a box.

    The border tells the parts apart in greyscale too: thin, dashed, heavy, dotted, chained or double.
    """
    colour, tint = _COLOURS[part]
    canvas.rect(x, y, width, height, svg.PAPER if part is Part.ORIGINAL else tint)
    if part is Part.ORIGINAL:
        canvas.rect(x, y + height - footer, width, footer, tint)
    elif footer:
        canvas.line(x, y + height - footer, x + width, y + height - footer, colour, stroke_width=0.3)
    border: dict[Part, dict[str, str | float]] = {
        Part.ORIGINAL: {"stroke_width": 0.7},
        Part.MONITOR: {"stroke_width": 1.0, "stroke_dasharray": "3 1.8"},
        Part.DIAGNOSIS: {"stroke_width": 1.8},
        Part.ALARM: {"stroke_width": 1.3, "stroke_dasharray": "1.2 1.4"},
        Part.DEACTIVATED: {"stroke_width": 1.4, "stroke_dasharray": "8 2 1.4 2"},
        Part.ACTIVATED: {"stroke_width": 0.6},
    }
    if part is Part.ACTIVATED:
        canvas.rect(x + 1.5, y + 1.5, width - 3, height - 3, "none", stroke=colour, stroke_width=0.6)
    canvas.rect(x, y, width, height, "none", stroke=colour, **border[part])


def draw_key(marks: Collection[str]) -> list[Markup]:
    """Make one small drawing for each mark that the sheets use."""
    parts = {
        Part.MONITOR: t("Monitor's benefit"),
        Part.DIAGNOSIS: t("Diagnosis system's harm"),
        Part.ALARM: t("Alarm"),
        Part.DEACTIVATED: t("Alarm-deactivated"),
        Part.ACTIVATED: t("Alarm-activated"),
    }
    entries = []
    for mark, name in (*parts.items(), *((mark, t(name)) for mark, name in _KEY_NAMES.items())):
        if mark in marks:
            canvas = Canvas(31 + text_width(name, 7), 26, name)
            if isinstance(mark, Part):
                _frame(canvas, 5, 7, 21, 12, mark, 0)
            else:
                top = 2 if mark in ("INHIBIT", "XOR", "transfer") else 7
                text = "n" if mark == "transfer" else ""
                draw_symbol(canvas, 15, top, "basic" if mark == "repeated" else mark, svg.NAVY, svg.NAVY_TINT, text)
            if mark == "repeated":
                canvas.shape("circle", cx=15, cy=13.5, r=2.4, fill=svg.NAVY)
            canvas.text(29, 15.5, name, 7, svg.MUTED, "start")
            entries.append(canvas.markup())
    return entries
