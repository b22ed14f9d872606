"""The rows of a study, classed for the coverage metrics."""

from collections.abc import Sequence

from fmeaflow.build.plan import Plan
from fmeaflow.compare.solving import Solvers
from fmeaflow.fmea.coverage import HARMLESS, Mode, fmeda_of
from fmeaflow.fmea.rates import law_of
from fmeaflow.model.assurance import Fmeda
from fmeaflow.model.finding import Findings, counted, listing
from fmeaflow.model.law import Exponential
from fmeaflow.model.study import FmeaRow, Stage, Study


def is_fmeda(study: Study) -> bool:
    has_columns = any(row.coverage or row.latent_coverage for row in study.fmea)
    return has_columns and any(isinstance(law_of(row.quantity), Exponential) for row in study.fmea)


def metrics_of(plan: Plan, events: Sequence[str], solvers: Solvers, findings: Findings) -> Fmeda:
    """Over the rows that bear on some events. Harmless rows in no tree count only for the study as a whole."""
    study, is_whole = plan.study, set(events) == set(plan.tops)
    trees = [solvers.stages[Stage.AFTER].tree(event) for event in events]
    held = {key for tree in trees for key in tree.nodes} | {
        key for event in events for key in solvers.stages[Stage.BEFORE].tree(event).nodes
    }
    direct = {key for event in events for key in solvers.single_failures(event, Stage.BEFORE, or_all=True) or ()}
    if study.diagnosis_fmea:
        own = {row.id for row in study.diagnosis_fmea}
        direct.update(
            key
            for event in events
            for key in solvers.single_failures(event, Stage.AFTER, or_all=True) or ()
            if key in own
        )
    missed: dict[str, float] = {}
    for planned in plan.monitors:
        if planned.monitor.missed and not planned.switches:
            under = solvers.stages[Stage.BEFORE]
            for key in {key for watched in planned.watches for key in under.tree(watched).nodes}:
                missed[key] = missed.get(key, 1.0) * planned.monitor.missed.value

    def mode(row: FmeaRow) -> Mode:
        law, latent = law_of(row.quantity), row.latent_coverage
        rate = law.rate_per_hour if isinstance(law, Exponential) else None
        # A row that reaches no tree is not known to be harmless.
        is_direct = row.id in direct or row.id not in held
        coverage = (
            1 - missed[row.id]
            if row.id in missed
            else row.coverage.value
            if row.coverage and row.id not in held
            else 0.0
        )
        return Mode(row.id, rate, row.failure_class, coverage, latent.value if latent else None, is_direct)

    rows = [row for row in (*study.fmea, *study.diagnosis_fmea) if (is_whole or row.id in held) and not row.counted_in]
    modes = [mode(row) for row in rows]
    metrics = fmeda_of(modes, study.settings.mission_hours)
    if rows:
        _report_gaps(rows, modes, metrics, findings)
    return metrics


def _report_gaps(rows: Sequence[FmeaRow], modes: Sequence[Mode], metrics: Fmeda, findings: Findings) -> None:
    sheet = rows[0].place.sheet
    if metrics.left_out:
        message = (
            f"The coverage metrics leave out {counted(len(metrics.left_out), 'row')} with no failure rate: "
            f"{listing(metrics.left_out)}."
        )
        findings.warn("metrics-incomplete", sheet, message, "Give each a rate.")
    if unclassed := [mode.id for mode in modes if not mode.failure_class]:
        findings.note(
            "metrics-assumed", sheet, f"With no Failure class, these count as dangerous: {listing(unclassed)}."
        )
    dangerous = [mode for mode in modes if mode.failure_class not in HARMLESS]
    if uncovered := [mode.id for mode in dangerous if not mode.coverage]:
        findings.note("metrics-assumed", sheet, f"With no coverage, these count as undetected: {listing(uncovered)}.")
    if metrics.latent is None:
        findings.note("metrics-assumed", sheet, "No row has a Latent coverage, so there is no LFM.")
    elif latent := [
        mode.id for mode in dangerous if mode.latent_coverage is None and (mode.coverage or not mode.is_direct)
    ]:
        findings.note(
            "metrics-assumed", sheet, f"With no Latent coverage, these count as wholly latent: {listing(latent)}."
        )
