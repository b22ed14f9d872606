"""A whole FMEA worked out, and checked against the RPNs that the sheet states."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from fmeaflow.fmea.criticality import item_criticalities, mode_criticality
from fmeaflow.fmea.rates import law_of, part_failure_rate
from fmeaflow.fmea.risk import action_priority, risk, rpn
from fmeaflow.model.finding import Findings
from fmeaflow.model.law import Exponential
from fmeaflow.model.place import Reading
from fmeaflow.model.results import FmeaResult, RowResult
from fmeaflow.model.scale import Ratings, RatingScale
from fmeaflow.model.study import FmeaRow, Settings
from fmeaflow.model.text import listing, msg

_RECOMPUTED = msg("The recomputed value is used. Correct the cell or the ratings.")
_CHECK_COLUMNS = msg("The recomputed value is used. Most rows differ, so check first that the right columns are read.")


class _Rank(NamedTuple):
    """What a set of ratings comes to. Many rows share one."""

    rpn: float | None
    risk: float | None
    action_priority: str | None


def work_out(rows: Sequence[FmeaRow], settings: Settings) -> FmeaResult:
    """Compute each row's RPN, action priority and criticality, and the risk matrices."""
    scale = settings.scale

    @cache
    def rank_of(ratings: Ratings) -> _Rank:
        return _Rank(rpn(ratings, scale), risk(ratings, scale), action_priority(ratings, scale))

    results = tuple(_row_result(row, rank_of(row.ratings), rank_of(row.revised), settings) for row in rows)
    has_revision = any(result.revised_rpn is not None for result in results)
    latest = (result.row.ratings if result.revised_rpn is None else result.row.revised for result in results)
    return FmeaResult(
        rows=results,
        items=tuple(item_criticalities(results)),
        matrix=_matrix(row.ratings for row in rows),
        revised_matrix=_matrix(latest) if has_revision else {},
        class_matrix=Counter(
            (result.row.severity_class, math.floor(math.log10(result.criticality) + 1e-12))
            for result in results
            if result.row.severity_class and result.criticality
        ),
    )


def check_stated_rpns(rows: Sequence[FmeaRow], scale: RatingScale, findings: Findings) -> None:
    """Warn of each stated RPN that is not the product of its ratings."""
    first_stated = next((row.stated_rpn for row in rows if row.stated_rpn), None)
    if first_stated and not any(rpn(row.ratings, scale) for row in rows):
        findings.warn(
            "rpn-without-ratings",
            first_stated.place,
            msg("The RPNs are stated without the ratings that they come from, so they are neither checked nor ranked."),
            msg("Give each row its Severity, Occurrence and Detection."),
        )
    stated = [(row.stated_rpn, row.ratings) for row in rows if row.stated_rpn and rpn(row.ratings, scale)]
    wrong_count = sum(_mismatch(reading, ratings, scale) is not None for reading, ratings in stated)
    are_most_wrong = wrong_count > 1 and 2 * wrong_count > len(stated)
    for row in rows:
        if row.stated_rpn and (wrong := _mismatch(row.stated_rpn, row.ratings, scale)):
            message = msg("The RPN of {row} is stated as {stated}, but {product} is {value:g}.", row=row.id, **wrong)
            findings.warn(
                "rpn-mismatch", row.stated_rpn.place, message, _CHECK_COLUMNS if are_most_wrong else _RECOMPUTED
            )
        if row.stated_revised_rpn and (wrong := _mismatch(row.stated_revised_rpn, row.revised, scale)):
            message = msg(
                "The revised RPN of {row} is stated as {stated}, but {product} is {value:g}.", row=row.id, **wrong
            )
            findings.warn("rpn-mismatch", row.stated_revised_rpn.place, message, _RECOMPUTED)


def check_severities(rows: Sequence[FmeaRow], scale: RatingScale, findings: Findings) -> None:
    """Note the rows that rate a failure mode as less severe than another row does."""
    by_mode: dict[tuple[str, ...], list[tuple[float, FmeaRow]]] = {}
    for row in rows:
        if row.failure_mode and row.ratings.severity is not None:
            mode = (row.place.sheet, row.subsystem, row.component, row.function, row.failure_mode.casefold())
            by_mode.setdefault(mode, []).append((scale.severity.badness(row.ratings.severity), row))
    milder = []
    for rated in by_mode.values():
        worst_badness, worst = max(rated, key=lambda pair: pair[0])
        milder += [(row, worst) for badness, row in rated if badness < worst_badness]
    if milder:
        pairs = [
            msg("{milder} than in {worst}", milder=row.place._replace(column=0), worst=worst.place._replace(column=0))
            for row, worst in milder
        ]
        message = msg(
            "One failure mode has a less severe rating in {pairs}. Each row keeps its severity.",
            pairs=listing(pairs, 5),
        )
        remedy = msg("If you rate a failure mode by its worst effect, give all its rows that severity.")
        findings.note("severities-differ", milder[0][0].place._replace(column=0), message, remedy)


def _mismatch(stated: Reading, ratings: Ratings, scale: RatingScale) -> dict[str, object] | None:
    """The values for a warning, if a stated RPN differs from the one that the ratings give."""
    computed = rpn(ratings, scale)
    if computed is None or math.isclose(stated.value, computed, rel_tol=1e-6):
        return None
    product = " × ".join(f"{rating:g}" for axis, rating in zip(scale, ratings, strict=True) if axis)
    return {"stated": stated.text, "product": product, "value": computed}


def _row_result(row: FmeaRow, rank: _Rank, revised: _Rank, settings: Settings) -> RowResult:
    quantity = None if row.counted_in else row.quantity
    law = law_of(quantity)
    return RowResult(
        row=row,
        rpn=rank.rpn,
        revised_rpn=revised.rpn,
        risk=rank.risk,
        action_priority=rank.action_priority,
        revised_action_priority=revised.action_priority,
        part_failure_rate=part_failure_rate(quantity) if quantity else None,
        failure_rate=law.rate_per_hour if isinstance(law, Exponential) else None,
        criticality=mode_criticality(quantity, settings.mission_hours) if quantity else None,
    )


def _matrix(ratings: Iterable[Ratings]) -> dict[tuple[float, float], int]:
    """Count the rows for each pair of severity and occurrence."""
    return Counter((severity, occurrence) for severity, occurrence, _ in ratings if severity and occurrence)
