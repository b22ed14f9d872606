"""What the analysis of a whole study finds."""

import math
from collections.abc import Mapping
from dataclasses import field
from typing import NamedTuple

from fmeaflow.model.assurance import Check, Element, Fmeda, Verification
from fmeaflow.model.design import Candidate, MonitorDesign
from fmeaflow.model.finding import Finding
from fmeaflow.model.quantity import Quantity
from fmeaflow.model.records import record
from fmeaflow.model.residual import ResidualRisk
from fmeaflow.model.solution import CutSet, NodeValue, TreeResult
from fmeaflow.model.study import Claim, FmeaRow, Monitor, Stage, Study, Target
from fmeaflow.model.verdict import Conclusion
from fmeaflow.model.what_if import WhatIf


class Uncertainty(NamedTuple):
    """Intervals run from the 5th to the 95th percentile, by stage. `change` is that of after less before."""

    samples: int
    seed: int
    event_count: int
    intervals: Mapping[str, tuple[float, float]]
    means: Mapping[str, float]
    change: tuple[float, float] | None
    chance_of_gain: float | None


class Sensitivity(NamedTuple):
    """The top event with one figure of the input multiplied by a low factor, and by a high one."""

    id: str
    label: str
    low_factor: float
    high_factor: float
    low: float
    high: float


@record
class TopEventResult:
    id: str
    name: str
    before: TreeResult
    monitored: TreeResult | None = None
    after: TreeResult | None = None
    diagnosis: TreeResult | None = None
    single_points_removed: tuple[CutSet, ...] = ()
    single_points_introduced: tuple[CutSet, ...] = ()
    single_points_if_missed: tuple[CutSet, ...] = ()
    """The single points that a monitor watches, but can miss."""
    without_actions: float | None = None
    """The after value with the diagnosis system alone, where revised ratings change it too."""
    unattributed_faults: tuple[str, ...] = ()
    unattributed_risk: float | None = None
    """What the diagnosis faults that belong to no single monitor add to the after value."""
    uncertainty: Uncertainty | None = None
    sensitivities: tuple[Sensitivity, ...] = ()
    residual: ResidualRisk | None = None
    candidates: tuple[Candidate, ...] = ()
    revised: frozenset[str] = frozenset()
    """The events that have their revised occurrence in the after stage."""
    is_trip: bool = False
    """Whether it is a loss of availability, and no hazard."""
    severity: float | None = None
    """The worst severity rating of its rows."""

    @property
    def final(self) -> TreeResult:
        return self.after or self.before

    @property
    def stages(self) -> dict[str, TreeResult]:
        named = {"before": self.before, "monitored": self.monitored, "after": self.after}
        return {name: result for name, result in named.items() if result}

    @property
    def relative_change(self) -> float | None:
        """How much the headline figure changes from before to after, as a share of before."""
        if self.after is None or self.before.headline is None or self.after.headline is None:
            return None
        if math.isclose(self.before.headline, self.after.headline, rel_tol=1e-12):
            return 0.0
        return self.after.headline / self.before.headline - 1 if self.before.headline else math.inf

    @property
    def lifetime_change(self) -> float | None:
        """How much the MTTF changes from before to after, as a share of before."""
        if self.after and self.before.mttf and self.after.mttf and math.isfinite(self.before.mttf + self.after.mttf):
            return self.after.mttf / self.before.mttf - 1
        return None


class EffectResult(NamedTuple):
    """An end effect of an FMEA that names no top events, with its value at the mission time in each stage.

    A fault of the diagnosis system counts here only if it names this effect. `name` is blank for rows that state none.
    """

    name: str
    severity: float | None
    rows: tuple[str, ...]
    stages: Mapping[str, NodeValue]


@record
class LedgerEntry:
    """One monitor's effect on one top event. Break-even is infinite where no false-alarm level cancels it."""

    monitor: Monitor
    top_event: str
    removed: float | None = None
    added: float | None = None
    net: float | None = None
    break_even_false_alarm: float | None = None
    break_even_is_rate: bool = False
    mttfs: tuple[float, float] | None = None
    """Without and with a residual monitor. Where these are given, the break-even is the one by MTTF."""


@record
class TargetResult:
    """A target checked. A named one gives a result for each `criterion`.

    `unit` is "probability", "per hour", "share", "count" or "SIL".

    `met` is None where neither outcome can be shown, and `reason` then says why.
    """

    target: Target
    event: str
    label: str
    before: float | None
    computed: float | None
    met: bool | None
    limit: float
    unit: str
    criterion: str = ""
    events: tuple[str, ...] = ()
    reason: str = ""
    elements: tuple[Element, ...] = ()

    @property
    def title(self) -> str:
        return f"{self.target.name} {self.criterion}".strip() or self.target.limit.text


@record
class ClaimResult:
    claim: Claim
    event: str
    label: str
    stage: Stage
    computed: float | None
    holds: bool | None


@record
class RowResult:
    """An FMEA row worked out. A greater `risk` is worse, whichever way the scale runs."""

    row: FmeaRow
    rpn: float | None
    revised_rpn: float | None
    risk: float | None
    action_priority: str | None
    revised_action_priority: str | None
    part_failure_rate: float | None
    failure_rate: float | None
    criticality: float | None


class ItemCriticality(NamedTuple):
    item: str
    severity_class: str
    modes: tuple[str, ...]
    criticality: float


@record
class FmeaResult:
    """The matrices count rows by (severity, occurrence), or by severity class and the power of ten of Cm."""

    rows: tuple[RowResult, ...] = ()
    items: tuple[ItemCriticality, ...] = ()
    matrix: Mapping[tuple[float, float], int] = field(default_factory=dict)
    revised_matrix: Mapping[tuple[float, float], int] = field(default_factory=dict)
    class_matrix: Mapping[tuple[str, int], int] = field(default_factory=dict)

    @property
    def ranked(self) -> list[RowResult]:
        """The rated rows, worst first."""
        return sorted((row for row in self.rows if row.risk is not None), key=lambda row: -(row.risk or 0))


class DataEntry(NamedTuple):
    """One quantity of the input with what it comes to: λp, the event's rate, and its probability."""

    id: str
    label: str
    quantity: Quantity
    source: str
    part_failure_rate: float | None = None
    rate: float | None = None
    probability: float | None = None
    counted_in: str = ""


@record
class Analysis:
    study: Study
    fmea: FmeaResult
    diagnosis_fmea: FmeaResult
    top_events: tuple[TopEventResult, ...]
    ledger: tuple[LedgerEntry, ...]
    targets: tuple[TargetResult, ...]
    claims: tuple[ClaimResult, ...]
    data: tuple[DataEntry, ...]
    findings: tuple[Finding, ...]
    fmeda: Fmeda | None = None
    checklist: tuple[Check, ...] = ()
    verification: Verification | None = None
    designs: tuple[MonitorDesign, ...] = ()
    what_if: WhatIf | None = None
    watched: Mapping[str, str] = field(default_factory=dict)
    """The watched event of each gate that ANDs one event with its misses and nothing else."""
    reservations: tuple[str, ...] = ()
    """Why the product cannot be called safer: "partial" if a hazard is left out, "incomplete", "doubt", or "rises" if
    the measure of a target does so.
    """
    end_effects: tuple[EffectResult, ...] = ()
    """Worst first."""
    conclusion: Conclusion = field(default_factory=Conclusion)

    @property
    def doubts(self) -> tuple[Finding, ...]:
        """What is unread or unclear, and could raise a result."""
        return tuple(finding for finding in self.findings if finding.casts_doubt)

    @property
    def hazards(self) -> tuple[TopEventResult, ...]:
        """The top events that are no trips."""
        return tuple(top for top in self.top_events if not top.is_trip) or self.top_events
