"""Each quantity worked out from its cells, so that a reader can follow it with a calculator."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from fmeaflow.model.parts import Origin
from fmeaflow.model.place import Reading, column_letter
from fmeaflow.model.quantity import Basis, Quantity
from fmeaflow.model.results import Analysis, DataEntry
from fmeaflow.report.i18n.language import counted, listing, t, translated
from fmeaflow.report.i18n.terms import message_text
from fmeaflow.report.text.figures import NBSP, figure, percent, plain

_MAX_JOINED_IDS = 30


class Working(NamedTuple):
    """One row of the Data table. `working` is the calculation."""

    id: str
    label: str
    working: str
    rate: float | None
    probability: float | None
    source: str
    cells: str


def workings_of(analysis: Analysis) -> list[Working]:
    """Make the rows of the Data table."""
    return [
        Working(
            id=entry.id,
            label=entry.label,
            working=_formula(entry),
            rate=entry.rate,
            probability=entry.probability,
            source=entry.source,
            cells=_cells(entry.quantity),
        )
        for entry in analysis.data
    ]


def with_estimates_joined(analysis: Analysis, workings: Sequence[Working]) -> list[Working]:
    """Join the rows that are estimated alike from one occurrence rating. The FMEA's table describes each of them."""
    groups: dict[object, list[Working]] = {}
    for index, (entry, row) in enumerate(zip(analysis.data, workings, strict=True)):
        is_estimate = entry.quantity.basis is Basis.OCCURRENCE
        key = (row.working, row.rate, row.probability, row.source) if is_estimate else index
        groups.setdefault(key, []).append(row)
    modes = {row.id: row.failure_mode for row in (*analysis.study.fmea, *analysis.study.diagnosis_fmea)}
    return [rows[0] if len(rows) == 1 else _joined(rows, modes) for rows in groups.values()]


def _joined(rows: Sequence[Working], modes: Mapping[str, str]) -> Working:
    names = [f"{row.id} ({modes[row.id]})" if modes.get(row.id) else row.id for row in rows]
    return rows[0]._replace(
        id=counted(len(rows), "row"),
        label=listing(names, _MAX_JOINED_IDS),
        cells=t("{first} and others", first=rows[0].cells),
    )


def working_widths(workings: Sequence[Working], room: float) -> dict[str, float]:
    """The text columns' shares of the table, by how much text they hold."""
    lengths = {
        name: sum(len(getattr(row, name)) for row in workings) for name in ("label", "working", "source", "cells")
    }
    lengths["label"] += sum(len(row.id) for row in workings)
    weights = {name: length / len(workings) + 40 for name, length in lengths.items() if length}
    return {name: round(room * weight / sum(weights.values()), 1) for name, weight in weights.items()}


def _modifiers(quantity: Quantity) -> list[tuple[str, Reading]]:
    """The figures that lead from a part's rate to a failure mode's, each with its symbol."""
    if not (quantity.mode_ratio or quantity.effect_probability or quantity.count):
        return []
    named = (("α", quantity.mode_ratio), ("β", quantity.effect_probability), ("n", quantity.count))
    return [(symbol, reading) for symbol, reading in named if reading]


def _formula(entry: DataEntry) -> str:
    """Write out how a quantity comes to its value."""
    if entry.counted_in:
        return t("Merged cell, counted once in {row}", row=entry.counted_in)
    quantity = entry.quantity
    origin = quantity.origin
    text = _starting_figure(quantity)
    if origin:
        text = f"{_entry_name(origin)}: {text}"
    for symbol, factor in quantity.factors:
        text += f" × {symbol}{NBSP}{translated(factor.text)}"
        if origin and origin.quality and symbol == "πQ":
            text += f" ({origin.quality})"
    modifiers = _modifiers(quantity)
    if modifiers and quantity.factors:
        text += f" = λp{NBSP}{figure(entry.part_failure_rate)};"
    is_probability = entry.part_failure_rate is None and not quantity.law
    for symbol, reading in modifiers:
        if symbol == "n" and is_probability:
            text += t(", any of {count}", count=reading.text)
        else:
            text += f" × {symbol}{NBSP}{translated(reading.text)}"
    text += "".join(_conditions(quantity))
    return f"{text}. {translated(origin.note)}" if origin and origin.note else text


def _entry_name(origin: Origin) -> str:
    return f"{origin.part_type} ({origin.failure_mode})" if origin.failure_mode else origin.part_type


def _starting_figure(quantity: Quantity) -> str:
    given = translated(quantity.given.text)
    match quantity.basis:
        case Basis.PROBABILITY:
            return f"p = {message_text(quantity.given.text)}".replace(" %", f"{NBSP}%")
        case Basis.OCCURRENCE:
            return t("Estimated from occurrence rating {rating}", rating=given)
        case Basis.LIFETIME:
            return given[:1].upper() + given[1:]
        case Basis.EXPRESSION:
            return given
        case Basis.RATE if quantity.origin and quantity.origin.environment:
            return f"λg{NBSP}{given} ({quantity.origin.environment})"
        case Basis.RATE:
            return f"λ {given}"
        case Basis.BASE_RATE:
            return f"λb {given}"
        case Basis.MTBF:
            return f"1 / MTBF {given}"


def _conditions(quantity: Quantity) -> Iterator[str]:
    """The clauses that follow the formula, such as the repair time."""
    if quantity.safe_fraction:
        yield t("; {share} of it safe", share=percent(quantity.safe_fraction.value))
    if quantity.occurrence_hours:
        yield t("; holds for {hours}\u00a0h", hours=plain(quantity.occurrence_hours))
    if quantity.test_coverage:
        yield t("; a test finds {share}", share=percent(quantity.test_coverage.value))
    if quantity.origin and quantity.origin.gamma_shape:
        yield t("; uncertain as a gamma distribution of shape {shape}", shape=plain(quantity.origin.gamma_shape))
    elif quantity.error_factor:
        yield t("; error factor {factor}", factor=quantity.error_factor.text)
    if quantity.dormancy and quantity.dormancy.value != 1:
        yield t("; dormancy {factor}", factor=quantity.dormancy.text)
    if quantity.exposure_time:
        yield _time_clause(t("exposed for"), quantity.exposure_time)
    if quantity.repair_time:
        yield _time_clause(t("repaired in"), quantity.repair_time)
    if quantity.test_interval:
        yield _time_clause(t("tested every"), quantity.test_interval)


def _time_clause(name: str, time: Reading) -> str:
    unit = " h" if time.text[-1].isdigit() else ""
    return f"; {name} {translated(time.text)}{unit}"


def _cells(quantity: Quantity) -> str:
    """List the cells that a quantity comes from. Only the first names its sheet."""
    first = quantity.given.place
    readings = [
        *(reading for _, reading in (*quantity.factors, *_modifiers(quantity))),
        quantity.exposure_time,
        quantity.repair_time,
        quantity.test_interval,
        quantity.error_factor,
    ]
    cells = [message_text(first)]
    for place in (reading.place for reading in readings if reading):
        if quantity.origin and (place == first or not place.column):
            continue
        if place.sheet == first.sheet:
            cells.append(f"{column_letter(place.column)}{place.row}")
        else:
            cells.append(translated(place.sheet))
    return ", ".join(cells)
