"""A study: everything that one input says."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple

from fmeaflow.model.curve import Curve
from fmeaflow.model.finding import Finding
from fmeaflow.model.parts import PartType
from fmeaflow.model.place import NOWHERE, Place, Reading, Reference
from fmeaflow.model.quantity import Measure, Profile, Quantity
from fmeaflow.model.records import record
from fmeaflow.model.scale import UNRATED, USUAL_SCALE, Ratings, RatingScale
from fmeaflow.model.text import Text, listing, msg
from fmeaflow.model.tree import EventKind, GateKind


class Stage(StrEnum):
    BEFORE = "before"
    MONITORED = "monitored"
    AFTER = "after"


@record
class FmeaRow:
    """One row of the FMEA or of the diagnosis system's FMEA. `place` is its ID cell, or else its row."""

    id: str
    place: Place
    subsystem: str = ""
    component: str = ""
    function: str = ""
    failure_mode: str = ""
    cause: str = ""
    effect: str = ""
    action: str = ""
    severity_class: str = ""
    failure_class: str = ""
    source: str = ""
    kind: str = ""
    structure: str = ""
    top_event: Reference | None = None
    monitor: Reference | None = None
    ratings: Ratings = UNRATED
    revised: Ratings = UNRATED
    stated_rpn: Reading | None = None
    stated_revised_rpn: Reading | None = None
    quantity: Quantity | None = None
    revised_quantity: Quantity | None = None
    coverage: Reading | None = None
    latent_coverage: Reading | None = None
    counted_in: str = ""
    """The ID of the row that carries this row's event, where one merged rate spans both."""
    device_type: str = ""
    """The type of the row's component by IEC 61508: A or B."""
    item_levels: tuple[str, ...] = ()
    """The levels of the item below the component, from the widest to the narrowest."""
    local_effect: str = ""
    prevention_control: str = ""
    detection_control: str = ""
    owner: str = ""
    due_date: str = ""
    action_taken: str = ""
    phase: str = ""
    """The phase of operation in which the row holds. It is only text, and changes no rate."""
    other_columns: tuple[tuple[str, str], ...] = ()
    """The header and the text of each filled cell whose column has no role."""
    part_type: str = ""
    quality: str = ""
    figure_place: Place | None = None
    """The cell on the Rows sheet where a figure for this row is typed."""
    is_followed: bool = False
    """Whether the row stands in an FMEA file, and has its ID from the study that follows that file."""

    @property
    def part(self) -> str:
        """The component with its deeper levels, as in "Tank / Lid seal"."""
        return " / ".join(filter(None, (self.component, *self.item_levels))) if self.item_levels else self.component

    @property
    def label_without_cause(self) -> str:
        what = self.failure_mode or self.function or self.effect
        item = self.part or self.subsystem
        return f"{item}: {what}" if item and what else item or what

    @property
    def label(self) -> str:
        head = self.label_without_cause
        return f"{head} ({self.cause})" if head and self.cause else head or self.cause


@record
class EventRow:
    id: str
    place: Place
    label: str = ""
    kind: EventKind = EventKind.BASIC
    quantity: Quantity | None = None
    source: str = ""
    structure: str = ""
    coverage: Reading | None = None
    device_type: str = ""
    part_type: str = ""
    quality: str = ""


@record
class GateRow:
    """`k` counts failed inputs. `other_k` is the IEC reading of a MooN, where that differs and Voting is blank."""

    id: str
    place: Place
    kind: GateKind
    inputs: tuple[Reference, ...]
    label: str = ""
    k: int = 0
    top_event: Reference | None = None
    probability: float = 1.0
    other_k: int | None = None


@dataclass(frozen=True, slots=True)
class Coverage:
    """The model of a monitor that makes the faults it detects harmless."""


class Switching(NamedTuple):
    """What the alarm of a switchover monitor does."""

    off: tuple[Reference, ...]
    to: tuple[Reference, ...]
    replaces: tuple[Reference, ...]
    joined_by: tuple[GateKind, ...]


class Mitigation(NamedTuple):
    """The failure rates of what a residual monitor starts: after a true alarm, and after a false one."""

    failure: Reading | None
    needless_failure: Reading | None


MonitorModel = Coverage | Switching | Mitigation


class Interaction(NamedTuple):
    """A failure that can start once two monitors are in given states: TP, FP or FN."""

    monitors: tuple[Reference, Reference]
    states: tuple[str, str]
    rate: Reading
    source: str = ""
    place: Place = NOWHERE

    @property
    def label(self) -> Text:
        """The two states, as in "M1 TP and M2 FP"."""
        return listing([f"{cell.id} {state}" for cell, state in zip(self.monitors, self.states, strict=True)])

    @property
    def number(self) -> int:
        """Its row. The cells of its figures may be merged with those of other rows."""
        return self.place.row


def missed_from(coverage: Reading) -> Reading:
    """The missed detection of a coverage. It is subtracted in decimal, so that 99.9 % leaves exactly 0.001."""
    text = msg("1 − coverage {coverage}", coverage=coverage.text)
    return Reading(float(1 - Decimal(repr(coverage.value))), text, coverage.place, coverage)


@record
class Monitor:
    """One row of the Monitors sheet. `missed` is 1 − coverage, and `model` says what a detection does."""

    id: str
    place: Place
    name: str = ""
    watches: tuple[Reference, ...] = ()
    needs: tuple[Reference, ...] = ()
    missed: Reading | None = None
    false_alarm: Quantity | None = None
    false_alarm_harm: Reading | None = None
    top_event: Reference | None = None
    source: str = ""
    model: MonitorModel = Coverage()
    trips: Reference | None = None
    """The event that its detections lead to, true and false ones alike."""
    threshold: Reading | None = None
    tests_per_hour: Reading | None = None
    is_implied: bool = False
    """Whether it stands for the Coverage column of FMEA rows."""

    @property
    def title(self) -> str:
        return self.name or self.id

    @property
    def switching(self) -> Switching | None:
        return self.model if isinstance(self.model, Switching) else None

    @property
    def mitigation(self) -> Mitigation | None:
        return self.model if isinstance(self.model, Mitigation) else None


class CommonCause(NamedTuple):
    """Open-PSA shares out its members' probability, where a workbook shares out their rate."""

    id: str
    place: Place
    members: tuple[Reference, ...]
    model: str
    factors: tuple[float, ...]
    splits_probability: bool = False
    source: str = ""
    detected_factors: tuple[float, ...] = ()
    """The factors for the share of the failures that is detected, if they differ."""


class Phase(NamedTuple):
    name: str
    hours: float
    environment: float
    place: Place


@record
class Target:
    """A named one, such as "SIL 2", has its limit per hour. `demand` is "low" or "high" where a SIL states it."""

    event: Reference
    limit: Reading
    is_rate: bool
    name: str = ""
    demand: str = ""
    source: str = ""


@record
class Claim:
    """A figure stated elsewhere. `digits` is it as written, and `unit` what one of those is worth."""

    event: Reference
    stage: Stage
    stated: Reading
    digits: Decimal
    unit: float
    is_rate: bool
    source: str = ""


@record
class OccurrenceTable:
    name: str
    probabilities: Mapping[int, float]


@record
class Settings:
    """The Study sheet."""

    title: str = ""
    system: str = ""
    operating_state: str = ""
    scope: str = ""
    revision: str = ""
    date: str = ""
    author: str = ""
    reviewer: str = ""
    approver: str = ""
    document_number: str = ""
    language: str = ""
    paper_size: str = ""
    measure: Measure = Measure.PROBABILITY
    mission_hours: float | None = None
    profile: Profile = field(default_factory=Profile)
    scale: RatingScale = USUAL_SCALE
    occurrence_table: OccurrenceTable | None = None
    phases: tuple[Phase, ...] = ()
    lifetime_hours: float | None = None
    occurrence_hours: float | None = None
    voting: str = ""
    """What the M of MooN counts: "failures" or "working channels". Empty if the study does not say."""
    environment: str = ""
    """The environment of the generic failure rates: its code, or what is written if that is not known."""


@record
class ColumnReading:
    """What one column was taken for. An empty role means that it is not used."""

    column: int
    header: str
    role: str
    basis: str = ""


@record
class SheetReading:
    """How one sheet was understood, and which rows were passed over and why."""

    sheet: str
    kind: str
    header_rows: tuple[int, ...] = ()
    row_count: int = 0
    columns: tuple[ColumnReading, ...] = ()
    passed_over: tuple[tuple[int, str], ...] = ()
    remark: str = ""


@dataclass(frozen=True, repr=False)
class Study:
    """What `fmeaflow.load` gives and `fmeaflow.analyze` takes."""

    file_name: str = ""
    sha256: str = ""
    further_files: tuple[tuple[str, str], ...] = ()
    """The name and SHA-256 of each other file of a model."""
    paths: tuple[Path, ...] = ()
    named_paths: tuple[Path, ...] = ()
    """Those of the paths that the user gave, as opposed to files that they include."""
    reading: Mapping[str, object] = field(default_factory=dict)
    """The options with which it was read."""
    settings: Settings = field(default_factory=Settings)
    title_block: tuple[tuple[str, str], ...] = ()
    """The labels and values that stand above the FMEA's table."""
    fmea: tuple[FmeaRow, ...] = ()
    diagnosis_fmea: tuple[FmeaRow, ...] = ()
    events: tuple[EventRow, ...] = ()
    gates: tuple[GateRow, ...] = ()
    diagnosis_gates: tuple[GateRow, ...] = ()
    monitors: tuple[Monitor, ...] = ()
    interactions: tuple[Interaction, ...] = ()
    curves: tuple[Curve, ...] = ()
    common_causes: tuple[CommonCause, ...] = ()
    tops: tuple[str, ...] = ()
    """The top events, where the input names them. Otherwise they are the gates that no other lists."""
    probabilities_are_initial: bool = False
    """Whether a probability is that of having failed from the start, as in Galileo, and not that of one mission."""
    targets: tuple[Target, ...] = ()
    claims: tuple[Claim, ...] = ()
    library_parts: tuple[PartType, ...] = ()
    """The entries of the shipped library that its rows name."""
    sheets: tuple[SheetReading, ...] = ()
    findings: tuple[Finding, ...] = ()
    _plans: object = field(default=None, compare=False)
    """Private to `analysis.planning`, which keeps the study's plan here."""

    def __repr__(self) -> str:
        return f"<Study {self.file_name}: {len(self.fmea)} FMEA rows, {len(self.monitors)} monitors>"
