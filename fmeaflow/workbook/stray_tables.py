"""Finding a study's tables by their headers, under any sheet name and beside or below other tables."""

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from fmeaflow.model.lists import split_list
from fmeaflow.workbook.dimensions import plain_number
from fmeaflow.workbook.gate_words import gate_named
from fmeaflow.workbook.grid import Cell, Sheet, text_of
from fmeaflow.workbook.labels import match_label, nearest_name
from fmeaflow.workbook.layout import AMOUNTS
from fmeaflow.workbook.named_table import match_columns, missing_roles
from fmeaflow.workbook.recognition.header import header_strength, texts_of
from fmeaflow.workbook.sheet_columns import ID_LIST_ROLES
from fmeaflow.workbook.vocabulary import entries, fold, meanings, words
from fmeaflow.workbook.vocabulary.cues import cues_of, mentions

# The columns that tell each kind of table from every other.
_SIGNATURES = {
    "common_causes": {"members", "factors"},
    "monitors": {"watches"},
    "tree": {"gate", "inputs"},
    "interactions": {"monitor_a", "monitor_b"},
    "thresholds": {"monitor", "threshold", "missed_detection"},
    "test_statistics": {"monitor", "state"},
    "claims": {"stated"},
    "targets": {"target"},
    "phases": {"phase", "duration"},
}
# Every header has at least one of these columns.
_KEY_ROLES = (
    "members",
    "watches",
    "inputs",
    "parent",
    "monitor",
    "monitor_a",
    "stated",
    "target",
    "duration",
    "failure_mode",
    "id",
)
_FMEA_ROLES = frozenset({"failure_mode", "cause", "effect", "component", "function"})
_MAX_HEADER_LENGTH = 60


class Block(NamedTuple):
    """A header, which may be one of several in its row. It is complete if it has every column that its kind needs."""

    kind: str
    sheet: Sheet
    row: int
    roles: dict[str, int]
    columns: range
    is_complete: bool = True

    def cells_under(self, role: str) -> list[Cell]:
        column = self.roles.get(role)
        return [cells[column] for row, cells in self.sheet.rows.items() if row > self.row and column in cells]


def find_blocks(sheets: Sequence[Sheet]) -> list[Block]:
    """Find every header of a study's table. Those of an FMEA are given too, since they end the table above."""
    blocks = [block for sheet in sheets for block in _blocks_in(sheet)]
    listed_ids = {
        name.casefold()
        for block in blocks
        for role in (*ID_LIST_ROLES, *(["id"] if "parent" in block.roles and block.kind == "tree" else []))
        if role in block.roles
        for cell in block.cells_under(role)
        for name in split_list(str(cell))
    }
    confirmed = (_confirm(block, blocks, listed_ids) for block in blocks)
    return [block for block in confirmed if block]


@cache
def _key_header() -> re.Pattern[str]:
    """Make a quick test for a cell that could be in a header, so that most rows need no closer look."""
    names = (r"[\s_-]*".join(map(re.escape, name.split())) for role in _KEY_ROLES for name in words("columns", role))
    return re.compile(rf"\s*(?:{'|'.join(names)})\s*(?:$|[(\[,/%:*]|per |in )", re.IGNORECASE)


def _blocks_in(sheet: Sheet) -> Iterator[Block]:
    is_key = _key_header().match
    for row, cells in sheet.rows.items():
        if any(map(is_key, [cell for cell in cells.values() if type(cell) is str and len(cell) < _MAX_HEADER_LENGTH])):
            yield from _blocks_in_row(sheet, row)


def _blocks_in_row(sheet: Sheet, row: int) -> list[Block]:
    """Find the headers that stand side by side in a row."""
    runs = filled_runs(sheet, row)
    blocks: list[Block] = []
    for run in runs:
        if block := _block(sheet, row, run):
            blocks.append(block)
        elif blocks and not opens_other_table(sheet.rows[row], run):
            blocks[-1] = blocks[-1]._replace(columns=range(blocks[-1].columns.start, run.stop))
    if len(runs) > 1 and not any(block.is_complete for block in blocks):
        # An empty column may also be a spacer within one table.
        whole = _block(sheet, row, range(runs[0].start, runs[-1].stop))
        if whole and whole.is_complete:
            return [whole]
    return blocks


def opens_other_table(cells: dict[int, Cell], columns: range) -> bool:
    """Whether some cells of a row are a setting, or the header of an FMEA in other people's words."""
    within = {column: cell for column, cell in cells.items() if column in columns}
    return _is_setting(within[min(within)]) or (speaks_of_failures(within) and header_strength(within) > 2)


def speaks_of_failures(cells: dict[int, Cell]) -> bool:
    concepts = {concept for text in texts_of(cells).values() for concept in cues_of(text, False).concepts}
    return not concepts.isdisjoint(("mode", "effect", "severity"))


def filled_runs(sheet: Sheet, row: int) -> list[range]:
    """Find the stretches of filled cells in a row."""
    merge_ends = {merge.first_column: merge.last_column for merge in sheet.merges if merge.first_row == row}
    runs: list[range] = []
    for column in sorted(sheet.rows[row]):
        stop = merge_ends.get(column, column) + 1
        if runs and runs[-1].stop == column:
            runs[-1] = range(runs[-1].start, stop)
        else:
            runs.append(range(column, stop))
    return runs


def _block(sheet: Sheet, row: int, columns: range) -> Block | None:
    """Tell which kind of table some cells of a row are the header of, if any."""
    cells = {column: cell for column, cell in sheet.rows[row].items() if column in columns}
    if len(cells) < 2 or any(type(cell) is not str for cell in cells.values()):
        return None

    def roles_as(kind: str) -> dict[str, int]:
        return {role: column.number for role, column in match_columns(cells, kind)}

    fmea_roles = roles_as("diagnosis_fmea")
    if "failure_mode" in fmea_roles:
        return Block("fmea", sheet, row, fmea_roles, columns) if len(fmea_roles) > 1 else None
    for kind, signature in _SIGNATURES.items():
        roles = roles_as(kind)
        # A Parent is another way to give inputs.
        if not signature <= roles.keys() | ({"inputs"} if "parent" in roles else set()):
            continue
        is_complete = not missing_roles(kind, match_columns(cells, kind))
        is_mostly_known = 2 * len(roles) >= len(cells)
        # An FMEA in other people's words can have one such column, such as Target.
        may_be_fmea = len(signature) == 1 and speaks_of_failures(cells)
        if is_mostly_known or (is_complete and not may_be_fmea):
            return Block(kind, sheet, row, roles, columns, is_complete)
    roles = roles_as("events")
    if "id" not in roles or roles.keys().isdisjoint(AMOUNTS):
        return None
    if fmea_roles.keys() & _FMEA_ROLES or speaks_of_failures(cells) or roles.keys() <= fmea_roles.keys():
        return None
    return Block("events", sheet, row, roles, columns)


def _confirm(block: Block, blocks: Sequence[Block], listed_ids: set[str]) -> Block | None:
    """Check a header against the cells under it, and tell the tables of the diagnosis system from the product's."""
    name = block.sheet.name
    sheet_kind = meanings("sheets").get(fold(name))
    is_first = block is next(other for other in blocks if other.sheet is block.sheet)
    # The name of a sheet speaks for its first table only.
    named_kind = sheet_kind if is_first else None
    is_for_diagnosis = mentions(name, "diagnosis_sheet")
    if sheet_kind is None and nearest_name(name, "sheets", ("diagnosis_fmea", "diagnosis_tree")):
        is_for_diagnosis = True

    if block.kind == "tree":
        if sheet_kind is None and not any(map(gate_named, block.cells_under("gate"))):
            return None
        if named_kind != "tree" and (is_for_diagnosis or _hangs_under_product(block, blocks)):
            return block._replace(kind="diagnosis_tree")
        return block
    if named_kind == block.kind:
        return block
    if block.kind == "fmea":
        if named_kind is None and _is_diagnosis_fmea(block, blocks, is_for_diagnosis):
            return block._replace(kind="diagnosis_fmea")
        return block
    if block.kind == "events":
        is_listed = any(text_of(cell).casefold() in listed_ids for cell in block.cells_under("id"))
        return block if is_listed and named_kind is None else None
    if block.kind == "targets":
        has_limits = any(map(_is_limit, block.cells_under("target")))
        return block if has_limits and _names_events(block, blocks) else None
    # A project plan has phases and durations too.
    if block.kind == "phases" and "pi_e" not in block.roles:
        return None
    return block


def _hangs_under_product(block: Block, blocks: Sequence[Block]) -> bool:
    """Whether a tree names a Top event in a workbook that has a diagnosis system, or another tree."""
    others = [other for other in blocks if other is not block]
    has_diagnosis = any(other.kind == "monitors" or "monitor" in other.roles for other in others)
    has_other_tree = any(other.kind == "tree" and "top_event" not in other.roles for other in others)
    return "top_event" in block.roles and "parent" not in block.roles and (has_diagnosis or has_other_tree)


def _is_limit(cell: Cell) -> bool:
    return mentions(text_of(cell), "named_target") or 0 < (plain_number(cell) or 0) < 1


def _names_events(block: Block, blocks: Sequence[Block]) -> bool:
    """Whether a table of targets is about events. Under a plain ID, it may list requirements or actions."""
    header = text_of(block.sheet.rows[block.row].get(block.roles.get("event", 0)))
    if not match_label(header, "columns", ["id"]):
        return True
    ids = {text_of(cell) for other in blocks if other.kind != "targets" for cell in other.cells_under("id")}
    return any(text_of(cell) in ("TOP", *ids) for cell in block.cells_under("event"))


def _is_diagnosis_fmea(block: Block, blocks: Sequence[Block], is_so_named: bool) -> bool:
    """Whether an FMEA is that of the diagnosis system, judged by the other tables of the workbook."""
    others = [other for other in blocks if other is not block]
    if not any(other.kind in ("monitors", "tree") for other in others):
        return False
    has_monitors = bool(block.cells_under("monitor"))
    has_product = any(
        other.kind == "fmea" and "monitor" not in other.roles and other.roles.keys() & AMOUNTS for other in others
    )
    if is_so_named:
        return has_product or has_monitors or any(other.kind == "events" for other in others)
    return has_monitors and (has_product or bool(block.cells_under("kind")))


def _is_setting(cell: Cell) -> bool:
    return bool(match_label(text_of(cell), "settings", entries("settings")))
