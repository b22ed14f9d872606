"""The quantity columns that FMEA and Events rows share."""

import math
from collections.abc import Sequence

from fmeaflow.fmea.rates import mode_share, part_failure_rate
from fmeaflow.model.finding import listing
from fmeaflow.model.place import Reading
from fmeaflow.model.quantity import Basis, Measure, Quantity
from fmeaflow.model.study import Settings
from fmeaflow.workbook.dimensions import ERROR_FACTOR, FRACTION, NUMBER, RATE, TIME
from fmeaflow.workbook.grid import Unusable
from fmeaflow.workbook.layout import PI_FACTORS, QUANTITY, column_name
from fmeaflow.workbook.row_reader import RowReader
from fmeaflow.workbook.sheets.lifetimes import read_lifetime
from fmeaflow.workbook.sheets.phases import phased

# In order of precedence: the first that a row gives is used, and the others must agree with it.
_BASES = (
    ("base_rate", Basis.BASE_RATE, RATE),
    ("failure_rate", Basis.RATE, RATE),
    ("mtbf", Basis.MTBF, TIME),
    ("probability", Basis.PROBABILITY, FRACTION),
)
_AGREEMENT = 0.01
_ROLES = frozenset(QUANTITY) - {"source", "calculated"}


def read_quantity(row: RowReader, settings: Settings) -> Quantity | None:
    if _ROLES.isdisjoint(row.cells):
        return None
    given: list[tuple[Basis, Reading]] = []
    for role, basis, dimension in _BASES:
        cell = row.cells.get(role)
        # A formula that only repeats what the row already gives is not needed.
        is_spare = bool(given) and isinstance(cell, Unusable) and cell.is_unsaved_formula
        if reading := row.number(role, dimension, "note" if is_spare else "error"):
            given.append((basis, reading))
    factors = tuple((column_name(role), factor) for role in PI_FACTORS if (factor := row.number(role, NUMBER)))
    modifiers = (
        row.number("mode_ratio", FRACTION),
        row.number("effect_probability", FRACTION),
        row.number("quantity", NUMBER),
        row.number("exposure_time", TIME),
        row.number("repair_time", TIME),
        row.number("test_interval", TIME),
    )
    factor = row.number("error_factor", ERROR_FACTOR)
    dormancy = row.number("dormancy", FRACTION)
    lifetime = read_lifetime(row) if row.has("distribution") else None
    if row.has("parameters") and not row.has("distribution"):
        row.findings.error(
            "missing-value",
            row.place("distribution"),
            "This row has Parameters but no Distribution.",
            "Name one, such as weibull.",
        )
    if lifetime and lifetime.law:
        return _as_lifetime(
            Quantity(lifetime.basis, lifetime.given, (), *modifiers, factor, dormancy, law=lifetime.law),
            given,
            row,
            settings,
        )
    given += [(lifetime.basis, lifetime.given)] if lifetime else []
    if not given:
        return None
    quantity = Quantity(*given[0], factors if given[0][0] is Basis.BASE_RATE else (), *modifiers, factor, dormancy)
    if not quantity.factors and any(factor.value != 1 for _, factor in factors) and not row.has("base_rate"):
        row.findings.error(
            "factors-without-base",
            factors[0][1].place,
            f"This row gives {listing([symbol for symbol, _ in factors])} but no λb, so it is unclear whether its "
            f"{quantity.basis} already holds the factors.",
            "Move the base rate to the λb column, or clear the factors.",
        )
    for basis, reading in given[1:]:
        _check_agreement(quantity, Quantity(basis, reading), row, settings)
    _check_plausible(quantity, row, settings)
    return phased(quantity, settings.phases, row.findings)


def _as_lifetime(
    quantity: Quantity, others: Sequence[tuple[Basis, Reading]], row: RowReader, settings: Settings
) -> Quantity:
    for basis, reading in others:
        message = f"This row has both a Distribution and a {basis}."
        row.findings.error("conflicting-quantities", reading.place, message, "Keep one of the two.")
    if time := quantity.repair_time or quantity.test_interval:
        message = "Repairs and tests are modelled for constant rates only, and this row has a Distribution."
        row.findings.error(
            "conflicting-quantities",
            time.place,
            message,
            "Give a rate, or use an Exposure time for a part that is renewed.",
        )
    if settings.measure is Measure.FREQUENCY:
        message = "A lifetime has no constant rate, and so no place in a frequency study."
        row.findings.error(
            "conflicting-quantities", quantity.given.place, message, "Give a rate, or set Measure to probability."
        )
    return quantity


def _check_agreement(used: Quantity, other: Quantity, row: RowReader, settings: Settings) -> None:
    part_rate = part_failure_rate(used) or 0.0
    mode_rate = part_rate * mode_share(used)
    rates = [part_rate, mode_rate, mode_rate * (used.count.value if used.count else 1)]
    stated = part_failure_rate(other)
    if stated is None:
        hours = used.exposure_time.value if used.exposure_time else settings.mission_hours or 0.0
        rates, stated = [-math.expm1(-rate * hours) for rate in rates], other.given.value
    if not any(math.isclose(stated, rate, rel_tol=_AGREEMENT) for rate in rates):
        row.findings.error(
            "conflicting-quantities",
            other.given.place,
            f'The {other.basis} "{other.given.text}" does not agree with the {used.basis} in {used.given.place}, '
            f"which gives {part_rate:.4g} /h.",
            "Keep one of Probability, Failure rate, MTBF and λb in a row.",
        )


def _check_plausible(quantity: Quantity, row: RowReader, settings: Settings) -> None:
    multiplied = (quantity.given, *(factor for _, factor in quantity.factors), quantity.count)
    if zero := next((reading for reading in multiplied if reading and not reading.value), None):
        row.findings.note("zero-quantity", zero.place, "This value is zero, so the row's event never occurs.")
    is_probability = quantity.basis is Basis.PROBABILITY
    unused = [
        *([quantity.repair_time, quantity.test_interval] if is_probability else []),
        *([quantity.exposure_time] if is_probability or settings.measure is Measure.FREQUENCY else []),
    ]
    for time in filter(None, unused):
        reason = "the row gives a probability" if is_probability else "the study measures a frequency"
        row.findings.warn("time-not-used", time.place, f"This time has no effect on the tree, because {reason}.")
