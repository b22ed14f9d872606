"""From a row's quantity columns to its event's rate or probability."""

import math
from dataclasses import replace
from functools import lru_cache

from fmeaflow.model.law import Exponential, Fixed, Law, Lifetime
from fmeaflow.model.place import Reading
from fmeaflow.model.quantity import Basis, Quantity

_NO_RATE = (Basis.PROBABILITY, Basis.OCCURRENCE, Basis.LIFETIME, Basis.EXPRESSION)
# Rows with the same figures get one object, which is quicker both to make and to look up.
_shared_exponential = lru_cache(maxsize=2**14, typed=True)(Exponential)


def part_failure_rate(quantity: Quantity) -> float | None:
    """λp = λb·πE·πA·πQ·πn per hour, for one part in all its modes. None for a probability."""
    if quantity.basis in _NO_RATE:
        return None
    rate = 1 / quantity.given.value if quantity.basis is Basis.MTBF else quantity.given.value
    return rate * math.prod(factor.value for _, factor in quantity.factors) if quantity.factors else rate


def mode_share(quantity: Quantity) -> float:
    """α·β: the share of the part's failures that are this row's event."""
    return _or_one(quantity.mode_ratio) * _or_one(quantity.effect_probability)


def safe_fraction(quantity: Quantity | None) -> float:
    return quantity.safe_fraction.value if quantity and quantity.safe_fraction else 0.0


def law_of(quantity: Quantity | None, share: float = 1.0) -> Law | None:
    """The law of a row's failures, or of a share of them.

    A rate becomes λp·α·β·n. A probability becomes that of any one of n parts, each with p·α·β.
    """
    if quantity is None:
        return None
    share *= mode_share(quantity)
    rate = part_failure_rate(quantity)
    count = _or_one(quantity.count)
    exposure, repair, interval = map(_or_none, (quantity.exposure_time, quantity.repair_time, quantity.test_interval))
    if isinstance(quantity.law, Lifetime):
        return replace(quantity.law, exposure_hours=exposure, hazard_factor=share * count)
    if quantity.law:
        return quantity.law
    if quantity.occurrence_hours and quantity.given.value < 1:
        rate = -math.log1p(-quantity.given.value) / quantity.occurrence_hours
    if rate is None:
        per_part = quantity.given.value * share
        if count == 1 or (per_part == 1 and count):
            return Fixed(per_part)
        return Fixed(-math.expm1(count * math.log1p(-per_part)) if count else 0.0)
    test_coverage = _or_one(quantity.test_coverage) if interval else 1.0
    return _shared_exponential(
        rate * share * count, exposure, repair, interval, phases=quantity.phases, test_coverage=test_coverage
    )


def _or_none(reading: Reading | None) -> float | None:
    return None if reading is None else reading.value


def _or_one(reading: Reading | None) -> float:
    return 1.0 if reading is None else reading.value
