"""Keeping the saved results of formulas, which openpyxl drops, in a workbook that has been changed."""

import io
import re
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date, time, timedelta
from typing import Any
from xml.sax.saxutils import escape

import openpyxl
from openpyxl import Workbook
from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
from openpyxl.utils.cell import range_boundaries
from openpyxl.utils.datetime import to_excel

from fmeaflow.model.place import Place, column_number

_FORMULA_CELL = re.compile(
    r'<c r="(?P<column>[A-Z]+)(?P<row>\d+)"(?P<more>[^>]*)>(?P<formula><f[^>]*>[^<]*</f>)<v\s*(?:/>|></v>)</c>'
)
_CELLS = re.compile(r"\$?[A-Z]{1,3}\$?\d+(:\$?[A-Z]{1,3}\$?\d+)?|\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?\d+:\$?\d+")
# With these, a formula does not show which cells it reads.
_INDIRECT = re.compile(r"INDIRECT|OFFSET", re.IGNORECASE)


def formulas_in(workbook: Any) -> dict[Place, str]:
    return {
        Place(sheet.title, cell.row, cell.column): str(getattr(cell.value, "text", cell.value))
        for sheet in workbook.worksheets
        # iter_rows would make a cell at every empty place.
        for cell in sheet._cells.values()
        if cell.data_type == "f"
    }


def mentions_sheet(formula: str, title: str) -> bool:
    """Whether a formula on another sheet may read this one."""
    ranges = _ranges(formula, "")
    return ranges is None or any(sheet == title.casefold() for sheet, _ in ranges)


def with_saved_results(data: bytes, workbook: Workbook, original: bytes, edited: Collection[Place]) -> bytes:
    """Put into `data`, which is `workbook` as saved, the results that `original` has and that no edit can have changed.

    Any other formula is left without a result, which the reader reports. An old one would be a wrong number.
    """
    formulas = formulas_in(workbook)
    if not formulas:
        return data
    results = _results_in(original, formulas.keys() - _outdated(formulas, edited))
    if not results:
        return data
    titles = {sheet.path.lstrip("/"): sheet.title for sheet in workbook.worksheets}
    final = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(final, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            if titles.get(name) in results:
                content = _filled_in(content.decode(), results[titles[name]]).encode()
            target.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return final.getvalue()


def _results_in(data: bytes, places: Collection[Place]) -> dict[str, dict[tuple[int, int], Any]]:
    """Read those of some cells that have a saved result, by sheet, row and column. The other sheets are not parsed."""
    results: dict[str, dict[tuple[int, int], Any]] = defaultdict(dict)
    last_rows = {place.sheet: place.row for place in sorted(places)}
    with warnings.catch_warnings(action="ignore"):
        values: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for title in last_rows.keys() & values.sheetnames:
            # The size that a file states for a sheet may be wrong.
            values[title].reset_dimensions()
            for row, cells in enumerate(values[title].iter_rows(max_row=last_rows[title]), 1):
                for column, cell in enumerate(cells, 1):
                    # A result that is an empty text is known by its type alone.
                    if (cell.value is not None or cell.data_type == "str") and Place(title, row, column) in places:
                        results[title][row, column] = cell
    return results


def _ranges(formula: str, sheet: str) -> list[tuple[str, Any]] | None:
    """List the ranges that a formula reads, each as its sheet and its bounds. None if that cannot be told."""
    if _INDIRECT.search(formula):
        return None
    try:
        tokens = Tokenizer(formula).items
    except (TokenizerError, IndexError):
        return None
    ranges = []
    for token in tokens:
        if token.subtype == Token.RANGE:
            title, _, cells = token.value.rpartition("!")
            if ":" in title or not _CELLS.fullmatch(cells):
                return None
            name = title.strip("'").replace("''", "'") or sheet
            ranges.append((name.casefold(), range_boundaries(cells)))
    return ranges


def _outdated(formulas: Mapping[Place, str], edited: Collection[Place]) -> set[Place]:
    """Find the formulas that read an edited cell, directly or through other formulas."""
    unaffected = {place: _ranges(text, place.sheet) for place, text in formulas.items() if place not in edited}
    changed = set(edited)
    while changed:
        changed = {
            place
            for place, ranges in unaffected.items()
            if ranges is None or any(_holds(*cells, cell) for cells in ranges for cell in changed)
        }
        for place in changed:
            del unaffected[place]
    return formulas.keys() - unaffected.keys()


def _holds(sheet: str, bounds: Any, cell: Place) -> bool:
    left, top, right, bottom = bounds
    in_rows = top is None or top <= cell.row <= bottom
    return in_rows and (left is None or left <= cell.column <= right) and sheet == cell.sheet.casefold()


def _filled_in(markup: str, results: Mapping[tuple[int, int], Any]) -> str:
    def with_result(match: re.Match[str]) -> str:
        cell = results.get((int(match["row"]), column_number(match["column"])))
        if cell is None:
            return match[0]
        kind, text = _as_stored(cell)
        more = re.sub(r' t="\w+"', "", match["more"])
        return f'<c r="{match["column"]}{match["row"]}"{more} t="{kind}">{match["formula"]}<v>{text}</v></c>'

    return _FORMULA_CELL.sub(with_result, markup)


def _as_stored(cell: Any) -> tuple[str, str]:
    value = cell.value
    if isinstance(value, bool):
        return "b", str(int(value))
    if isinstance(value, date | time | timedelta):
        return "n", repr(to_excel(value))  # type: ignore[no-untyped-call]
    if isinstance(value, int | float):
        return "n", repr(value)
    return "e" if cell.data_type == "e" else "str", escape(value or "")
