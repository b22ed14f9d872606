"""Rates given in parts, as IEC 61508 and ISO 13849 give them: λDU, λDD, λS, λD and MTTFd."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from fmeaflow.fmea.rates import mode_share, part_failure_rate
from fmeaflow.model.place import Place, Reading
from fmeaflow.model.quantity import Quantity
from fmeaflow.model.text import Text, msg
from fmeaflow.workbook.dimensions import FRACTION, RATE, TIME
from fmeaflow.workbook.layout import SPLIT_RATES, column_name
from fmeaflow.workbook.row_reader import RowReader

# Data sheets round each figure on its own.
_AGREEMENT = 0.02
_MAX_ROUNDING_OF_A_SHARE = 0.0051
_CORRECT = msg("Correct one of them, or clear it.")


class Split(NamedTuple):
    """A row's quantity with its safe share, and the coverage that holds for the rest."""

    quantity: Quantity | None
    coverage: Reading | None
    failure_class: str = ""
    """What the parts show the row to be: safe, dangerous or no effect."""


@dataclass
class _Rates:
    """The parts of a row's rate, per hour. `detected` is within `dangerous`, and `safe` is None if nothing gives it."""

    dangerous: float
    detected: float
    safe: float | None
    no_effect: float

    @property
    def total(self) -> float:
        return self.dangerous + (self.safe or 0) + self.no_effect


def read_parts(row: RowReader) -> dict[str, Reading]:
    """Read the parts that a row gives, each as a rate. MTTFd is given as λD."""
    if row.cells.keys().isdisjoint(SPLIT_RATES):
        return {}
    parts = {role: rate for role in SPLIT_RATES if role != "mttfd" and (rate := row.number(role, RATE))}
    if life := row.number("mttfd", TIME):
        rate = Reading(1 / life.value, f"1 / {life.text}", life.place)
        stated = parts.get("dangerous_rate", rate)
        if not _agree(rate.value, stated.value):
            _doubt(row, stated, msg("MTTFd and λD do not agree. The higher rate is used."))
        parts["dangerous_rate"] = max(rate, stated)
    return parts


def combine(
    row: RowReader, parts: dict[str, Reading], total: Quantity | None, modifiers: Quantity, coverage: Reading | None
) -> Split:
    """Make one quantity of the parts, and of the `total` rate if the row states one.

    `modifiers` holds the row's other quantity columns.
    """
    safe = _safe_rate(row, parts)
    has_dangerous = not parts.keys().isdisjoint(("undetected_rate", "detected_rate", "dangerous_rate"))
    if total and _gives_undetected(parts) and not modifiers.mode_ratio and _is_rate_of_several_rows(row, total):
        total = None
    dangerous, detected = _dangerous_rates(row, parts, coverage, is_rest_known=total is not None)
    safe_fraction = modifiers.safe_fraction
    if safe is None and has_dangerous and not total and safe_fraction and safe_fraction.value < 1:
        safe = dangerous * safe_fraction.value / (1 - safe_fraction.value)
    no_effect = parts["no_effect_rate"].value if "no_effect_rate" in parts else 0.0
    rates = _Rates(dangerous, detected, safe, no_effect)
    if total and rates.total == 0 and safe is not None:
        # Formulas leave zeros in the rows that have no effect, and the class says which those are.
        return Split(total, coverage)

    # The cell that is most the row's own, so that only rows with all their parts merged count as one.
    place = max((part.place for part in parts.values()), key=lambda cell: cell.row)
    text = " + ".join(f"{column_name(role)} {part.text}" for role, part in parts.items())
    quantity = replace(modifiers, given=Reading(dangerous + (safe or 0), text, place))
    if total:
        quantity = _fit_to_total(row, parts, rates, total, quantity)

    if rates.dangerous and (detected or "undetected_rate" in parts or "detected_rate" in parts):
        coverage = _lower_share(row, detected / rates.dangerous, place, coverage)
    if rates.safe is not None and rates.safe + rates.dangerous > 0:
        safe_fraction = _lower_share(row, rates.safe / (rates.safe + rates.dangerous), place, safe_fraction)
        _check_sff(row, rates)
    elif has_dangerous:
        safe_fraction = None
    quantity = replace(quantity, safe_fraction=safe_fraction if safe_fraction and safe_fraction.value else None)
    return Split(quantity, coverage, _class_of(rates, has_dangerous))


def _gives_undetected(parts: dict[str, Reading]) -> bool:
    return "undetected_rate" in parts or "dangerous_rate" in parts


def _class_of(rates: _Rates, has_dangerous_part: bool) -> str:
    if rates.dangerous:
        # The rest of a total counts as dangerous, but does not class the row.
        return "dangerous" if has_dangerous_part else ""
    if rates.safe:
        return "safe"
    return "no effect" if rates.no_effect else ""


def _fit_to_total(
    row: RowReader, parts: dict[str, Reading], rates: _Rates, total: Quantity, summed: Quantity
) -> Quantity:
    """Choose between the `total` and the `summed` parts. What the parts leave of the total is added to `rates`."""
    candidates = _possible_totals(total)
    whole = next((rate for rate in candidates if _agree(rate, rates.total)), None)
    if whole is None:
        larger = [rate for rate in candidates if rate > rates.total]
        if not larger:
            _doubt(row, total.given, msg("The parts add up to more than this rate, so they are used in its place."))
            return replace(summed, mode_ratio=None)
        whole = min(larger) if _gives_undetected(parts) else max(larger)
        _add_rest(row, parts, rates, total.given, whole)
    if not rates.no_effect:
        return total
    share_with_effect = max(0, 1 - rates.no_effect / whole) if whole else 0.0
    rate = (part_failure_rate(total) or 0) * share_with_effect
    return replace(summed, given=Reading(rate, f"{total.given.text} − λNE", total.given.place))


def _add_rest(row: RowReader, parts: dict[str, Reading], rates: _Rates, total: Reading, whole: float) -> None:
    """Count the rest of a total as safe if only the dangerous parts are given, and otherwise as λDU."""
    rest = whole - rates.total
    if _gives_undetected(parts) and rates.safe is None:
        rates.safe = rest
        if "no_effect_rate" not in parts:
            _report_rest_as_safe(row, total, rest / whole)
        return
    if _gives_undetected(parts) and rates.total:
        _doubt(row, total, msg("The parts add up to less than this rate. The rest counts as λDU."))
    rates.dangerous += rest


def _report_rest_as_safe(row: RowReader, total: Reading, share: float) -> None:
    """Say that the rest of a total rate counts as safe. With a Device type, a SIL rests on that through the SFF."""
    if row.has("safe_fraction") or row.has("sff") or not row.is_first_doubt("safe_rate"):
        return
    message = msg(
        "The dangerous parts leave {percent:.3g} % of this rate unexplained. The rest is counted as safe failures. "
        "If they are no-effect failures instead, the SFF is too high.",
        percent=100 * share,
    )
    remedy = msg("Give the safe failures as λS, and those with no effect as λNE.")
    table = row.holder("device_type").table
    device_type = table.columns.get("device_type")
    if device_type and any(device_type.number in record.cells for record in table.records):
        row.findings.doubt("rest-taken-as-safe", total.place, message, remedy)
    else:
        row.findings.note("rest-taken-as-safe", total.place, message, remedy)


def _safe_rate(row: RowReader, parts: dict[str, Reading]) -> float | None:
    """Give λS, as it is stated or as the sum of λSD and λSU."""
    stated = parts.get("safe_rate")
    halves = [parts[role].value for role in ("safe_detected_rate", "safe_undetected_rate") if role in parts]
    if stated is None:
        return sum(halves) if halves else None
    if len(halves) > 1 and not _agree(stated.value, sum(halves)):
        _doubt(row, stated, msg("λSD and λSU do not add up to λS. The lower is used."))
        return min(stated.value, sum(halves))
    return stated.value


def _dangerous_rates(
    row: RowReader, parts: dict[str, Reading], coverage: Reading | None, is_rest_known: bool
) -> tuple[float, float]:
    """Give λD and λDD. A Coverage beside λDU has been credited in it already."""
    dangerous = parts.get("dangerous_rate")
    detected = parts.get("detected_rate")
    undetected = parts.get("undetected_rate")
    share = coverage.value if coverage else 0.0
    if dangerous and detected:
        if not undetected and detected.value <= dangerous.value:
            return dangerous.value, detected.value
        rate = detected.value + (undetected.value if undetected else 0)
        if not _agree(dangerous.value, rate):
            _doubt(row, dangerous, msg("λDD and λDU do not add up to λD. The higher is used."))
            rate = max(rate, dangerous.value)
        return rate, detected.value
    if dangerous and undetected:
        if undetected.value > dangerous.value * (1 + _AGREEMENT):
            _doubt(row, dangerous, msg("λD is less than λDU, so λDU is used in its place."))
        return max(dangerous.value, undetected.value), max(0.0, dangerous.value - undetected.value)
    if detected and undetected:
        return detected.value + undetected.value, detected.value
    if detected and share:
        return detected.value / share, detected.value
    if detected:
        if detected.value and not is_rest_known:
            message = msg("This row has a λDD but no λDU, so none of its failures counts as undetected.")
            row.findings.doubt("missing-value", row.place("undetected_rate"), message, msg("Give its λDU, or write 0."))
        return detected.value, detected.value
    if undetected:
        rate = undetected.value / (1 - share) if share < 1 else undetected.value
        return rate, rate - undetected.value
    return (dangerous.value if dangerous else 0.0), 0.0


def _possible_totals(total: Quantity) -> list[float]:
    """List what the parts may add up to: the rate of the part, or of the mode, for one piece or for all."""
    rate = part_failure_rate(total) or 0.0
    count = total.count.value if total.count else 1
    return [rate, rate * mode_share(total), rate * mode_share(total) * count, rate * count]


def _is_rate_of_several_rows(row: RowReader, total: Quantity) -> bool:
    """Whether a total is the rate of a whole part, which stands beside the rates of each of its modes."""
    holder = row.holder("failure_rate")
    return holder.table.shares_cell(holder.record, total.given.place.column, "component")


def _lower_share(row: RowReader, share: float, place: Place, stated: Reading | None) -> Reading:
    """Give the share that the rates come to, or the stated one if it is lower by more than its rounding."""
    worked_out = Reading(share, f"{share:.4g}", place)
    if stated is None or abs(stated.value - share) <= _MAX_ROUNDING_OF_A_SHARE:
        return worked_out
    message = msg(
        'The rates of this row give {share} here, and not "{stated}". The lower is used.',
        share=worked_out.text,
        stated=stated.text,
    )
    row.findings.warn("conflicting-coverage", stated.place, message, _CORRECT)
    return min(stated, worked_out)


def _check_sff(row: RowReader, rates: _Rates) -> None:
    """Compare a stated SFF with that of the row's rates, unless it is the SFF of several rows."""
    if not rates.safe or not rates.dangerous:
        return
    stated = row.number("sff", FRACTION, "note")
    holder = row.holder("sff")
    if stated is None or holder.table.shares_cell(holder.record, stated.place.column, "component"):
        return
    sff = (rates.safe + rates.detected) / (rates.safe + rates.dangerous)
    if abs(stated.value - sff) > 2 * _MAX_ROUNDING_OF_A_SHARE:
        message = msg(
            'The rates of this row give an SFF of {sff:.1%}, and not "{stated}". The rates are used.',
            sff=sff,
            stated=stated.text,
        )
        report = row.findings.doubt if stated.value < sff else row.findings.warn
        report("conflicting-quantities", stated.place, message, _CORRECT)


def _agree(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=_AGREEMENT)


def _doubt(row: RowReader, reading: Reading, message: Text) -> None:
    row.findings.doubt("conflicting-quantities", reading.place, message, _CORRECT)
