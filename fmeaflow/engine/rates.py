"""The unavailability of a part with a failure rate: never mended, repaired at once, or found by periodic tests."""

from typing import Any

from fmeaflow.engine.numeric import apply, clipped, of_hazard, where
from fmeaflow.model.law import Exponential

_ROUNDING = 1e-12


def unavailability(law: Exponential, rate: Any, hours: Any) -> tuple[Any, Any]:
    if law.test_interval_hours:
        first = law.test_interval_hours if law.first_test_hours is None else law.first_test_hours
        if law.repair_hours:
            return tested_and_repaired(rate, 1 / law.repair_hours, law.test_interval_hours, first, hours)
        since = since_last_test(law.test_interval_hours, first, hours)[1]
        return of_hazard(rate * (_worn(law, hours) - _worn(law, hours - since) if law.phases else since))
    if law.repair_hours:
        return repaired(0.0, rate, 1 / law.repair_hours, hours)
    return of_hazard(rate * _worn(law, hours) if law.phases and not law.exposure_hours else rate * hours)


def _worn(law: Exponential, hours: Any) -> Any:
    """The hours at the mean rate that wear a part as much as the phases do. Missions follow one another."""
    length = sum(duration for duration, _ in law.phases)
    rest = apply("fmod", hours, length)
    worn = hours - rest
    for duration, multiple in law.phases:
        worn = worn + multiple * clipped(rest, 0.0, duration)
        rest = rest - duration
    return worn


def repaired(at_start: Any, rate: Any, repair_rate: Any, hours: Any) -> tuple[Any, Any]:
    total = where(rate + repair_rate > 0, rate + repair_rate, 1.0)
    settled, unsettled = of_hazard((rate + repair_rate) * hours)
    return rate / total * settled + at_start * unsettled, repair_rate / total * settled + (1 - at_start) * unsettled


def since_last_test(interval: Any, first: Any, hours: Any) -> tuple[Any, Any]:
    """The number of tests so far, and the hours since the last. At a test's very time, it is still to come.

    >>> since_last_test(100, 100, 250), since_last_test(100, 100, 300)
    ((2, 50), (2, 100))
    """
    tests = clipped(apply("ceil", (hours - first) / interval - _ROUNDING), 0, 1e300)
    return tests, where(tests > 0, hours - first - (tests - 1) * interval, hours)


def tested_and_repaired(rate: Any, repair_rate: Any, interval: Any, first: Any, hours: Any) -> tuple[Any, Any]:
    """A test starts the repair of a failed part. The share under repair after each test is a geometric series."""

    def lost_and_restored(span: Any) -> tuple[Any, Any, Any]:
        lost, kept = of_hazard(rate * span)
        gap = abs(repair_rate - rate) * span
        slower = where(rate < repair_rate, rate, repair_rate)
        spread = where(gap > 0, -apply("expm1", -gap) / where(gap > 0, gap, 1.0), 1.0)
        return lost, kept, repair_rate * span * apply("exp", -slower * span) * spread

    tests, since = since_last_test(interval, first, hours)
    lost, kept, restored = lost_and_restored(interval)
    carried = kept - restored
    steady = lost / (lost + restored)
    in_repair = steady + (of_hazard(rate * first)[0] - steady) * apply("pow", carried, clipped(tests - 1, 0, 1e300))
    in_repair = where(tests > 0, in_repair, 0.0)
    lost, kept, restored = lost_and_restored(since)
    return lost + in_repair * (kept - restored), kept - in_repair * (kept - restored)
