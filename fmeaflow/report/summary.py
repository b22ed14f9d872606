"""What the first page says: the verdict, and what limits it."""

import math
from typing import NamedTuple

from fmeaflow.model.finding import counted, listing
from fmeaflow.model.quantity import Basis, Measure
from fmeaflow.model.results import Analysis, LedgerEntry, TopEventResult, Uncertainty
from fmeaflow.model.study import Settings
from fmeaflow.report.figures import TIE, figure, percent, plain, telling_digits

METHOD_NAMES = {"rare-event": "rare-event sum", "mcub": "min-cut upper bound"}
INTERVAL_NAMES = {
    "bounds": "bounds",
    "uncertainty": "90 % interval",
    "confidence": "95 % interval",
    "order": "by order of failure",
}
_MOST_NAME_LENGTH = 70


class Verdict(NamedTuple):
    """`tone` is "good", "bad" or "neutral". `cautions` say what limits the sentence."""

    tone: str
    sentence: str
    cautions: list[str]


def digits_for(top: TopEventResult) -> int:
    return min(telling_digits(stage.value for stage in top.stages.values()), 5)


def relative_change(top: TopEventResult) -> float | None:
    before, after = top.before.value, top.after.value if top.after else None
    if before is None or after is None:
        return None
    if math.isclose(before, after, rel_tol=1e-12):
        return 0.0
    return after / before - 1 if before else math.inf


def change_in_words(top: TopEventResult) -> str:
    change = relative_change(top)
    if not change or math.isinf(change):
        return "" if change is None else "up from zero" if change else "no change"
    if change >= 2:
        return f"{figure(change + 1)} times as high"
    if -1 < change <= -0.99:
        return f"{figure(1 / (change + 1))} times lower"
    return f"{percent(abs(change))} {'higher' if change > 0 else 'lower'}"


def verdict_of(analysis: Analysis) -> Verdict:
    tops = [top for top in analysis.top_events if top.before.value is not None]
    compared = [top for top in tops if top.after]
    cautions = _cautions(analysis, tops)
    settings = analysis.study.settings
    if bounded := [top for top in analysis.top_events if top.final.is_bounded or top.before.is_bounded]:
        return Verdict("neutral", _bounds_sentence(bounded[0]), cautions)
    if lasting := _lifetime_verdict(analysis, tops):
        return Verdict(*lasting, cautions)
    if not tops:
        return Verdict("neutral", _qualitative_sentence(analysis), cautions)
    if not compared:
        worst = max(tops, key=lambda top: top.before.value or 0)
        lead = (
            f"Of {len(tops)} top events, the likeliest is {_name(worst)}, with" if tops[1:] else f"{_name(worst)} has"
        )
        amount = _amount(worst.before.value, settings)
        return Verdict("neutral", f"{lead} {amount}; there is no diagnosis system to compare it with.", cautions)

    changes = [relative_change(top) or 0 for top in compared]
    better, worse = any(change < 0 for change in changes), any(change > 0 for change in changes)
    has_diagnosis = any(top.monitored for top in compared)
    has_actions = any(row.revised_quantity for row in analysis.study.fmea)
    subject = (
        "Diagnosis and actions" if has_diagnosis and has_actions else "Diagnosis" if has_diagnosis else "The actions"
    )
    verb = "makes" if subject == "Diagnosis" else "make"
    outcome = {
        (True, False): f"{verb} the product safer",
        (False, True): f"{verb} the product less safe",
        (True, True): f"{verb} some hazards less likely and others more",
        (False, False): f"{verb} no difference",
    }[better, worse]
    opening = f"{subject} {outcome}"
    is_complete = all(stage.complete for top in compared for stage in top.stages.values())
    if not is_complete:
        opening = f"On incomplete data, {opening[0].lower()}{opening[1:]}"
    if len(compared) == 1:
        detail = _movement(compared[0], settings)
    elif len(compared) == 2:
        detail = ", and ".join(_brief_movement(top) for top in compared)
    else:
        detail = (
            f"of {len(compared)} top events, {sum(c < 0 for c in changes)} fall and {sum(c > 0 for c in changes)} rise"
        )
    is_sure = all((top.uncertainty.chance_of_gain or 0) >= 0.9 for top in compared if top.uncertainty)
    if any(_is_within_noise(top) for top in compared):
        return Verdict(
            "neutral", f"The ranges before and after overlap, so no change is shown for certain: {detail}.", cautions
        )
    tone = "bad" if worse else "good" if better and is_complete and is_sure else "neutral"
    return Verdict(tone, f"{opening}: {detail}.", cautions)


def _is_within_noise(top: TopEventResult) -> bool:
    stages = (top.before, top.final)
    spans = [
        own.interval if own.interval and own.interval_kind != "uncertainty" else (own.value or 0,) * 2 for own in stages
    ]
    return any(low < high for low, high in spans) and max(low for low, _ in spans) <= min(high for _, high in spans)


def lifetime_change(top: TopEventResult) -> float | None:
    before, after = top.before.mttf, top.after.mttf if top.after else None
    return after / before - 1 if before and after and math.isfinite(before + after) else None


def _lifetime_verdict(analysis: Analysis, valued: list[TopEventResult]) -> tuple[str, str] | None:
    """A residual monitor can put failures off and yet shorten the life, so its study is judged by both measures."""
    settings = analysis.study.settings
    changes = {
        top.id: change
        for top in analysis.top_events
        if (top.residual or not valued) and (change := lifetime_change(top)) is not None
    }
    if not changes:
        timed = [top for top in analysis.top_events if top.before.mttf and not valued and not analysis.fmea.ranked]
        if not timed:
            return None
        life = (
            "is infinite, as it may never occur"
            if timed[0].before.mttf == math.inf
            else f"is {figure(timed[0].before.mttf)}{TIE}h"
        )
        return "neutral", f"The mean time to {_name(timed[0])} {life}; with no mission time, there is no probability."
    top = next(own for own in analysis.top_events if own.id == min(changes, key=changes.__getitem__))
    change, risk = changes[top.id], relative_change(top)
    is_clear = abs(change) > 1e-7 and not any(stage.mttf_interval for stage in top.stages.values())
    others = [relative_change(own) or 0 for own in valued if own is not top]
    if valued and (not is_clear or (change > 0 and any(own > 0 for own in others))):
        return None
    life = (
        f"the MTTF {'rises' if change > 0 else 'falls'} from {figure(top.before.mttf)} to "
        f"{figure(top.final.mttf)}{TIE}h, "
        f"{percent(abs(change))} {'longer' if change > 0 else 'shorter'}"
    )
    subject = "The monitor" if len(analysis.study.monitors) == 1 else "Diagnosis"
    mission = f"{plain(settings.mission_hours)}{TIE}h"
    if not is_clear:
        return "neutral", f"No change is shown for certain: {life}."
    if risk and (risk > 0) == (change > 0):
        effect = (
            "helps within the mission, but does harm in the long run"
            if risk < 0
            else "does harm within the mission, and helps only in the long run"
        )
        return "bad", f"{subject} {effect}: in {mission} {_movement(top, settings)}, but {life}."
    also = f"; in {mission} {_movement(top, settings)}" if risk else ""
    where = f"for {_name(top)}, " if analysis.top_events[1:] else ""
    if change < 0:
        return "bad", f"{subject} does harm, and makes the product less safe: {where}{life}{also}."
    return "good", f"{subject} makes the product safer: {where}{life}{also}."


def _name(top: TopEventResult) -> str:
    return f"“{top.name}”" if top.name != top.id and len(top.name) <= _MOST_NAME_LENGTH else top.id


def _amount(value: float | None, settings: Settings) -> str:
    if settings.measure is Measure.FREQUENCY:
        return f"a frequency of {figure(value)} per hour"
    mission = f" in {plain(settings.mission_hours)}{TIE}h" if settings.mission_hours else ""
    return f"a probability of {figure(value)}{mission}"


def _movement(top: TopEventResult, settings: Settings) -> str:
    before, after = (figure(stage.value, digits_for(top)) for stage in (top.before, top.final))
    per_hour = settings.measure is Measure.FREQUENCY
    subject, unit = (_name(top), " per hour") if per_hour else (f"the probability of {_name(top)}", "")
    change = relative_change(top)
    if not change:
        return f"{subject} stays at {after}{unit}"
    return f"{subject} {'rises' if change > 0 else 'falls'} from {before} to {after}{unit}, {change_in_words(top)}"


def _brief_movement(top: TopEventResult) -> str:
    return f"{_name(top)} is {change_in_words(top) if relative_change(top) else 'unchanged'}"


def _bounds_sentence(top: TopEventResult) -> str:
    spans = [
        f"between {figure(stage.interval[0])} and {figure(stage.interval[1])}{f' {name}' if top.after else ''}"
        for name, stage in top.stages.items()
        if stage.interval and name != "monitored"
    ]
    if any(stage.simulation for stage in top.stages.values()):
        return (
            f"A simulation of {_name(top)} had no hit; with 95{TIE}% confidence its probability lies "
            f"{', and '.join(spans)}."
        )
    return f"The tree of {_name(top)} is too large to solve exactly; its probability lies {', and '.join(spans)}."


def share_of_samples(found: Uncertainty) -> str:
    chance = found.chance_of_gain
    return (
        f"{'all' if chance == 1 else 'none of the' if not chance else percent(chance) + ' of'} {found.samples:,} "
        "samples"
    )


def _qualitative_sentence(analysis: Analysis) -> str:
    rows, ranked = analysis.fmea.rows, analysis.fmea.ranked
    lacks_time = any(finding.code == "no-mission-time" for finding in analysis.findings)
    reason = "with no mission time" if lacks_time else "with no failure data"
    if not ranked:
        size = counted(len(rows), "failure mode") if rows else counted(len(analysis.top_events), "top event")
        return f"This is a qualitative analysis of {size}: {reason}, it gives no probability."
    revised = [row for row in ranked if row.revised_rpn is not None]
    sentence = f"Of {counted(len(ranked), 'rated failure mode')}, the worst has an RPN of {plain(ranked[0].rpn)}"
    if revised:
        sign = -1 if analysis.study.settings.scale.low_is_worst else 1
        improved = sum(sign * (row.revised_rpn or 0) < sign * (row.rpn or 0) for row in revised)
        sentence += f", and the actions improve {improved:,} of the {len(revised):,} that were rated again"
    return f"{sentence}; {reason}, the analysis is qualitative."


def _cautions(analysis: Analysis, tops: list[TopEventResult]) -> list[str]:
    cautions = []
    missing = list({key: None for top in tops for stage in top.stages.values() for key in stage.unquantified})
    if missing := missing or [
        key for top in analysis.top_events if top.final.interval for key in top.final.unquantified
    ]:
        cautions.append(
            f"Incomplete: the figures leave out {counted(len(missing), 'event')} with no value ({listing(missing, 6)})."
        )
    elif any(not stage.complete for top in tops for stage in top.stages.values()):
        cautions.append("Incomplete: some cut sets have no frequency and are left out.")
    if tops and (unvalued := [top.id for top in analysis.top_events if top.before.value is None]):
        cautions.append(f"No value can be given for {listing(unvalued, 4)}.")
    if any(row.quantity and row.quantity.basis is Basis.OCCURRENCE for row in analysis.study.fmea):
        cautions.append("Estimated: probabilities are derived from occurrence ratings, not from failure data.")
    if methods := {top.final.method for top in tops} - {"exact", "simulate"}:
        cautions.append(f"Approximate: the figures are the {METHOD_NAMES[min(methods)]}.")
    if simulated := [stage.simulation for top in tops for stage in top.stages.values() if stage.simulation]:
        cautions.append(f"Simulated: the figures are estimates from {counted(simulated[-1].samples, 'run')}.")
    if any(finding.code == "degenerate-weights" for finding in analysis.findings):
        cautions.append("Unreliable: the weights of the simulation are degenerate.")
    if any(finding.code == "order-matters" for finding in analysis.findings):
        cautions.append("The result depends on the order of failures that happen together.")
    codes = {finding.code for finding in analysis.findings}
    if "approximate-switchover" in codes:
        cautions.append("Approximate: the switchover trees leave out “not alarm”.")
    if "best-threshold-assumed" in codes:
        cautions.append("Assumed: a monitor that states no threshold is taken to use its best one.")
    gains = [
        share_of_samples(found) + (f" for {top.id}" if tops[1:] else "")
        for top in tops
        if (found := top.uncertainty) and found.change
    ]
    if gains:
        cautions.append(f"With uncertain data, the change is a gain in {listing(gains, 3)}.")
    if harmful := [entry.monitor.name or entry.monitor.id for entry in harmful_monitors(analysis)]:
        cautions.append(f"More harm than good: {listing(list(dict.fromkeys(harmful)), 3)}.")
    if failed := sum(claim.holds is False for claim in analysis.claims):
        cautions.append(
            f"{failed} of {counted(len(analysis.claims), 'stated figure')} {'does' if failed == 1 else 'do'} not hold."
        )
    told = (
        "incomplete",
        "estimated",
        "claim-fails",
        "degenerate-weights",
        "order-matters",
        "approximate",
        "approximate-switchover",
        "best-threshold-assumed",
        "bounds",
    )
    if others := sum(finding.level == "warning" and finding.code not in told for finding in analysis.findings):
        cautions.append(f"The input has {counted(others, 'warning')}, listed under Findings.")
    return cautions


def harmful_monitors(analysis: Analysis) -> list[LedgerEntry]:
    """A side effect on one top event is not held against a monitor that helps with another."""
    helpful = {entry.monitor.id for entry in analysis.ledger if entry.net and entry.net < 0}
    harms = [
        entry
        for entry in analysis.ledger
        if (entry.net and entry.net > 0 and (entry.removed or entry.monitor.id not in helpful))
        or (entry.mttfs and entry.mttfs[1] < entry.mttfs[0] * (1 - 1e-7))
    ]
    return sorted(harms, key=lambda entry: -(entry.net or 0))
