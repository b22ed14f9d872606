"""How long each row's failures lie when nothing detects them, and what happens when something does."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from fmeaflow.fmea.coverage import HARMLESS
from fmeaflow.fmea.rates import law_of, safe_fraction
from fmeaflow.model.finding import Findings
from fmeaflow.model.law import Exponential, Law
from fmeaflow.model.quantity import Quantity
from fmeaflow.model.study import EventRow, FmeaRow, Study
from fmeaflow.model.text import listing, msg

Row = FmeaRow | EventRow


class Failure(NamedTuple):
    """What a row says of its failures besides their rate.

    A hidden failure shows only to a monitor or a test. `is_split` says that a monitor shares out its rate in every
    stage, since the detected and the undetected failures lie for different times.
    """

    is_hidden: bool = False
    is_split: bool = False
    repair_hours: float | None = None
    latent_coverage: float = 0.0

    @property
    def downtime_hours(self) -> float | None:
        """How long a detected failure keeps its part down, unless the detection trips."""
        return self.repair_hours if self.is_hidden else None

    def lying(self, law: Law | None) -> Law | None:
        """The law of the failures that nothing detects. No repair starts until a test has found them."""
        if self.is_hidden and isinstance(law, Exponential) and not law.test_interval_hours:
            return replace(law, repair_hours=None)
        return law

    def with_latent_coverage(self, law: Law | None) -> Law | None:
        if self.latent_coverage and isinstance(law, Exponential):
            return replace(law, latent_coverage=self.latent_coverage, found_hours=self.repair_hours or 0.0)
        return law


_PLAIN = Failure()


def failures_of(study: Study) -> dict[str, Failure]:
    """The failure of each row that is an event. Rows under one merged rate get their least favourable figures."""
    events: dict[str, list[Row]] = defaultdict(list)
    for row in _rows(study):
        events[event_of(row)].append(row)
    diagnosis = {row.id for row in study.diagnosis_fmea}
    return {key: _failure(rows, key in diagnosis) for key, rows in events.items()}


def event_of(row: Row) -> str:
    """The ID of the event that carries a row's failures."""
    return row.counted_in or row.id if isinstance(row, FmeaRow) else row.id


def is_harmless(row: Row) -> bool:
    return isinstance(row, FmeaRow) and row.failure_class in HARMLESS


def row_law(row: Row, quantity: Quantity | None) -> Law | None:
    """The law of a row's event, which leaves out the safe share of a row that is not wholly safe."""
    return law_of(quantity, 1.0 if is_harmless(row) else 1 - safe_fraction(quantity))


def check_failures(study: Study, failures: dict[str, Failure], watched: set[str], findings: Findings) -> None:
    """Tell of the rows whose failures lie longer, or less long, than their cells may suggest."""
    _note_unrepaired(study, failures, findings)
    has_hidden = any(failure.is_hidden for failure in failures.values())
    repaired = [row for row in _rows(study) if failures[event_of(row)].repair_hours and not is_harmless(row)]
    if evident := [
        row for row in repaired if not failures[event_of(row)].is_hidden and (has_hidden or row.id in watched)
    ]:
        findings.note(
            "evident",
            evident[0].place,
            msg(
                "With a Repair time and no Coverage or Test interval, these failures are assumed to be evident at "
                "once, even if a monitor misses them: {names}.",
                names=listing([row.id for row in evident]),
            ),
            msg("If one can stay hidden, give its Test interval, or its Coverage on the row."),
        )
    _ask_for_a_lifetime(study, failures, findings)


def is_checked_against_time(study: Study) -> bool:
    """Whether `check_failures` looks at the mission time. No other step of planning does."""
    return any(row.quantity and (row.quantity.test_coverage or row.quantity.repair_time) for row in _rows(study))


def _ask_for_a_lifetime(study: Study, failures: dict[str, Failure], findings: Findings) -> None:
    """What nothing finds must not be gone sooner than what a test or a monitor finds."""
    life = max(study.settings.mission_hours or 0.0, study.settings.lifetime_hours or 0.0)
    for row in _rows(study):
        if (quantity := row.quantity) is None:
            continue
        share, interval, repair = quantity.test_coverage, quantity.test_interval, quantity.repair_time
        hours = quantity.exposure_time.value if quantity.exposure_time else life
        if share and share.value < 1 and interval and 0 < hours <= interval.value:
            place = share.place
            message = msg(
                "A failure that a proof test misses lasts until the part is replaced. But the study ends at or "
                "before the first test."
            )
        elif repair and not interval and 0 < hours < repair.value and _is_partly_detected(row, failures):
            place = repair.place
            message = msg(
                "An undetected failure lasts until the part is replaced. But the study is shorter than one repair."
            )
        else:
            continue
        findings.doubt("no-lifetime", place, message, msg("Give the study its Lifetime."))
        return


def _is_partly_detected(row: Row, failures: dict[str, Failure]) -> bool:
    return failures[event_of(row)].is_hidden and not (row.coverage and row.coverage.value == 1)


def _note_unrepaired(study: Study, failures: dict[str, Failure], findings: Findings) -> None:
    """Tell of the Repair times that do not end a failure, since nothing finds it."""
    rows = [
        row
        for row in _rows(study)
        if row.quantity
        and not row.quantity.test_interval
        and failures[event_of(row)].downtime_hours
        and not (row.coverage and row.coverage.value == 1)
    ]
    if rows:
        findings.note(
            "never-found",
            rows[0].place,
            msg(
                "No test finds the undetected failures of {names}, so they are not repaired.",
                names=listing([row.id for row in rows]),
            ),
            msg("If a proof test finds them, give its Test interval."),
        )


def _rows(study: Study) -> Iterator[Row]:
    yield from study.fmea
    yield from study.diagnosis_fmea
    yield from study.events


def _has_only_a_figure(row: Row) -> bool:
    """Whether a row says nothing of detection, tests or repairs, as most do not."""
    quantity = row.quantity
    has_times = quantity and (quantity.repair_time or quantity.test_interval or quantity.test_coverage)
    return not (has_times or row.coverage or (isinstance(row, FmeaRow) and row.latent_coverage))


def _failure(rows: list[Row], is_of_diagnosis: bool) -> Failure:
    if len(rows) == 1 and _has_only_a_figure(rows[0]):
        return _PLAIN
    quantities = [row.quantity for row in rows if row.quantity]
    latent = [row.latent_coverage if isinstance(row, FmeaRow) else None for row in rows]
    repair = max((quantity.repair_time.value for quantity in quantities if quantity.repair_time), default=None)
    is_tested = any(quantity.test_interval for quantity in quantities)
    has_coverage = any(row.coverage for row in rows)
    is_meant_for_tests = any(quantity.test_coverage for quantity in quantities)
    is_hidden = is_tested or is_meant_for_tests or has_coverage or any(share and share.value < 1 for share in latent)
    return Failure(
        is_hidden=is_hidden,
        is_split=is_tested or (is_hidden and repair is not None) or (is_of_diagnosis and has_coverage),
        repair_hours=repair,
        latent_coverage=min(share.value if share else 0.0 for share in latent),
    )
