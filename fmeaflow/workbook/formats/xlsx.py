"""Excel's xlsx and xlsm.

One streaming pass gives values, formats, merges and formulas that have no saved value. Libraries give only
some of these a pass, and fill the empty space before a stray cell.
"""

import posixpath
import re
from collections.abc import Mapping
from typing import NamedTuple
from zipfile import ZipFile

from fmeaflow.model.place import column_number
from fmeaflow.workbook import limits
from fmeaflow.workbook.formats.archive import Attributes, elements, local_name, parse_xml
from fmeaflow.workbook.formats.drop_downs import area_of, listed
from fmeaflow.workbook.formats.rich_text import PLAIN, mark_font, text_from_runs
from fmeaflow.workbook.formats.xlsx_styles import StoredText, Styles, TextCollector, read_styles, read_texts, unescape
from fmeaflow.workbook.grid import Cell, DateText, DropDown, Merge, Sheet, Unusable

_DIGITS = "0123456789"
_TRUE = ("1", "true")
_MAX_COLUMNS = 2**14
# The mark of the libraries that store 0 for each formula whose result they are not told.
_LIBRARY_CALCULATION_ID = "124519"


class _Part(NamedTuple):
    """One file in the archive, and what kind of thing it holds."""

    kind: str
    path: str


class _Formula(NamedTuple):
    """A formula with its stored result, and the row's cells and the column where that result stands."""

    cells: dict[int, Cell]
    column: int
    text: str
    stored: str


def read_xlsx(archive: ZipFile) -> list[Sheet]:
    """Read every worksheet of an xlsx archive."""
    book_path = next(path for kind, path in _relations(archive, "").values() if kind == "officeDocument")
    relations = _relations(archive, book_path)
    path_by_kind = {part.kind: part.path for part in relations.values()}
    book_data = archive.read(book_path)
    book = elements(book_data)
    worksheets = []
    for tag, attributes in book:
        part = relations.get(attributes.get("id", ""))
        if tag == "sheet" and part and part.kind == "worksheet":
            worksheets.append((attributes, part.path, archive.read(part.path)))
    cell_count = 0
    for attributes, _, data in worksheets:
        cell_count += _check_size(data, attributes["name"])
        if cell_count > limits.CELLS:
            raise limits.too_many_cells(attributes["name"])

    from_1904 = any(attributes.get("date1904") in _TRUE for _, attributes in book)
    strings = read_texts(archive.read(path_by_kind["sharedStrings"]), "si") if "sharedStrings" in path_by_kind else []
    styles = (
        read_styles(archive.read(path_by_kind["styles"]), from_1904) if "styles" in path_by_kind else Styles({}, {})
    )
    names = _defined_names(book_data)
    sheets = []
    formulas: list[_Formula] = []
    for attributes, path, data in worksheets:
        sheet = Sheet(attributes["name"], hidden=attributes.get("state", "visible") != "visible")
        formulas += _read_cells(data, sheet, strings, styles, names)
        _read_comments(archive, path, sheet)
        sheets.append(sheet)
    _mark_uncalculated(formulas, next((attributes for tag, attributes in book if tag == "calcPr"), {}))
    return sheets


def _mark_uncalculated(formulas: list[_Formula], calculation: Attributes) -> None:
    """Take out the zeros that some libraries store for a formula, when they leave the sums to Excel."""
    if calculation.get("fullCalcOnLoad") not in _TRUE:
        return
    zeros = [formula for formula in formulas if formula.stored == "0"]
    if len(zeros) == len(formulas) or calculation.get("calcId") == _LIBRARY_CALCULATION_ID:
        for formula in zeros:
            formula.cells[formula.column] = Unusable(f"={formula.text}", is_unsaved_formula=True)


def _defined_names(book: bytes) -> dict[str, str]:
    """Give the formula that each of the workbook's names stands for."""
    formulas = {}
    chunks: list[str] = []
    name = ""

    def start(_: str, attributes: Attributes) -> None:
        nonlocal name
        name = attributes.get("name", "")
        chunks.clear()

    def end(tag: str) -> None:
        if local_name(tag) == "definedName":
            formulas[name] = "".join(chunks)

    parse_xml(book, start, end, chunks.append)
    return formulas


def _read_comments(archive: ZipFile, sheet_path: str, sheet: Sheet) -> None:
    try:
        parts = [archive.read(path) for kind, path in _relations(archive, sheet_path).values() if kind == "comments"]
    except KeyError:
        return
    for data in parts:
        references = [attributes.get("ref", "") for tag, attributes in elements(data) if tag == "comment"]
        for reference, text in zip(references, read_texts(data, "comment"), strict=True):
            if area := area_of(reference):
                plain = text if isinstance(text, str) else "".join(run.text for run in text)
                sheet.marks.comments[area.first_row, area.first_column] = plain


def _relations(archive: ZipFile, part: str) -> dict[str, _Part]:
    """The parts that a part refers to, by their IDs."""
    folder, name = posixpath.split(part)
    names = {member.casefold(): member for member in archive.namelist()}
    relations = {}
    for tag, attributes in elements(archive.read(posixpath.join(folder, "_rels", f"{name}.rels"))):
        if tag == "Relationship":
            path = posixpath.normpath(posixpath.join(folder, attributes["Target"].replace("\\", "/"))).lstrip("/")
            relations[attributes["Id"]] = _Part(attributes["Type"].rpartition("/")[2], names.get(path.casefold(), path))
    return relations


def _namespace_prefix(data: bytes) -> str:
    """The prefix, such as "x:", that some programs put before each tag of a sheet."""
    match = re.search(rb"<(\w+:)?sheetData\b", data)
    return match[1].decode() if match and match[1] else ""


def _check_size(data: bytes, sheet: str) -> int:
    """Count filled cells and refuse too many rows, in a fraction of the time that parsing takes."""
    prefix = _namespace_prefix(data)
    row_end, value_end, text_end = (f"</{prefix}{tag}>".encode() for tag in ("row", "v", "is"))
    if data.count(row_end) > limits.ROWS_PER_SHEET:
        for mark in (value_end, text_end):
            if _has_too_many_rows(data, mark, row_end):
                raise limits.too_many_rows(sheet)
    return data.count(value_end) + data.count(text_end)


def _has_too_many_rows(data: bytes, mark: bytes, row_end: bytes) -> bool:
    """Whether more rows than the limit hold this mark of a filled cell."""
    position = 0
    for _ in range(limits.ROWS_PER_SHEET + 1):
        position = data.find(mark, position)
        if position >= 0:
            position = data.find(row_end, position)
        if position < 0:
            return False
    return True


def _position(reference: str) -> tuple[int, int]:
    """The row and the column of a reference such as "C7"."""
    letters = reference.rstrip(_DIGITS)
    return int(reference[len(letters) :]), column_number(letters)


def _hidden_columns(attributes: Attributes) -> range:
    """Give the columns that a `col` tag hides. Those that are folded in an outline group count as shown."""
    is_hidden = attributes.get("hidden") in _TRUE or float(attributes.get("width", 1)) == 0
    if not is_hidden or attributes.get("outlineLevel", "0") != "0":
        return range(0)
    return range(max(int(attributes["min"]), 1), min(int(attributes["max"]), _MAX_COLUMNS) + 1)


def _drop_downs(validation: Mapping[str, str], names: Mapping[str, str]) -> list[DropDown]:
    """Read a data validation, from its attributes and the texts of its tags."""
    areas = filter(None, map(area_of, validation.get("sqref", "").split()))
    first = validation.get("formula1", "")
    if validation.get("type") == "list":
        return [listed(area, names.get(first, first)) for area in areas]
    if validation.get("type") in ("whole", "decimal") and validation.get("operator", "between") == "between":
        return [DropDown(area, (first, validation.get("formula2", ""))) for area in areas]
    return []


def _read_cells(
    data: bytes, sheet: Sheet, strings: list[StoredText], styles: Styles, names: Mapping[str, str]
) -> list[_Formula]:
    """Fill the sheet, and return its formulas that have a stored result.

    The handlers run for every tag, so they keep their state in local variables, which is faster than in an object.
    """
    formulas: list[_Formula] = []
    converters, fonts = styles
    prefix = _namespace_prefix(data)
    tag_cell, tag_value, tag_row, tag_formula, tag_text, tag_inline = (
        prefix + tag for tag in ("c", "v", "row", "f", "t", "is")
    )
    common_tags = {tag_value, tag_text, tag_inline}
    collector = TextCollector()
    chunks: list[str] = []
    cells: dict[int, Cell] = {}
    cell_attributes: Attributes = {}
    validation: Attributes = {}
    row = column = 0
    stored = ""
    inline: StoredText = ""
    formula: str | None = None
    is_row_numbered = False
    row_attributes: Attributes = {}

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal cell_attributes, row, column, cells, stored, inline, formula, is_row_numbered, row_attributes
        chunks.clear()
        if tag in common_tags:
            return
        if tag == tag_cell:
            cell_attributes = attributes
            stored = inline = ""
            formula = None
            column = column_number(attributes["r"].rstrip(_DIGITS)) if "r" in attributes else column + 1
            if not is_row_numbered and "r" in attributes:
                row, _ = _position(attributes["r"])
        elif tag == tag_row:
            is_row_numbered = "r" in attributes
            row_attributes = attributes
            row = int(attributes.get("r", row + 1))
            column = 0
            cells = {}
        else:
            start_rare(local_name(tag), attributes)

    def start_rare(name: str, attributes: Attributes) -> None:
        if name == "mergeCell" and ":" in attributes["ref"]:
            first, last = attributes["ref"].replace("$", "").split(":")
            sheet.merges.append(Merge(*_position(first), *_position(last)))
        elif name == "col" and "min" in attributes:
            sheet.marks.hidden_columns.update(_hidden_columns(attributes))
        elif name == "dataValidation":
            validation.clear()
            validation.update(attributes)
        else:
            collector.start(name, attributes)

    def end(tag: str) -> None:
        nonlocal stored, inline, formula
        if tag == tag_value:
            stored = "".join(chunks)
        elif tag == tag_cell:
            end_cell()
        elif tag == tag_text:
            collector.add("".join(chunks))
        elif tag == tag_inline:
            inline = collector.take()
        elif tag == tag_formula:
            formula = "".join(chunks)
        elif tag == tag_row and cells:
            sheet.rows.setdefault(row, cells).update(cells)
            if row_attributes.get("hidden") in _TRUE or row_attributes.get("ht") in ("0", "0.0"):
                sheet.marks.hidden_rows.add(row)
                if row_attributes.get("outlineLevel", "0") != "0":
                    sheet.marks.grouped_rows.add(row)
        elif (name := local_name(tag)) in ("formula1", "formula2", "sqref"):
            validation[name] = "".join(chunks).strip()
        elif name == "dataValidation":
            sheet.marks.drop_downs += _drop_downs(validation, names)

    def end_cell() -> None:
        kind = cell_attributes.get("t", "n")
        style = cell_attributes.get("s", "0")
        if formula is not None and stored:
            formulas.append(_Formula(cells, column, formula, stored))
            sheet.marks.formulas.add((row, column))
        if not stored and not inline:
            if formula is not None and kind != "str":
                cells[column] = Unusable(f"={formula}", is_unsaved_formula=True)
        elif inline or kind not in ("n", "b", "e", "d"):
            text = inline or (strings[int(stored)] if kind == "s" else unescape(stored))
            if not isinstance(text, str):
                if (text := text_from_runs(text, fonts.get(style, PLAIN), sheet, row, column)).strip():
                    cells[column] = text
                return
            if text.strip():
                cells[column] = text
        elif kind == "n":
            convert = converters.get(style)
            cells[column] = convert(float(stored)) if convert else float(stored)
        elif kind == "b":
            cells[column] = stored in _TRUE
        elif kind == "e":
            cells[column] = Unusable(stored)
        else:
            cells[column] = DateText(stored[:10])
        if style in fonts and column in cells:
            mark_font(fonts[style], sheet, row, column)

    parse_xml(data, start, end, chunks.append)
    sheet.rows = dict(sorted(sheet.rows.items()))
    return formulas
