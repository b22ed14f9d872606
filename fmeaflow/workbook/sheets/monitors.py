"""Monitors rows."""

import math
from decimal import Decimal

from fmeaflow.model.place import Reading
from fmeaflow.model.quantity import Basis, Measure, Quantity
from fmeaflow.model.study import Monitor, Settings
from fmeaflow.workbook.dimensions import FRACTION, RATE
from fmeaflow.workbook.row_reader import RowReader


def read_monitor(row: RowReader, settings: Settings, study_has_numbers: bool) -> Monitor | None:
    own_id = row.required("id", "ID")
    model = row.choice("model", "monitor_models")
    if model not in (None, "coverage"):
        message = f"The {model} model is not supported."
        row.findings.error("unsupported", row.place("model"), message, "Use the coverage model.")
        return None
    watches = row.references("watches")
    if not watches:
        message = "This monitor watches nothing, so it can only add risk."
        row.findings.warn(
            "watches-nothing", row.place("watches"), message, "List the IDs of the events that it detects."
        )
    missed, false_alarm = (
        _missed(row, study_has_numbers and bool(watches)),
        _false_alarm(row, settings, study_has_numbers),
    )
    harm = row.number("false_alarm_harm", FRACTION)
    if own_id is None:
        return None
    return Monitor(
        id=own_id.id,
        place=own_id.place,
        name=row.text("name"),
        watches=watches,
        needs=row.references("needs"),
        missed=missed,
        false_alarm=false_alarm,
        false_alarm_harm=harm,
        top_event=row.reference("top_event"),
        source=row.text("source"),
    )


def _missed(row: RowReader, is_required: bool) -> Reading | None:
    coverage, missed = row.number("coverage", FRACTION), row.number("missed_detection", FRACTION)
    if is_required and not row.has("coverage") and not row.has("missed_detection"):
        row.findings.error(
            "missing-value",
            row.place("coverage"),
            "This monitor has neither a Coverage nor a Missed detection.",
            'Write the share of the watched faults that it catches, such as "95 %".',
        )
    if coverage is None:
        return missed
    complement = float(1 - Decimal(repr(coverage.value)))
    if missed and not math.isclose(missed.value, complement, rel_tol=1e-6, abs_tol=1e-15):
        message = f"Coverage {coverage.text} and Missed detection {missed.text} do not add up to 1."
        row.findings.error("conflicting-quantities", missed.place, message, "Keep one of the two.")
    return Reading(complement, f"1 − coverage {coverage.text}", coverage.place)


def _false_alarm(row: RowReader, settings: Settings, study_has_numbers: bool) -> Quantity | None:
    rate, probability = row.number("false_alarm_rate", RATE), row.number("false_alarm_probability", FRACTION)
    if rate and probability:
        message = "This monitor has both a False alarm rate and a False alarm probability."
        row.findings.error("conflicting-quantities", probability.place, message, "Keep one of the two.")
    elif probability and settings.measure is Measure.FREQUENCY:
        if not probability.value:
            return Quantity(Basis.RATE, probability)
        message = "The study measures a frequency, and a false alarm given as a probability has none."
        row.findings.error(
            "false-alarm-needs-rate", probability.place, message, 'Give a False alarm rate, such as "1 per week".'
        )
    elif study_has_numbers and not row.has("false_alarm_rate") and not row.has("false_alarm_probability"):
        row.findings.note(
            "false-alarms-not-stated",
            row.place("false_alarm_rate"),
            f"{row.text('id')} states no false alarms, so none are counted and its benefit may be overstated.",
            "Give a False alarm rate or probability, or write 0.",
        )
    return Quantity(Basis.RATE, rate) if rate else Quantity(Basis.PROBABILITY, probability) if probability else None
