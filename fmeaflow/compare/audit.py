"""Targets and stated figures, held against the computed ones."""

from collections.abc import Callable
from decimal import Decimal

from fmeaflow.engine.laws import as_equivalent_rate
from fmeaflow.model.finding import Findings
from fmeaflow.model.place import Place
from fmeaflow.model.results import ClaimResult, TargetResult
from fmeaflow.model.solution import NodeValue
from fmeaflow.model.study import Claim, Stage, Target
from fmeaflow.model.tree import Node

Lookup = Callable[[str, Stage], NodeValue]
_SLACK = 1e-12


def rounds_to(computed: float, stated: Decimal) -> bool:
    """Whether a value rounds to the stated digits.

    >>> rounds_to(2.27144, Decimal("2.27")), rounds_to(2.27144, Decimal("2.270"))
    (True, False)
    """
    half_step = 0.5 * 10.0 ** int(stated.as_tuple().exponent)
    return abs(computed - float(stated)) <= half_step + _SLACK * abs(computed)


def check_claim(claim: Claim, event: Node, value_of: Lookup, hours: float | None, findings: Findings) -> ClaimResult:
    found = value_of(event.id, claim.stage)
    computed = _in_stated_measure(found, claim.is_rate, hours, claim.stated.place, findings)
    holds = None if computed is None else rounds_to(computed / claim.unit, claim.digits)
    if found.span and holds is False:
        low, high = (
            _in_stated_measure(NodeValue(end), claim.is_rate, hours, claim.stated.place, findings) or 0.0
            for end in found.span
        )
        holds = None if low <= claim.stated.value <= high else False
    if computed is not None and holds is False:
        digits = max(3, len(claim.digits.as_tuple().digits))
        findings.warn(
            "claim-fails",
            claim.stated.place,
            f"{event.id} ({claim.stage}) is stated as {claim.stated.text}, but computes to "
            f"{computed / claim.unit:.{digits}g}{'' if found.complete else ' from incomplete data'}.",
            "Correct the stated figure, or find what its source assumed differently.",
        )
    return ClaimResult(claim, event.id, event.label, claim.stage, computed, holds)


def check_target(
    target: Target, event: Node, value_of: Lookup, hours: float | None, findings: Findings
) -> TargetResult:
    """An incomplete value can miss a target, but cannot show that it is met. A range must lie on one side of it."""
    before, after = (
        _in_stated_measure(value_of(event.id, stage), target.is_rate, hours, target.limit.place, findings)
        for stage in (Stage.BEFORE, Stage.AFTER)
    )
    met = None if after is None else after <= target.limit.value * (1 + _SLACK)
    found = value_of(event.id, Stage.AFTER)
    if found.span:
        low, high = (
            _in_stated_measure(NodeValue(end), target.is_rate, hours, target.limit.place, findings)
            for end in found.span
        )
        met = None if low is None or high is None or low <= target.limit.value < high else high <= target.limit.value
    if met and not found.complete:
        met = None
    unit = "per hour" if target.is_rate else "probability"
    return TargetResult(target, event.id, event.label, before, after, met, target.limit.value, unit)


def _in_stated_measure(
    found: NodeValue, as_rate: bool, hours: float | None, place: Place, findings: Findings
) -> float | None:
    if found.value is None or found.per_hour or not as_rate:
        return found.value
    if not hours:
        findings.warn(
            "rate-against-probability",
            place,
            "This is a rate, but the event has a probability and there is no mission time to convert it with.",
            "Write a probability, or give a Mission time.",
        )
        return None
    findings.note(
        "equivalent-rate", place, "This rate is compared with the equivalent constant rate, −ln(1 − P) / mission time."
    )
    return as_equivalent_rate(found.value, hours)
