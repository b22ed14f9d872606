"""Requirements and thresholds in words. Figures are rounded toward the safe side."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from fmeaflow.model.design import HalfPlane, MonitorDesign, Requirement, Tuning
from fmeaflow.model.finding import listing
from fmeaflow.report.figures import TIE, plain

_DIGITS = 4


def _rounded(value: float, rounding: str, digits: int = _DIGITS) -> str:
    """
    >>> _rounded(0.12068, ROUND_FLOOR), _rounded(0.003980000000001, ROUND_CEILING)
    ('0.1206', '3.98e-3')
    """
    exact = Decimal(f"{value:.9e}")
    return plain(float(exact.quantize(Decimal(1).scaleb(exact.adjusted() - digits + 1), rounding))).replace(
        "-", "−", value < 0
    )


def _terms(plane: HalfPlane) -> list[str]:
    named = ((plane.per_false_alarm, "FA"), (plane.per_missed_detection, "MD"))
    return [f"{_rounded(factor, ROUND_CEILING)}·{name}" for factor, name in named if factor]


def inequality(plane: HalfPlane) -> str:
    terms = [_rounded(plane.constant, ROUND_CEILING), *_terms(plane)]
    return f"{' + '.join(terms).replace('+ −', '− ')} ≤ {_rounded(plane.limit, ROUND_FLOOR, 9)}"


def specification(design: MonitorDesign) -> str:
    """A sentence for a specification, or the reason that there can be none."""
    requirement, name = design.requirement, design.monitor.id
    assert requirement
    if requirement.conflict[1:]:
        return (
            f"No false-alarm and missed-detection values of {name} meet every target: those of "
            f"{listing(requirement.conflict)} conflict."
        )
    if requirement.conflict:
        return f"No false-alarm and missed-detection values of {name} meet the target of {requirement.conflict[0]}."
    binding = [plane for plane in requirement.half_planes if _is_binding(plane, requirement)]
    if not binding:
        return f"The targets are met whatever the false alarms and missed detections of {name}."
    clauses = [
        f"{' + '.join(_terms(plane)).replace('+ −', '− ')} ≤ {_rounded(plane.limit - plane.constant, ROUND_FLOOR)}"
        for plane in binding
    ]
    alarms = "false-alarm rate per hour" if requirement.is_rate else "false-alarm probability"
    return f"The {alarms} FA and the missed-detection probability MD of {name} shall satisfy {listing(clauses, 99)}."


def _is_binding(plane: HalfPlane, requirement: Requirement) -> bool:
    worst = plane.constant + max(plane.per_false_alarm, 0) + max(plane.per_missed_detection, 0)
    return worst > plane.limit or (requirement.is_rate and plane.per_false_alarm > 0)


def margins(requirement: Requirement) -> str:
    """How far each error rate may go, with the other as it is."""
    level, missed = (plain(float(f"{value:.4g}")) for value in requirement.operating_point)
    unit = f"{TIE}/h" if requirement.is_rate else ""
    alarms, rate, misses = requirement.most_false_alarms, requirement.false_alarm_rate, requirement.most_missed
    if alarms is None:
        first = f"At MD = {missed}, no FA meets the targets."
    elif alarms == (math.inf if requirement.is_rate else 1):
        first = f"At MD = {missed}, FA has no upper limit."
    else:
        as_rate = f" ({_rounded(rate, ROUND_FLOOR, 3)}{TIE}/h)" if rate is not None else ""
        first = f"At MD = {missed}, FA may be at most {_rounded(alarms, ROUND_FLOOR, 3)}{unit}{as_rate}."
    if misses is None:
        return f"{first} At FA = {level}{unit}, no MD meets the targets."
    if misses == 1:
        return f"{first} At FA = {level}{unit}, MD has no upper limit."
    return f"{first} At FA = {level}{unit}, MD may be at most {_rounded(misses, ROUND_FLOOR, 3)}."


def threshold_text(threshold: float) -> str:
    return f"{threshold:.6g}".replace("-", "−", threshold < 0)


def ranges_text(tuning: Tuning) -> str:
    if tuning.ranges is None:
        return ""
    if not tuning.ranges:
        return "No threshold meets the targets."
    if tuning.ranges == ((-math.inf, math.inf),):
        return "Every threshold meets the targets."
    spans = []
    for low, high in tuning.ranges:
        start, end = (
            _rounded(own, rounding, 12 if tuning.curve.points else 5) if math.isfinite(own) else ""
            for own, rounding in ((low, ROUND_CEILING), (high, ROUND_FLOOR))
        )
        spans.append(
            f"J = {start}"
            if low == high
            else f"{start} ≤ J ≤ {end}"
            if start and end
            else f"J ≥ {start}"
            if start
            else f"J ≤ {end}"
        )
    among = ", among the rows of the table" if tuning.curve.points else ""
    return f"The targets are met for {listing(spans, 6)}{among}."
