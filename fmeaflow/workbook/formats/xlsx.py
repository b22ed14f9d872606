"""Excel's xlsx and xlsm.

One streaming pass gives values, formats, merges and formulas that have no saved value. Libraries give only
some of these a pass, and fill the empty space before a stray cell.
"""

import posixpath
import re
from collections.abc import Callable
from zipfile import ZipFile

from fmeaflow.model.place import column_number
from fmeaflow.workbook import limits
from fmeaflow.workbook.formats.archive import Attributes, elements, local, parse_xml
from fmeaflow.workbook.grid import Cell, DateText, Merge, Sheet, Unusable
from fmeaflow.workbook.number_formats import BUILT_IN, converter

_Converters = dict[str, Callable[[float], Cell]]
_Formula = tuple[dict[int, Cell], int, str, str]
_ESCAPED_CHARACTER = re.compile(r"_x([0-9A-Fa-f]{4})_")
_DIGITS = "0123456789"


def read_xlsx(archive: ZipFile) -> list[Sheet]:
    book_path = next(path for kind, path in _relations(archive, "").values() if kind == "officeDocument")
    relations = _relations(archive, book_path)
    parts = dict(relations.values())
    book = elements(archive.read(book_path))
    listed = [
        (attributes, archive.read(relations[attributes["id"]][1]))
        for tag, attributes in book
        if tag == "sheet" and relations.get(attributes.get("id", ""), ("",))[0] == "worksheet"
    ]
    cell_count = 0
    for attributes, data in listed:
        cell_count += _check_size(data, attributes["name"])
        if cell_count > limits.CELLS:
            raise limits.too_many_cells(attributes["name"])

    from_1904 = any(attributes.get("date1904") in ("1", "true") for _, attributes in book)
    strings = _shared_strings(archive.read(parts["sharedStrings"])) if "sharedStrings" in parts else []
    converters = _converters(archive.read(parts["styles"]), from_1904) if "styles" in parts else {}
    sheets = []
    formulas: list[_Formula] = []
    for attributes, data in listed:
        sheet = Sheet(attributes["name"], hidden=attributes.get("state", "visible") != "visible")
        formulas += _read_cells(data, sheet, strings, converters)
        sheets.append(sheet)
    # Some libraries store 0 for every formula, and leave the sums to Excel.
    is_uncalculated = any(attributes.get("fullCalcOnLoad") in ("1", "true") for _, attributes in book)
    if is_uncalculated and all(stored == "0" for *_, stored in formulas):
        for cells, column, formula, _ in formulas:
            cells[column] = Unusable(f"={formula}", is_unsaved_formula=True)
    return sheets


def _relations(archive: ZipFile, part: str) -> dict[str, tuple[str, str]]:
    """Each related part's kind and path, by its ID."""
    folder, name = posixpath.split(part)
    names = {member.casefold(): member for member in archive.namelist()}
    relations = {}
    for tag, attributes in elements(archive.read(posixpath.join(folder, "_rels", f"{name}.rels"))):
        if tag == "Relationship":
            path = posixpath.normpath(posixpath.join(folder, attributes["Target"])).lstrip("/")
            relations[attributes["Id"]] = (attributes["Type"].rpartition("/")[2], names.get(path.casefold(), path))
    return relations


def _prefix(data: bytes) -> str:
    found = re.search(rb"<(\w+:)?sheetData\b", data)
    return found[1].decode() if found and found[1] else ""


def _check_size(data: bytes, sheet: str) -> int:
    """Counts filled cells, and refuses too many rows, in a fraction of the time that parsing takes."""
    prefix = _prefix(data)
    row_end, value_end, text_end = (f"</{prefix}{tag}>".encode() for tag in ("row", "v", "is"))
    if data.count(row_end) > limits.ROWS_PER_SHEET:
        for mark in (value_end, text_end):
            position, filled = data.find(mark), 0
            while position >= 0 and (position := data.find(row_end, position)) >= 0:
                filled += 1
                if filled > limits.ROWS_PER_SHEET:
                    raise limits.too_many_rows(sheet)
                position = data.find(mark, position)
    return data.count(value_end) + data.count(text_end)


def _unescape(text: str) -> str:
    return _ESCAPED_CHARACTER.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


def _shared_strings(data: bytes) -> list[str]:
    strings: list[str] = []
    pieces: list[str] = []
    run: list[str] = []
    is_phonetic = False

    def start(tag: str, _: Attributes) -> None:
        nonlocal is_phonetic
        run.clear()
        is_phonetic = is_phonetic or tag.endswith("rPh")

    def end(tag: str) -> None:
        nonlocal is_phonetic
        tag = local(tag)
        if tag == "t" and not is_phonetic:
            pieces.extend(run)
        elif tag == "si":
            strings.append(_unescape("".join(pieces)))
            pieces.clear()
        elif tag == "rPh":
            is_phonetic = False

    parse_xml(data, start, end, run.append)
    return strings


def _converters(styles: bytes, from_1904: bool) -> _Converters:
    formats = dict(BUILT_IN)
    format_of_style: list[int] = []
    section = ""
    for tag, attributes in elements(styles):
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "cellStyles", "dxfs"):
            section = tag
        elif tag == "numFmt" and section == "numFmts":
            formats[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
        elif tag == "xf" and section == "cellXfs":
            format_of_style.append(int(attributes.get("numFmtId", 0)))
    made = {key: converter(formats.get(key, ""), from_1904) for key in set(format_of_style)}
    return {str(style): convert for style, key in enumerate(format_of_style) if (convert := made[key])}


def _position(reference: str) -> tuple[int, int]:
    letters = reference.rstrip(_DIGITS)
    return int(reference[len(letters) :]), column_number(letters)


def _read_cells(data: bytes, sheet: Sheet, strings: list[str], converters: _Converters) -> list[_Formula]:
    """Fills the sheet, and gives each formula with its row's cells, its column and its stored value."""
    formulas: list[_Formula] = []
    prefix = _prefix(data)
    tag_cell, tag_value, tag_row, tag_formula, tag_text, tag_merge, tag_phonetic = (
        prefix + tag for tag in ("c", "v", "row", "f", "t", "mergeCell", "rPh")
    )
    run: list[str] = []
    cells: dict[int, Cell] = {}
    attributes: Attributes = {}
    row = column = 0
    stored = ""
    formula: str | None = None
    is_phonetic = False

    def start(tag: str, found: Attributes) -> None:
        nonlocal attributes, row, column, cells, stored, formula, is_phonetic
        run.clear()
        if tag == tag_cell:
            attributes, stored, formula, is_phonetic = found, "", None, False
            column = column_number(found["r"].rstrip(_DIGITS)) if "r" in found else column + 1
        elif tag == tag_row:
            row, column, cells = int(found.get("r", row + 1)), 0, {}
        elif tag == tag_phonetic:
            is_phonetic = True
        elif tag == tag_merge and ":" in found["ref"]:
            first, last = found["ref"].replace("$", "").split(":")
            sheet.merges.append(Merge(*_position(first), *_position(last)))

    def end(tag: str) -> None:
        nonlocal stored, formula
        if tag == tag_value or (tag == tag_text and not is_phonetic):
            stored += "".join(run)
        elif tag == tag_cell:
            kind = attributes.get("t", "n")
            if formula is not None and stored:
                formulas.append((cells, column, formula, stored))
            if not stored:
                if formula is not None and kind != "str":
                    cells[column] = Unusable(f"={formula}", is_unsaved_formula=True)
            elif kind == "n":
                convert = converters.get(attributes.get("s", "0"))
                cells[column] = convert(float(stored)) if convert else float(stored)
            elif kind == "b":
                cells[column] = stored in ("1", "true")
            elif kind == "e":
                cells[column] = Unusable(stored)
            elif kind == "d":
                cells[column] = DateText(stored[:10])
            elif (text := strings[int(stored)] if kind == "s" else _unescape(stored)).strip():
                cells[column] = text
        elif tag == tag_formula:
            formula = "".join(run)
        elif tag == tag_row and cells:
            sheet.rows.setdefault(row, cells).update(cells)

    parse_xml(data, start, end, run.append)
    sheet.rows = dict(sorted(sheet.rows.items()))
    return formulas
