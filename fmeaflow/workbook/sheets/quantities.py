"""The quantity columns that FMEA and Events rows share."""

import math
from collections.abc import Sequence
from dataclasses import replace

from fmeaflow.fmea.rates import mode_share, part_failure_rate
from fmeaflow.model.place import Place, Reading
from fmeaflow.model.quantity import Basis, Measure, Quantity
from fmeaflow.model.study import Settings
from fmeaflow.model.text import listing, msg
from fmeaflow.workbook.dimensions import ERROR_FACTOR, FRACTION, NUMBER, RATE, TIME
from fmeaflow.workbook.grid import Unusable
from fmeaflow.workbook.layout import FIGURES, LOOKED_UP, PI_FACTORS, QUANTITY, column_name
from fmeaflow.workbook.remedies import KEEP_ONE
from fmeaflow.workbook.row_reader import RowReader
from fmeaflow.workbook.sheets.lifetimes import read_lifetime
from fmeaflow.workbook.sheets.phases import phased
from fmeaflow.workbook.sheets.plausibility import check_quantity
from fmeaflow.workbook.sheets.split_rates import Split, combine, read_parts
from fmeaflow.workbook.vocabulary import fold, meanings

# In order of precedence: the first that a row gives is used, and the others must agree with it.
_BASES = (
    ("base_rate", Basis.BASE_RATE, RATE),
    ("failure_rate", Basis.RATE, RATE),
    ("mtbf", Basis.MTBF, TIME),
    ("probability", Basis.PROBABILITY, FRACTION),
)
_AGREEMENT = 0.01
BASIS_NAMES = {
    Basis.PROBABILITY: msg("probability"),
    Basis.RATE: msg("failure rate"),
    Basis.MTBF: msg("MTBF"),
    Basis.BASE_RATE: msg("λb"),
    Basis.OCCURRENCE: msg("occurrence rating"),
    Basis.LIFETIME: msg("distribution"),
}
_ROLES = frozenset(QUANTITY) - {"source", "calculated", "device_type", "sff"}
_MODIFIERS = _ROLES.difference(LOOKED_UP, FIGURES, PI_FACTORS, {"parameters"})


def read_quantity(row: RowReader, settings: Settings, coverage: Reading | None) -> Split:
    """Read a row's quantity. Rates in parts take the place of the row's own `coverage`."""
    split = read_unphased(row, settings, coverage)
    if split.quantity is None or split.quantity.law or not settings.phases:
        return split
    return split._replace(quantity=phased(split.quantity, settings.phases, row.findings))


def read_unphased(row: RowReader, settings: Settings, coverage: Reading | None) -> Split:
    """Read a quantity as `read_quantity` does, but leave it its own πE."""
    if _ROLES.isdisjoint(row.cells):
        return Split(None, coverage)
    split = Split(_read_whole(row, settings), coverage)
    if parts := read_parts(row):
        first = next(iter(parts.values()))
        if split.quantity and part_failure_rate(split.quantity) is None:
            message = msg("This row has both a {basis} and a rate.", basis=BASIS_NAMES[split.quantity.basis])
            row.findings.error("conflicting-quantities", first.place, message, KEEP_ONE)
        else:
            split = combine(row, parts, split.quantity, with_modifiers(Quantity(Basis.RATE, first), row), coverage)
    if split.quantity and not split.quantity.law:
        check_quantity(split.quantity, row, settings)
    return split


def with_modifiers(quantity: Quantity, row: RowReader) -> Quantity:
    """Add the shares, counts and times of a row. Of an MTTR and an MRT, the longer is used.

    The quantity must have none of them yet.
    """
    if _MODIFIERS.isdisjoint(row.cells):
        return quantity
    repairs = [time for role in ("repair_time", "mean_repair_time") if (time := row.number(role, TIME))]
    if len({time.value for time in repairs}) > 1:
        message = msg("Where a row has both an MTTR and an MRT, the longer is used for all its repairs.")
        row.findings.note("longer-repair-time", Place(row.table.sheet.name), message)
    return replace(
        quantity,
        mode_ratio=row.number("mode_ratio", FRACTION),
        effect_probability=row.number("effect_probability", FRACTION),
        count=row.number("quantity", NUMBER),
        exposure_time=row.number("exposure_time", TIME),
        repair_time=max(repairs, default=None),
        test_interval=row.number("test_interval", TIME),
        error_factor=row.number("error_factor", ERROR_FACTOR),
        dormancy=row.number("dormancy", FRACTION),
        safe_fraction=row.number("safe_fraction", FRACTION),
        test_coverage=row.number("test_coverage", FRACTION),
    )


def read_device_type(row: RowReader, quantity: Quantity | None = None) -> str:
    """Read the type of the row's device by IEC 61508: "A", "B", or "" if it has none."""
    if not row.has("device_type"):
        return quantity.origin.device_type if quantity and quantity.origin else ""
    text = row.text("device_type")
    device_type = meanings("device_types").get(fold(text), "")
    if text and not device_type:
        message = msg(
            '"{text}" is not a device type of IEC 61508, so the architecture of this row is not assessed.',
            text=text[:60],
        )
        row.findings.doubt("unknown-choice", row.place("device_type"), message, msg("Write A or B."))
    return device_type


def _read_whole(row: RowReader, settings: Settings) -> Quantity | None:
    """Read a quantity that is given as one figure or as a distribution, and not in parts."""
    given = _read_figures(row)
    factors = tuple((column_name(role), factor) for role in PI_FACTORS if (factor := row.number(role, NUMBER)))
    basis, first = given[0] if given else (Basis.RATE, Reading(0.0, "", row.place("failure_rate")))
    # Read even where there is no quantity, so that each bad cell is reported.
    quantity = with_modifiers(Quantity(basis, first, factors if basis is Basis.BASE_RATE else ()), row)
    lifetime = read_lifetime(row) if row.has("distribution") else None
    if row.has("parameters") and not row.has("distribution"):
        message = msg("This row has Parameters but no Distribution.")
        row.findings.error("missing-value", row.place("distribution"), message, msg("Name one, such as weibull."))
    if lifetime and lifetime.law:
        quantity = replace(quantity, basis=lifetime.basis, given=lifetime.given, factors=(), law=lifetime.law)
        _check_lifetime(quantity, given, row, settings)
        return quantity
    if lifetime:
        if not given:
            quantity = replace(quantity, basis=lifetime.basis, given=lifetime.given)
        given.append((lifetime.basis, lifetime.given))
    if not given:
        return None
    if any(factor.value != 1 for _, factor in factors) and not row.has("base_rate"):
        message = msg(
            "This row gives {factors} but no λb, so it is unclear whether its {basis} already includes the factors.",
            factors=listing([symbol for symbol, _ in factors]),
            basis=BASIS_NAMES[quantity.basis],
        )
        remedy = msg("Move the base rate to the λb column, or clear the factors.")
        _, first_factor = factors[0]
        row.findings.error("factors-without-base", first_factor.place, message, remedy)
    for other_basis, reading in given[1:]:
        _check_agreement(quantity, Quantity(other_basis, reading), row, settings)
    return quantity


def _read_figures(row: RowReader) -> list[tuple[Basis, Reading]]:
    """Read those of λb, Failure rate, MTBF and Probability that a row gives."""
    given: list[tuple[Basis, Reading]] = []
    for role, basis, dimension in _BASES:
        cell = row.cells.get(role)
        # A formula that only repeats what the row already gives is not needed.
        is_spare = bool(given) and isinstance(cell, Unusable) and cell.is_unsaved_formula
        if reading := row.number(role, dimension, "note" if is_spare else "error"):
            given.append((basis, reading))
    return given


def _check_lifetime(
    quantity: Quantity, others: Sequence[tuple[Basis, Reading]], row: RowReader, settings: Settings
) -> None:
    """Refuse what cannot go with a Distribution: another figure, repairs or tests, or a frequency study."""
    for basis, reading in others:
        message = msg("This row has both a Distribution and a {basis}.", basis=BASIS_NAMES[basis])
        row.findings.error("conflicting-quantities", reading.place, message, KEEP_ONE)
    if time := quantity.repair_time or quantity.test_interval:
        message = msg("Repairs and tests are modelled for constant rates only, and this row has a Distribution.")
        remedy = msg("Give a rate, or use an Exposure time for a part that is renewed.")
        row.findings.error("conflicting-quantities", time.place, message, remedy)
    if settings.measure is Measure.FREQUENCY:
        message = msg("A lifetime distribution has no constant rate, so a frequency study cannot use it.")
        remedy = msg("Give a rate, or set Measure to probability.")
        row.findings.error("conflicting-quantities", quantity.given.place, message, remedy)


def _check_agreement(used: Quantity, other: Quantity, row: RowReader, settings: Settings) -> None:
    """Refuse a second figure that is not that of the part, of the mode, or of the mode in all the parts."""
    part_rate = part_failure_rate(used) or 0.0
    mode_rate = part_rate * mode_share(used)
    expected = [part_rate, mode_rate, mode_rate * (used.count.value if used.count else 1)]
    stated = part_failure_rate(other)
    if stated is None:
        hours = used.exposure_time.value if used.exposure_time else settings.mission_hours or 0.0
        expected = [-math.expm1(-rate * hours) for rate in expected]
        stated = other.given.value
    if not any(math.isclose(stated, value, rel_tol=_AGREEMENT) for value in expected):
        message = msg(
            'The {other} "{text}" does not agree with the {used} in {place}, which gives {rate:.4g} /h.',
            other=BASIS_NAMES[other.basis],
            text=other.given.text,
            used=BASIS_NAMES[used.basis],
            place=used.given.place,
            rate=part_rate,
        )
        remedy = msg("Keep one of Probability, Failure rate, MTBF and λb in a row.")
        row.findings.error("conflicting-quantities", other.given.place, message, remedy)
