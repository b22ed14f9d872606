"""Quantitative criticality (MIL-STD-1629A, task 102)."""

from collections import defaultdict
from collections.abc import Sequence

from fmeaflow.fmea.rates import mode_share, part_failure_rate
from fmeaflow.model.finding import Findings
from fmeaflow.model.place import Place
from fmeaflow.model.quantity import Quantity
from fmeaflow.model.results import ItemCriticality, RowResult
from fmeaflow.model.study import FmeaRow
from fmeaflow.model.text import msg

_RATIO_TOLERANCE = 0.005
# One of the handbook's sets of shares adds up to 1.01.
_PUBLISHED_TOLERANCE = 0.015


def mode_criticality(quantity: Quantity, mission_hours: float | None) -> float | None:
    """Expected losses from one failure mode of one part: Cm = β·α·λp·t."""
    rate = part_failure_rate(quantity)
    hours = quantity.exposure_time.value if quantity.exposure_time else mission_hours
    return None if rate is None or hours is None else mode_share(quantity) * rate * hours


def item_criticalities(rows: Sequence[RowResult]) -> list[ItemCriticality]:
    """Cr: the sum of an item's Cm within one severity class, or else within one severity rating."""
    groups: dict[tuple[str, str], list[RowResult]] = defaultdict(list)
    for result in rows:
        row = result.row
        if result.criticality is not None:
            severity = row.severity_class or (f"S {row.ratings.severity:g}" if row.ratings.severity else "")
            groups[_item_name(row) or row.id, severity].append(result)
    items = [
        ItemCriticality(
            item, severity, tuple(mode.row.id for mode in modes), sum(mode.criticality or 0 for mode in modes)
        )
        for (item, severity), modes in groups.items()
    ]
    return sorted(items, key=lambda item: -item.criticality)


def check_mode_ratios(rows: Sequence[FmeaRow], findings: Findings) -> None:
    """Warn of each item whose mode ratios do not add up to 1."""
    ratios: dict[tuple[str, str], dict[Place, float]] = defaultdict(dict)
    for row in rows:
        if row.quantity and (ratio := row.quantity.mode_ratio) and _item_name(row):
            # Keyed by cell, so that one α merged over several rows counts once.
            ratios[row.place.sheet, _item_name(row)][ratio.place] = ratio.value
    looked_up = [(row, row.quantity) for row in rows if row.quantity and row.quantity.origin]
    tolerances = {(row.place.sheet, _item_name(row)): _PUBLISHED_TOLERANCE for row, _ in looked_up}
    # A mode that keeps the whole rate of its part stands for the missing ones.
    covered = {(row.place.sheet, _item_name(row)) for row, quantity in looked_up if not quantity.mode_ratio}
    for (sheet, item), cells in ratios.items():
        total = sum(cells.values())
        if total < 1 and (sheet, item) in covered:
            continue
        if abs(total - 1) > tolerances.get((sheet, item), _RATIO_TOLERANCE):
            message = msg("The mode ratios (α) of {item} add up to {total:.4g}, not 1.", item=item, total=total)
            if total < 1:
                remedy = msg("Add the missing failure modes.")
            else:
                remedy = msg("Part of its rate is counted twice: lower the ratios.")
            findings.warn("mode-ratios", next(iter(cells)), message, remedy)


def _item_name(row: FmeaRow) -> str:
    return " / ".join(filter(None, (row.subsystem, row.part)))
