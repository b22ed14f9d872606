"""Writing paragraphs, tables and the contents as Word's XML. A user's text only ever stands in a text element."""

import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence

from fmeaflow.report.raster import Size
from fmeaflow.report.word import styles
from fmeaflow.report.word.blocks import (
    LINE_BREAK,
    TAB,
    Block,
    Cell,
    Contents,
    Field,
    Inline,
    PageOf,
    Paragraph,
    Picture,
    Row,
    Run,
    Table,
)
from fmeaflow.report.word.cascade import Font
from fmeaflow.report.word.text import escaped, twips

_ALIGNMENTS = {"right": "right", "center": "center", "justify": "both"}
_EMU_PER_POINT = 12_700
# A longer table may break across pages, whatever the style sheets say.
_MAX_KEPT_ROWS = 16
_MAX_SHORT_ROWS = 5
_MAX_UNBROKEN_CHARACTERS = 400
# Word puts the page's number here when it updates the fields.
_UNKNOWN_PAGE = "–"
_FIRST_IDENTIFIER = 900_000


def paragraphs_in(blocks: Sequence[Block]) -> Iterator[Paragraph]:
    """Give every paragraph, also those in tables."""
    for block in blocks:
        if isinstance(block, Paragraph):
            yield block
        elif isinstance(block, Table):
            for row in block.rows:
                for cell in row.cells:
                    yield from paragraphs_in(cell.blocks)


class Writer:
    """Writes the blocks of one document."""

    def __init__(
        self,
        blocks: Sequence[Block],
        fonts: Mapping[str, Font],
        style_ids: Mapping[str, str],
        list_ids: Sequence[int],
        embed: Callable[[str | bytes, Size], str],
    ) -> None:
        """`blocks` are all that will be written. `embed` stores a picture in the file, and gives its ID."""
        self._fonts = fonts
        self._style_ids = style_ids
        self._list_ids = list_ids
        self._embed = embed
        self._identifiers = itertools.count(_FIRST_IDENTIFIER)
        anchors = dict.fromkeys(anchor for paragraph in paragraphs_in(blocks) for anchor in paragraph.anchors)
        self._bookmarks = {anchor: f"_Ref{number}" for number, anchor in enumerate(anchors, _FIRST_IDENTIFIER)}
        self._unwritten = set(anchors)
        self._entries = {
            entry.target: entry for block in blocks if isinstance(block, Contents) for entry in block.entries
        }

    def blocks(self, blocks: Sequence[Block], ending: str = "", is_kept: bool = False) -> str:
        """Write blocks, which end in a paragraph. `ending` are further properties of that one."""
        parts = []
        for block in blocks:
            is_last = block is blocks[-1]
            if isinstance(block, Paragraph):
                parts.append(self.paragraph(block, is_kept, ending if is_last else ""))
                continue
            parts.append(self._table(block) if isinstance(block, Table) else self._contents(block))
            # Word joins two tables that have no paragraph between them.
            gap = Paragraph(styles.AFTER_TABLE, [], keeps_with_next=block.keeps_with_next)
            parts.append(self.paragraph(gap, is_kept, ending if is_last else ""))
        return "".join(parts) or self.paragraph(Paragraph(styles.CELL, []), is_kept, ending)

    def paragraph(self, paragraph: Paragraph, is_kept: bool = False, ending: str = "") -> str:
        content = "".join(self._inline(part, self._fonts[paragraph.style]) for part in paragraph.content)
        for anchor in paragraph.anchors:
            if anchor in self._unwritten:
                self._unwritten.remove(anchor)
                content = self._bookmarked(content, anchor) + self._entry_mark(anchor, paragraph)
        return f"<w:p><w:pPr>{self._properties(paragraph, is_kept)}{ending}</w:pPr>{content}</w:p>"

    def _properties(self, paragraph: Paragraph, is_kept: bool) -> str:
        xml = f'<w:pStyle w:val="{escaped(self._style_ids[paragraph.style])}"/>'
        if paragraph.keeps_with_next or is_kept:
            xml += "<w:keepNext/>"
        if paragraph.starts_page:
            xml += "<w:pageBreakBefore/>"
        if paragraph.list_number is not None:
            number = self._list_ids[paragraph.list_number]
            xml += f'<w:numPr><w:ilvl w:val="{min(paragraph.list_level, 2)}"/><w:numId w:val="{number}"/></w:numPr>'
        if panel := paragraph.panel:
            edges = {"top": (4, panel.shade), "left": (24, panel.edge), "bottom": (4, panel.shade)}
            borders = "".join(
                f'<w:{side} w:val="single" w:sz="{size}" w:space="6" w:color="{colour}"/>'
                for side, (size, colour) in edges.items()
            )
            xml += f'<w:pBdr>{borders}</w:pBdr>{styles.shade_xml(panel.shade)}<w:ind w:left="{twips(9)}"/>'
        if alignment := _ALIGNMENTS.get(paragraph.alignment):
            xml += f'<w:jc w:val="{alignment}"/>'
        return xml

    def _bookmarked(self, content: str, anchor: str) -> str:
        number = next(self._identifiers)
        start = f'<w:bookmarkStart w:id="{number}" w:name="{self._bookmarks[anchor]}"/>'
        return f'{start}{content}<w:bookmarkEnd w:id="{number}"/>'

    def _entry_mark(self, anchor: str, paragraph: Paragraph) -> str:
        """Mark a place that the contents list though it is no main heading, so that it stays when they are updated."""
        entry = self._entries.get(anchor)
        if not entry or paragraph.style == styles.HEADINGS[0]:
            return ""
        # Without quotes, backslashes and braces, the words cannot be read as more of the field's code.
        words = re.sub(r'["“”„\\{}]', "", entry.text)
        return _field_start(f'TC "{words}" \\l {entry.level}') + _field_mark("end")

    def _inline(self, part: Inline, base: Font) -> str:
        if isinstance(part, Picture):
            return self._picture(part)
        if isinstance(part, PageOf):
            if part.target not in self._bookmarks:
                return ""
            part = Field(f"PAGEREF {self._bookmarks[part.target]} \\h", _UNKNOWN_PAGE, part.font)
        if isinstance(part, Field):
            properties = styles.font_xml(part.font, base)
            start = _field_start(part.code, properties) + _field_mark("separate", properties)
            return start + _run(part.result, properties) + _field_mark("end", properties)
        return self._linked(_run(part.text, styles.font_xml(part.font, base, part.shade)), part.link)

    def _linked(self, runs: str, target: str) -> str:
        if target not in self._bookmarks:
            return runs
        return f'<w:hyperlink w:anchor="{self._bookmarks[target]}">{runs}</w:hyperlink>'

    def _picture(self, picture: Picture) -> str:
        number = next(self._identifiers)
        identifier = self._embed(picture.content, picture.size)
        width, height = (round(length * _EMU_PER_POINT) for length in picture.size)
        size = f'cx="{width}" cy="{height}"'
        names = f'id="{number}" name="Picture {number - _FIRST_IDENTIFIER}" descr="{escaped(picture.description)}"'
        graphic = (
            f'<wp:docPr {names}/><wp:cNvGraphicFramePr><a:graphicFrameLocks noChangeAspect="1"/></wp:cNvGraphicFramePr>'
            '<a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture">'
            f"<pic:pic><pic:nvPicPr><pic:cNvPr {names}/><pic:cNvPicPr/></pic:nvPicPr>"
            f'<pic:blipFill><a:blip r:embed="{identifier}"/><a:stretch><a:fillRect/></a:stretch>'
            f'</pic:blipFill><pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm>'
            '<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr></pic:pic></a:graphicData></a:graphic>'
        )
        if not picture.floats_right:
            placed = f'<wp:inline distT="0" distB="0" distL="0" distR="0"><wp:extent {size}/>{graphic}</wp:inline>'
        else:
            placed = (
                f'<wp:anchor distT="0" distB="0" distL="{12 * _EMU_PER_POINT}" distR="0" simplePos="0" '
                'relativeHeight="1" behindDoc="0" locked="0" layoutInCell="1" allowOverlap="0">'
                '<wp:simplePos x="0" y="0"/><wp:positionH relativeFrom="margin"><wp:align>right</wp:align>'
                '</wp:positionH><wp:positionV relativeFrom="paragraph"><wp:posOffset>0</wp:posOffset></wp:positionV>'
                f'<wp:extent {size}/><wp:wrapSquare wrapText="left"/>{graphic}</wp:anchor>'
            )
        return f"<w:r><w:drawing>{placed}</w:drawing></w:r>"

    def _table(self, table: Table) -> str:
        style = f'<w:tblStyle w:val="{escaped(self._style_ids[styles.TABLE])}"/>' if table.has_rules else ""
        margins = "" if table.has_rules else styles.cell_margins_xml()
        has_header = table.rows[0].is_header
        look = f'w:val="{"0620" if has_header else "0600"}" w:firstRow="{int(has_header)}" w:noHBand="1" w:noVBand="1"'
        grid = "".join(f'<w:gridCol w:w="{twips(width)}"/>' for width in table.widths)
        is_whole = len(table.rows) <= (_MAX_KEPT_ROWS if table.keeps_with_next else _MAX_SHORT_ROWS)
        rows = []
        for index, row in enumerate(table.rows):
            # LibreOffice 7.4 can hide the rest of a table whose first row may not break and just fills the page.
            is_first = has_header and index == 1
            is_kept = table.keeps_with_next if row is table.rows[-1] else is_whole or is_first or row.keeps_with_next
            rows.append(self._row(row, table.widths, is_kept, may_break=is_first))
        return (
            f'<w:tbl><w:tblPr>{style}<w:tblW w:w="{sum(map(twips, table.widths))}" w:type="dxa"/>'
            f'<w:tblLayout w:type="fixed"/>{margins}<w:tblLook {look}/></w:tblPr>'
            f"<w:tblGrid>{grid}</w:tblGrid>{''.join(rows)}</w:tbl>"
        )

    def _row(self, row: Row, widths: Sequence[float], is_kept: bool, may_break: bool) -> str:
        # Word cuts off a row that may not break and is higher than the page.
        longest = max(sum(len(paragraph.text) for paragraph in paragraphs_in(cell.blocks)) for cell in row.cells)
        properties = "<w:cantSplit/>" if longest <= _MAX_UNBROKEN_CHARACTERS and not may_break else ""
        if height := max(cell.height or 0 for cell in row.cells):
            properties += f'<w:trHeight w:val="{twips(height)}"/>'
        if row.is_header:
            properties += "<w:tblHeader/>"
        cells = []
        column = 0
        for cell in row.cells:
            width = sum(map(twips, widths[column : column + cell.span]))
            stands_low = row.is_header or bool(height)
            content = self.blocks(cell.blocks, is_kept=is_kept)
            cells.append(f"<w:tc><w:tcPr>{_cell_properties(cell, width, stands_low)}</w:tcPr>{content}</w:tc>")
            column += cell.span
        return f"<w:tr><w:trPr>{properties}</w:trPr>{''.join(cells)}</w:tr>"

    def _contents(self, contents: Contents) -> str:
        """Write the contents as a TOC field that is already filled."""
        entries = [entry for entry in contents.entries if entry.target in self._bookmarks]
        lines = []
        for entry in entries:
            style = styles.CONTENTS[entry.level - 1]
            font = self._fonts[style]
            parts: list[Inline] = [Run(entry.text, font), Run(TAB, font), PageOf(entry.target, font)]
            content = self._linked("".join(self._inline(part, font) for part in parts), entry.target)
            if entry is entries[0]:
                content = _for_word_only(_field_start('TOC \\o "1-1" \\f \\h \\z') + _field_mark("separate")) + content
            if entry is entries[-1]:
                content += _for_word_only(_field_mark("end"))
            properties = self._properties(Paragraph(style, []), is_kept=entry is not entries[-1])
            lines.append(f"<w:p><w:pPr>{properties}</w:pPr>{content}</w:p>")
        return "".join(lines)


def _cell_properties(cell: Cell, width: int, stands_low: bool) -> str:
    xml = f'<w:tcW w:w="{width}" w:type="dxa"/>'
    if cell.span > 1:
        xml += f'<w:gridSpan w:val="{cell.span}"/>'
    if cell.is_merged:
        xml += f'<w:vMerge w:val="{"continue" if cell.continues else "restart"}"/>'
    xml += styles.shade_xml(cell.shade)
    if cell.indent:
        xml += f'<w:tcMar><w:left w:w="{twips(cell.indent)}" w:type="dxa"/></w:tcMar>'
    return xml + ('<w:vAlign w:val="bottom"/>' if stands_low else "")


def _run(text: str, properties: str) -> str:
    content = {LINE_BREAK: "<w:br/>", TAB: "<w:tab/>"}.get(text) or f'<w:t xml:space="preserve">{escaped(text)}</w:t>'
    return f"<w:r>{properties}{content}</w:r>"


def _field_start(code: str, properties: str = "") -> str:
    instruction = f'<w:r>{properties}<w:instrText xml:space="preserve"> {escaped(code)} </w:instrText></w:r>'
    return _field_mark("begin", properties) + instruction


def _field_mark(kind: str, properties: str = "") -> str:
    return f'<w:r>{properties}<w:fldChar w:fldCharType="{kind}"/></w:r>'


def _for_word_only(runs: str) -> str:
    """Hide runs from LibreOffice. Within a TOC field it would leave the page numbers as they are, and not fill them."""
    return (
        '<mc:AlternateContent xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" '
        'xmlns:w15="http://schemas.microsoft.com/office/word/2012/wordml">'
        f'<mc:Choice Requires="w15">{runs}</mc:Choice><mc:Fallback/></mc:AlternateContent>'
    )
