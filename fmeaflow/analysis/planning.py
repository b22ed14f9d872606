"""Planning a study once, when it is loaded, and handing out copies of that plan."""

from contextlib import suppress
from copy import copy
from dataclasses import fields, replace
from typing import Any, NamedTuple, TypeVar

from fmeaflow.analysis.solving.completeness import is_complete
from fmeaflow.engine.static.diagram import OverBudgetError
from fmeaflow.engine.static.solver import StaticSolver
from fmeaflow.model.finding import Finding, Findings
from fmeaflow.model.quantity import Measure
from fmeaflow.model.study import Stage, Study
from fmeaflow.synthesis.failures import is_checked_against_time
from fmeaflow.synthesis.plan import Plan
from fmeaflow.synthesis.planning import plan_study
from fmeaflow.synthesis.stages import Stages

# The fields of a study that say how it was read. Every other field is taken to bear on the plan.
_RECORDS = ("file_name", "sha256", "further_files", "paths", "named_paths", "reading", "findings", "_plans")
_CONTENTS = tuple(field.name for field in fields(Study) if field.name not in _RECORDS)

Copied = TypeVar("Copied")


def check_study(study: Study) -> Study:
    """Plan a study that has just been read, and add the findings that need its trees, such as unknown IDs and cycles.

    The study that is returned keeps the plan, for `plan_of`.
    """
    study = replace(study, _plans=_KeptPlans())
    structural = Findings()
    plan = plan_of(study, structural)
    if study.settings.measure is Measure.FREQUENCY and not structural.has_errors:
        _check_frequencies(plan, structural)
    return replace(study, findings=tuple(Findings([*study.findings, *structural])))


def plan_of(study: Study, findings: Findings) -> Plan:
    """Give a plan of the study that the caller may change, and add the findings of planning.

    A loaded study is planned again only if its contents have changed. The mission time seldom counts among them.
    """
    if not isinstance(study._plans, _KeptPlans):
        return plan_study(study, findings)
    kept = study._plans.get(study)
    findings.extend(kept.findings)
    return _working_copy(kept.plan, study)


class _KeptPlan(NamedTuple):
    contents: tuple[object, ...]
    plan: Plan
    findings: tuple[Finding, ...]


class _KeptPlans:
    """The plan of a study as it was loaded, and that of its latest variant. They are never changed."""

    def __init__(self) -> None:
        self._plans: list[_KeptPlan] = []

    def get(self, study: Study) -> _KeptPlan:
        if not is_checked_against_time(study):
            study = replace(study, settings=replace(study.settings, mission_hours=None))
        contents = tuple(getattr(study, name) for name in _CONTENTS)
        for kept in self._plans:
            if kept.contents == contents:
                return kept
        findings = Findings()
        plan = plan_study(replace(study, _plans=None), findings)
        kept = _KeptPlan(contents, plan, tuple(findings))
        self._plans = [*self._plans[:1], kept]
        return kept

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickled study carries no plan. It is planned again where it is used."""
        return _KeptPlans, ()


def _working_copy(plan: Plan, study: Study) -> Plan:
    """Copy what an analysis changes: building a stage uses up IDs, and tuning replaces monitors."""
    copied = _copy_with_containers(plan)
    copied.names = _copy_with_containers(plan.names)
    copied.monitors = [_copy_with_containers(planned) for planned in plan.monitors]
    copied.study = replace(plan.study, settings=study.settings, **{name: getattr(study, name) for name in _RECORDS})
    return copied


def _copy_with_containers(original: Copied) -> Copied:
    """Copy an object with its lists, sets and dicts, but not their items. A deep copy would cost more than planning."""
    copied = copy(original)
    for name, value in vars(original).items():
        if isinstance(value, list | set | dict):
            setattr(copied, name, copy(value))
    return copied


def _check_frequencies(plan: Plan, findings: Findings) -> None:
    """Report the cut sets that have no frequency, in every tree that is small enough."""
    stages = Stages(plan)
    hours = plan.study.settings.mission_hours
    with suppress(OverBudgetError, MemoryError):
        for top in plan.tops:
            for stage in Stage:
                is_complete(StaticSolver(stages[stage].tree(top), Measure.FREQUENCY, hours), findings)
