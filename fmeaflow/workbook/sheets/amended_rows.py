"""A row of an FMEA file, read together with what its line on the Rows sheet adds."""

import math
from dataclasses import fields

from fmeaflow.fmea.rates import part_failure_rate
from fmeaflow.model.finding import Findings, Level
from fmeaflow.model.place import Place, Reading, Reference
from fmeaflow.model.quantity import Profile, Quantity
from fmeaflow.model.text import msg
from fmeaflow.workbook.dimensions import FRACTION, Dimension
from fmeaflow.workbook.layout import FIGURES, PI_FACTORS, QUANTITY
from fmeaflow.workbook.row_reader import Measured, RowReader
from fmeaflow.workbook.table import Amendment

# The cells that make up one figure. They all come from the line, or all from the row.
_PARTS_OF_FIGURE = frozenset({*FIGURES, *PI_FACTORS, "calculated", "parameters", "sff", "source"})
_ADDED_ROLES = frozenset({*QUANTITY, "coverage", "failure_class", "top_event", "suggested_part_type"})
_BESIDE_QUANTITY = ("coverage", "failure_class", "device_type", "part_type", "quality")
_SHARES = ("mode_ratio", "effect_probability", "safe_fraction")


def roles_from_line(amendment: Amendment) -> set[str]:
    """Give the roles whose cells are taken from a row's line, and not from the FMEA."""
    if amendment.table is None or amendment.record is None:
        return set()
    line = RowReader(amendment.table, amendment.record, Profile(), Findings())
    roles = set(filter(line.has, line.cells.keys() & _ADDED_ROLES))
    if not roles.isdisjoint(FIGURES):
        roles |= _PARTS_OF_FIGURE
    if amendment.top_event is not None:
        roles.discard("top_event")
    return roles


class AmendedRow(RowReader):
    """Reads each cell from the line if it is filled there, and else from the FMEA's row."""

    def __init__(self, row: RowReader, amendment: Amendment) -> None:
        super().__init__(row.table, row.record, row.profile, row.findings)
        self.original = row
        self._top_event = amendment.top_event
        self._line = row
        if amendment.table and amendment.record:
            self._line = RowReader(amendment.table, amendment.record, row.profile, row.findings)
        self.line_roles = roles_from_line(amendment)
        self.cells = {role: cell for role, cell in row.cells.items() if role not in self.line_roles}
        self.cells |= {role: cell for role, cell in self._line.cells.items() if role in self.line_roles}

    @property
    def figure_place(self) -> Place | None:
        """Where on its line the row's figure is typed, if it has a line."""
        if self._line is self.original:
            return None
        return self._line.place("part_type" if self._line.has("part_type") else "failure_rate")

    def holder(self, role: str) -> RowReader:
        return self._line if role in self.line_roles else self.original

    def place(self, role: str) -> Place:
        return self.holder(role).place(role)

    def measure(self, role: str, dimension: Dimension, level: Level = "error") -> Measured | None:
        return self.holder(role).measure(role, dimension, level)

    def has_unit_in_cell(self, role: str) -> bool:
        return self.holder(role).has_unit_in_cell(role)

    def is_bare(self, role: str) -> bool:
        return self.holder(role).is_bare(role)

    def reference(self, role: str) -> Reference | None:
        if role != "top_event" or self._top_event is None:
            return super().reference(role)
        return Reference(self._top_event, self.place("effect")) if self._top_event else None

    def unamended(self) -> RowReader:
        """Give a reader of the FMEA's row alone, which reports nothing."""
        return RowReader(self.table, self.record, self.profile, Findings())


def report_overrides(row: AmendedRow, used: Quantity | None, stated: Quantity | None) -> None:
    """Tell where a line and the FMEA give different figures. `stated` is the quantity of the FMEA's row alone."""
    _report_replaced_cells(row)
    if used is None:
        return
    if stated:
        if not _is_same_figure(used, stated):
            _report_difference(row, used.given, stated.given)
        for name in (field.name for field in fields(Quantity) if field.name != "given"):
            ours, theirs = getattr(used, name), getattr(stated, name)
            if isinstance(ours, Reading) and isinstance(theirs, Reading) and ours.value != theirs.value:
                _report_difference(row, ours, theirs)
    if row.line_roles.isdisjoint(FIGURES):
        return
    for role in _SHARES:
        share = getattr(used, role)
        if share and role not in row.line_roles and row.has(role) and row.is_first_doubt(f"{role} on Rows"):
            message = msg(
                "A figure on the Rows sheet is that of the whole part, so a share in the FMEA lowers it, such as "
                "{share} in {place}.",
                share=share.text,
                place=share.place,
            )
            remedy = msg(
                "If the figure already includes that share, give the share on the Rows sheet too: 1, or 0 for Safe "
                "fraction."
            )
            row.findings.warn("share-applied", used.given.place, message, remedy)


def _report_replaced_cells(row: AmendedRow) -> None:
    """Tell of the differences in the cells that bear on a result, but are no part of the row's quantity."""
    original = row.unamended()
    for role in _BESIDE_QUANTITY:
        if role not in row.line_roles or not original.has(role):
            continue
        used, stated = (Reading(0, reader.text(role), reader.place(role)) for reader in (row.holder(role), original))
        if role == "coverage":
            shares = [reader.number(role, FRACTION, "warning") for reader in (row.holder(role), original)]
            if all(shares) and len({round(share.value, 9) for share in shares if share}) == 1:
                continue
        if used.text.casefold() != stated.text.casefold():
            _report_difference(row, used, stated)


def _is_same_figure(used: Quantity, stated: Quantity) -> bool:
    used_rate, stated_rate = part_failure_rate(used), part_failure_rate(stated)
    if used_rate is not None and stated_rate is not None:
        return math.isclose(used_rate, stated_rate)
    return (used.basis, used.given.value, used.law) == (stated.basis, stated.given.value, stated.law)


def _report_difference(row: AmendedRow, used: Reading, stated: Reading) -> None:
    message = msg(
        'The FMEA gives "{stated}" in {place}, but "{used}" from the Rows sheet is used.',
        stated=stated.text,
        place=stated.place,
        used=used.text,
    )
    row.findings.warn("figure-differs", used.place, message, msg("Clear this cell to follow the FMEA."))
