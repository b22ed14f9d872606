"""FMEA and Diagnosis FMEA rows."""

from dataclasses import replace

from fmeaflow.model.finding import Findings
from fmeaflow.model.place import Place, Reading
from fmeaflow.model.quantity import Basis, Quantity
from fmeaflow.model.study import FmeaRow, Settings
from fmeaflow.model.text import msg
from fmeaflow.workbook.grid import Unusable, text_of
from fmeaflow.workbook.layout import ITEM_LEVELS
from fmeaflow.workbook.row_reader import RowReader
from fmeaflow.workbook.sheets.amended_rows import AmendedRow, report_overrides
from fmeaflow.workbook.sheets.failure_classes import ClassReader, with_split_rates
from fmeaflow.workbook.sheets.follow_up import follow_up_text
from fmeaflow.workbook.sheets.merged_rates import count_merged_rates_once
from fmeaflow.workbook.sheets.part_types.lookup import PartLibrary, source_of
from fmeaflow.workbook.sheets.plausibility import check_times
from fmeaflow.workbook.sheets.quantities import read_device_type, read_quantity, with_modifiers
from fmeaflow.workbook.sheets.rating_scale import parse_rating
from fmeaflow.workbook.sheets.ratings import RatingReader
from fmeaflow.workbook.sheets.stated_totals import check_stated_total
from fmeaflow.workbook.table import Table


def read_fmea(
    table: Table, library: PartLibrary, id_prefix: str, taken_ids: set[str], findings: Findings
) -> list[FmeaRow]:
    """Read the rows of one table. The IDs that are made for rows stay clear of `taken_ids`, and are added to it."""
    settings = library.settings
    class_reader = ClassReader(table, findings)
    rating_reader = RatingReader(table, settings.scale, findings)
    rows = []
    for record in table.records:
        row = RowReader(table, record, settings.profile, findings)
        if amendment := table.amendments.get(record.number):
            rows.append(_read_amended(AmendedRow(row, amendment), amendment.id, library, class_reader, rating_reader))
        else:
            rows.append(_read_row(row, _read_id(row, id_prefix, taken_ids), library, class_reader, rating_reader))
    rating_reader.report()
    rows = count_merged_rates_once(rows, settings, findings)
    check_stated_total(table, rows, settings, findings)
    return rows


def _read_amended(
    row: AmendedRow, row_id: str, library: PartLibrary, class_reader: ClassReader, rating_reader: RatingReader
) -> FmeaRow:
    """Read a row of an FMEA file. Its place is a cell, since a place with no column marks an ID from a row number."""
    read = _read_row(row, row_id, library, class_reader, rating_reader)
    if row.line_roles - {"top_event", "suggested_part_type"}:
        report_overrides(row, read.quantity, read_quantity(row.unamended(), library.settings, None).quantity)
    column = read.place.column or row.place("failure_mode").column or 1
    return replace(read, place=read.place._replace(column=column), figure_place=row.figure_place, is_followed=True)


def _read_id(row: RowReader, prefix: str, taken_ids: set[str]) -> str:
    """Read a row's ID. If it has none, or shares a merged one, make one from the row number."""
    stated = row.text("id", "error")
    if stated and row.table.columns["id"].number not in row.record.origins:
        return stated
    row_id = f"{stated}.{row.record.number}" if stated else f"{prefix}{row.record.number}"
    while row_id in taken_ids:
        row_id += "'"
    taken_ids.add(row_id)
    return row_id


def _read_row(
    row: RowReader, row_id: str, library: PartLibrary, class_reader: ClassReader, rating_reader: RatingReader
) -> FmeaRow:
    settings = library.settings
    ratings, revised = rating_reader.read(row)
    classed = class_reader.read(row)
    has_estimate = bool(settings.occurrence_table and ratings.occurrence)
    classed, quantity = with_split_rates(row, classed, library.read_quantity(row, classed.coverage, has_estimate))
    revised_quantity = None
    if quantity is None:
        quantity = _estimate(row, "occurrence", ratings.occurrence, settings)
        if ratings.occurrence and row.has("revised_occurrence"):
            revised_quantity = _estimate(row, "revised_occurrence", revised.occurrence, settings)
    sheet, _, column = row.place("id")
    return FmeaRow(
        id=row_id,
        place=Place(sheet, row.record.number, column),
        subsystem=row.text("subsystem"),
        component=row.text("component"),
        function=row.text("function"),
        failure_mode=row.text("failure_mode"),
        cause=row.text("cause"),
        effect=row.text("effect") or row.text("local_effect"),
        action=row.text("action"),
        severity_class=row.text("severity_class") or _class_from_severity(row),
        failure_class=classed.failure_class,
        source=source_of(row, quantity),
        kind=row.choice("kind", "fault_kinds", "warning") or "",
        structure=row.text("structure") if row.has("structure") else "",
        top_event=row.reference("top_event"),
        monitor=row.reference("monitor") if row.has("monitor") else None,
        coverage=classed.coverage,
        latent_coverage=classed.latent_coverage,
        device_type=read_device_type(row, quantity),
        part_type=row.text("part_type", "note"),
        quality=row.text("quality", "note"),
        ratings=ratings,
        revised=revised,
        stated_rpn=rating_reader.stated_rpn(row, "rpn"),
        stated_revised_rpn=rating_reader.stated_rpn(row, "revised_rpn"),
        quantity=quantity,
        revised_quantity=revised_quantity,
        item_levels=tuple(map(row.text, filter(row.has, ITEM_LEVELS))),
        local_effect=row.text("local_effect"),
        prevention_control=follow_up_text(row, "prevention_control"),
        detection_control=follow_up_text(row, "detection_control"),
        owner=follow_up_text(row, "owner"),
        due_date=follow_up_text(row, "due_date"),
        action_taken=follow_up_text(row, "action_taken"),
        phase=row.text("phase", "note"),
        other_columns=_other_columns(row),
    )


def _other_columns(row: RowReader) -> tuple[tuple[str, str], ...]:
    if not row.table.other_headers:
        return ()
    cells = ((header, row.record.cells.get(number)) for number, header in row.table.other_headers.items())
    return tuple(
        (header, text_of(cell)) for header, cell in cells if cell is not None and not isinstance(cell, Unusable)
    )


def _class_from_severity(row: RowReader) -> str:
    """Take a severity in Roman numerals for the severity class too."""
    cell = row.cells.get("severity")
    rating = parse_rating(cell) if isinstance(cell, str) else None
    return text_of(cell) if rating and rating.form == "roman" else ""


def _estimate(row: RowReader, role: str, rating: float | None, settings: Settings) -> Quantity | None:
    """Turn an occurrence rating into a quantity, if the study has an Occurrence table."""
    table = settings.occurrence_table
    if table is None or rating is None:
        return None
    label = settings.scale.occurrence.label(rating)
    if rating not in table.probabilities:
        message = msg("The occurrence table has no entry for the rating {rating}.", rating=label)
        row.findings.doubt("rating-not-in-table", row.place(role), message, msg("Add one, or give the row a quantity."))
        return None
    given = Reading(table.probabilities[int(rating)], label, row.place(role))
    estimate = with_modifiers(Quantity(Basis.OCCURRENCE, given, occurrence_hours=settings.occurrence_hours), row)
    if settings.occurrence_hours:
        check_times(estimate, row, settings)
        return estimate
    time = estimate.test_interval or estimate.repair_time or estimate.exposure_time
    if time and row.is_first_doubt("occurrence"):
        message = msg("This time has no effect on the tree, because the row's estimate is a probability.")
        row.findings.note(
            "time-not-used", time.place, message, msg("Give the Study an Occurrence time to make it a rate.")
        )
    return replace(
        estimate, exposure_time=None, repair_time=None, test_interval=None, test_coverage=None, dormancy=None
    )
