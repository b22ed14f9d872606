"""FMEA tables and charts, with only the columns that have something in them."""

from collections.abc import Callable, Sequence
from functools import cache, partial
from html import escape
from typing import NamedTuple

from markupsafe import Markup

from fmeaflow.model.place import Reading
from fmeaflow.model.results import FmeaResult, RowResult
from fmeaflow.model.scale import Axis, RatingScale
from fmeaflow.report.charts.bars import Bar, pareto
from fmeaflow.report.html.worksheet_widths import FilledColumn, fitted
from fmeaflow.report.i18n.language import grouped, t
from fmeaflow.report.i18n.terms import term_text
from fmeaflow.report.text.figures import NBSP, figure, plain

MAX_RANKED = 15
_NO_ACTION = frozenset({"", "none", "no", "no action", "none required", "not required", "ingen", "inga", "keine"})


class Column(NamedTuple):
    """The head of one column. `style` is its CSS class, and `width` a percentage."""

    title: str
    style: str
    width: float


class Worksheet(NamedTuple):
    """An FMEA table. `rows` holds the markup of the cells of each row, as a template is slow at so many."""

    columns: list[Column]
    rows: list[Markup]
    left_out: int
    is_wide: bool = False
    """Whether it needs a page in landscape."""
    is_crowded: bool = False
    """Whether its words fit only with less room between the columns."""


class Ranking(NamedTuple):
    """The worst rows by one measure, with their Pareto chart."""

    measure: str
    rows: list[RowResult]
    chart: Markup
    is_tied: bool = False
    """Whether all bars are equal, so that the chart says nothing."""


def rating_text(axis: Axis | None, rating: float | None) -> str:
    return "" if axis is None or rating is None else axis.label(rating)


def worksheet(fmea: FmeaResult, scale: RatingScale, most: int | None) -> Worksheet:
    """Make the table. Past `most` rows, those of the greatest risk are kept, in the sheet's order."""
    rows: Sequence[RowResult] = fmea.rows
    if most is not None and len(rows) > most:
        worst = sorted(rows, key=lambda row: (row.risk is None, -(row.risk or 0), -(row.failure_rate or 0)))[:most]
        kept = {result.row.id for result in worst}
        rows = [result for result in rows if result.row.id in kept]

    filled = []
    for title, style, text_of in _possible_columns(scale):
        texts = list(map(text_of, rows))
        if any(texts):
            filled.append(FilledColumn(title, style, texts))
    cells = [_cells(column) for column in filled]
    markup = [Markup("".join(row)) for row in zip(*cells, strict=True)]
    widths, is_wide, is_crowded = fitted(filled)
    columns = [Column(column.title, column.style, width) for column, width in zip(filled, widths, strict=True)]
    return Worksheet(columns, markup, len(fmea.rows) - len(rows), is_wide, is_crowded)


def actions(*fmeas: FmeaResult) -> list[RowResult]:
    """List the rows with an action to follow up: the open ones first, and then by risk.

    An FMEA that has only actions that were rated again, with no owner, date or outcome, follows none up.
    """
    with_action = [
        result
        for fmea in fmeas
        for result in fmea.rows
        if result.row.action.casefold().rstrip(".") not in _NO_ACTION or _is_followed_up(result)
    ]
    if not any(_is_followed_up(result) or result.revised_rpn is None for result in with_action):
        return []
    return sorted(with_action, key=lambda result: (bool(result.row.action_taken), -(result.risk or 0)))


def _is_followed_up(result: RowResult) -> bool:
    return bool(result.row.owner or result.row.due_date or result.row.action_taken)


def _effects_text(result: RowResult) -> str:
    row = result.row
    return f"{row.local_effect} → {row.effect}" if row.local_effect and row.effect else row.local_effect or row.effect


def _other_columns_text(result: RowResult) -> str:
    return "; ".join(f"{header}: {text}" if header else text for header, text in result.row.other_columns)


def _number_text(value: float | None) -> str:
    return "" if value is None else f"{value:g}"


def _coverage_text(cell: Reading | None) -> str:
    return f"{100 * cell.value:.6g}{NBSP}%" if cell else ""


def _possible_columns(scale: RatingScale) -> list[tuple[str, str, Callable[[RowResult], str]]]:
    """Every column, as its title, its style, and the function that gives a row's text."""
    # These have few different values, so each is worded once.
    known_term = cache(term_text)
    severity_text, occurrence_text, detection_text = (cache(partial(rating_text, axis)) for axis in scale)
    return [
        ("ID", "id", lambda result: result.row.id),
        (t("Monitor"), "id", lambda result: result.row.monitor.id if result.row.monitor else ""),
        (t("Kind"), "id", lambda result: known_term(result.row.kind)),
        (t("Item"), "", lambda result: " / ".join(filter(None, (result.row.subsystem, result.row.part)))),
        (t("Function"), "", lambda result: result.row.function),
        (t("Phase"), "", lambda result: result.row.phase),
        (t("Failure mode"), "", lambda result: result.row.failure_mode),
        (t("Cause"), "", lambda result: result.row.cause),
        (t("Effect"), "", _effects_text),
        (t("Prevention"), "", lambda result: result.row.prevention_control),
        (t("Detection"), "", lambda result: result.row.detection_control),
        (
            t("Class"),
            "id",
            lambda result: " ".join(filter(None, (result.row.severity_class, known_term(result.row.failure_class)))),
        ),
        ("DC", "number", lambda result: _coverage_text(result.row.coverage)),
        (t("Latent DC"), "number", lambda result: _coverage_text(result.row.latent_coverage)),
        ("S", "rating", lambda result: severity_text(result.row.ratings.severity)),
        ("O", "rating", lambda result: occurrence_text(result.row.ratings.occurrence)),
        ("D", "rating", lambda result: detection_text(result.row.ratings.detection)),
        ("RPN", "rpn", lambda result: _number_text(result.rpn)),
        ("AP", "priority", lambda result: result.action_priority or ""),
        ("Cm", "number", lambda result: "" if result.criticality is None else figure(result.criticality)),
        (t("Action"), "", lambda result: result.row.action),
        ("S′", "rating", lambda result: severity_text(result.row.revised.severity)),
        ("O′", "rating", lambda result: occurrence_text(result.row.revised.occurrence)),
        ("D′", "rating", lambda result: detection_text(result.row.revised.detection)),
        ("RPN′", "rpn", lambda result: _number_text(result.revised_rpn)),
        ("AP′", "priority", lambda result: result.revised_action_priority or ""),
        (t("Other columns"), "", _other_columns_text),
    ]


def _cells(column: FilledColumn) -> list[str]:
    whole = "".join(column.texts)
    if not column.style and escape(whole) == whole:
        return [f"<td>{text}</td>" for text in column.texts]
    # Most of the other texts repeat, so each is escaped once.
    markup = {text: _cell(text, column.style) for text in set(column.texts)}
    return [markup[text] for text in column.texts]


def _cell(text: str, style: str) -> str:
    classes = f"priority {text}" if style == "priority" else style
    return f'<td class="{escape(classes)}">{escape(text)}</td>' if style else f"<td>{escape(text)}</td>"


def ranking(fmea: FmeaResult, scale: RatingScale, height: float = 120, most: int = MAX_RANKED) -> Ranking | None:
    """Rank the rows by RPN; without ratings, by criticality number or else by failure rate."""
    if ranked := fmea.ranked:
        bars = [Bar(row.row.id, row.rpn or 0, row.revised_rpn) for row in ranked[:most]]
        adds_up = not scale.low_is_worst and not scale.is_mixed
        measure = t("RPN (the lower, the worse)") if scale.low_is_worst else "RPN"
        total = sum(row.rpn or 0 for row in ranked) if adds_up else None
        return Ranking(measure, ranked[:most], pareto(bars, total, measure, height), _are_tied(bars))
    for measure, field in ((t("Criticality number Cm"), "criticality"), (t("Failure rate per hour"), "failure_rate")):
        if valued := [(value, row) for row in fmea.rows if (value := getattr(row, field))]:
            valued.sort(key=lambda pair: -pair[0])
            bars = [Bar(row.row.id, value) for value, row in valued[:most]]
            chart = pareto(bars, sum(value for value, _ in valued), measure, height)
            return Ranking(measure, [row for _, row in valued[:most]], chart, _are_tied(bars))
    return None


def _are_tied(bars: Sequence[Bar]) -> bool:
    return len({(bar.value, bar.revised) for bar in bars}) == 1


def headline_counts(fmea: FmeaResult) -> list[tuple[str, str, str]]:
    """Three figures for the first page of a study with no numbers: a name, a figure and a remark."""
    ranked = fmea.ranked
    figures = [(t("Failure modes"), grouped(len(fmea.rows)), t("{count} rated", count=grouped(len(ranked))))]
    has_revision = any(row.revised_rpn is not None for row in ranked)
    if ranked:
        after = (
            t("{rpn} after its action", rpn=plain(ranked[0].revised_rpn))
            if ranked[0].revised_rpn is not None
            else t("row {row}", row=": ".join(filter(None, (ranked[0].row.id, ranked[0].row.failure_mode[:60]))))
        )
        figures.append((t("Worst RPN"), plain(ranked[0].rpn), after))
    if any(row.action_priority for row in ranked):
        high = sum(row.action_priority == "H" for row in ranked)
        still_high = sum((row.revised_action_priority or row.action_priority) == "H" for row in ranked)
        remark = t("{count} after actions", count=grouped(still_high)) if has_revision else t("by the AIAG-VDA table")
        figures.append((t("High Action Priority"), grouped(high), remark))
    return figures
