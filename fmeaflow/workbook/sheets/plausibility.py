"""Questioning figures in a row that can be read, but that probably lack a unit or stand in the wrong column."""

from fmeaflow.fmea.rates import mode_share, part_failure_rate
from fmeaflow.model.finding import Findings
from fmeaflow.model.lists import names_nothing
from fmeaflow.model.place import Reading
from fmeaflow.model.quantity import Basis, Measure, Quantity
from fmeaflow.model.study import Coverage, Monitor, Settings
from fmeaflow.model.text import msg
from fmeaflow.workbook.layout import AMOUNTS, column_name
from fmeaflow.workbook.row_reader import RowReader
from fmeaflow.workbook.vocabulary.cues import mentions

# With three failures to expect, the chance of at least one is 95 %.
_ALMOST_CERTAIN = 3.0
_MIN_BARE_TEST_HOURS = 24
_MIN_MISSION_OF_MONTHS = 4000
_MAX_MONTHS = 120
_MIN_BARE_MTTFD = 10_000
_MIN_LONG_REPAIR = 720


def check_quantity(quantity: Quantity, row: RowReader, settings: Settings) -> None:
    """Question a row's zeros, its times and its rate."""
    multiplied = (quantity.given, *(factor for _, factor in quantity.factors), quantity.count)
    if zeros := [reading for reading in multiplied if reading and reading.value == 0]:
        row.findings.note("zero-quantity", zeros[0].place, msg("This value is zero, so the row's event never occurs."))
    if quantity.basis is Basis.PROBABILITY:
        warn_of_unused_times(quantity, row)
    else:
        check_times(quantity, row, settings)
        _check_rate(quantity, row, settings)


def warn_of_unused_times(probability: Quantity, row: RowReader) -> None:
    for time in filter(None, (probability.repair_time, probability.test_interval, probability.exposure_time)):
        message = msg("This time has no effect on the tree, because the row gives a probability.")
        row.findings.warn("time-not-used", time.place, message)


def check_times(quantity: Quantity, row: RowReader, settings: Settings) -> None:
    """Question a Test interval that is missing, that may lack its unit, or that is shorter than the repair."""
    interval = quantity.test_interval
    if interval is None:
        if quantity.test_coverage:
            message = msg("This Proof test coverage has no effect, because the row has no Test interval.")
            row.findings.warn("value-not-used", quantity.test_coverage.place, message, msg("Give a Test interval."))
        return
    if _may_lack_unit(interval, row, settings):
        if row.is_first_doubt("test_interval"):
            doubt_bare_hours(interval, "Test interval", row.findings)
        return
    repair = quantity.repair_time
    if repair is None or repair.value <= interval.value:
        return
    is_confirmed = row.has_unit_in_cell("test_interval") and repair.value < _MIN_LONG_REPAIR
    if not is_confirmed:
        message = msg(
            "The Test interval, {interval:g} h, is shorter than the Repair time, {repair:g} h.",
            interval=interval.value,
            repair=repair.value,
        )
        remedy = msg("Check whether the two are swapped, and write the unit in each cell.")
        row.findings.doubt("implausible-value", interval.place, message, remedy)


def _may_lack_unit(interval: Reading, row: RowReader, settings: Settings) -> bool:
    """Whether a Test interval with no unit may be meant in months or years."""
    is_short_mission = settings.mission_hours and settings.mission_hours < _MIN_MISSION_OF_MONTHS
    if is_short_mission or interval.value > _MAX_MONTHS or not row.is_bare("test_interval"):
        return False
    if interval.value < _MIN_BARE_TEST_HOURS:
        return True
    return interval.value % 6 == 0 and _suggests_months(row, interval, settings)


def _suggests_months(row: RowReader, interval: Reading, settings: Settings) -> bool:
    """Whether something points to months. A test every 24 or 48 hours is a sound one too."""
    table = row.holder("test_interval").table
    column = table.columns["test_interval"]
    intervals = table.bare_numbers(column.number)
    if max(intervals, default=0) > _MAX_MONTHS:
        return False
    # Such as 36 or 60, which are whole half years in months, but no whole days in hours.
    if any(hours % 6 == 0 and hours % 24 != 0 for hours in intervals):
        return True
    # A proof test takes the function out of service, and so is not made daily.
    is_proof_test = mentions(column.header, "proof_test") or row.has("test_coverage")
    life = settings.lifetime_hours or settings.mission_hours or 0
    return is_proof_test and life >= interval.value * settings.profile.hours_per_year / 12


def doubt_bare_hours(time: Reading, name: str, findings: Findings) -> None:
    """Doubt a time that is read in hours for lack of a unit. `name` is its column or setting."""
    message = msg(
        "This {name} has no unit, so it is read as {hours:g} h, which is very short.", name=name, hours=time.value
    )
    remedy = msg('Write its unit, as in "{number:g} years", "{number:g} months" or "{number:g} h".', number=time.value)
    findings.doubt("implausible-value", time.place, message, remedy)


def _check_rate(quantity: Quantity, row: RowReader, settings: Settings) -> None:
    """Warn of a rate with no unit that is very high. It errs on the safe side, and so is no doubt."""
    bare_roles = [role for role in AMOUNTS if role in row.cells and row.has(role) and row.is_bare(role)]
    rate = (part_failure_rate(quantity) or 0) * mode_share(quantity)
    if not bare_roles or not rate:
        return
    if "mttfd" in bare_roles and 1 / rate < _MIN_BARE_MTTFD:
        if row.is_first_doubt("mttfd"):
            message = msg("This MTTFd has no unit, so it is read in hours, though it is usually given in years.")
            remedy = msg('Write its unit in the cell, or in the header, as in "MTTFd (years)".')
            row.findings.warn("implausible-value", row.place("mttfd"), message, remedy)
        return
    role = bare_roles[0]
    time = quantity.test_interval or quantity.repair_time or quantity.exposure_time
    hours = time.value if time else settings.mission_hours or 0
    if settings.measure is Measure.PROBABILITY and rate * hours > _ALMOST_CERTAIN and row.is_first_doubt(role):
        message = msg(
            "This {column} has no unit, so it is read as {rate:.3g} failures an hour. "
            "That makes a failure almost certain within {hours:g} h.",
            column=column_name(role),
            rate=rate,
            hours=hours,
        )
        remedy = msg("Write its unit in the cell or in the header, such as FIT, /h or years.")
        row.findings.warn("implausible-value", row.place(role), message, remedy)


def check_false_alarms(monitor: Monitor, row: RowReader, settings: Settings) -> None:
    """Warn of false alarms that all do harm, and that are so frequent that the top event is almost certain."""
    alarm = monitor.false_alarm
    if alarm is None or alarm.basis is not Basis.RATE or not isinstance(monitor.model, Coverage):
        return
    if monitor.false_alarm_harm or monitor.trips or (monitor.top_event and names_nothing(monitor.top_event)):
        return
    if settings.measure is Measure.PROBABILITY:
        hours = settings.mission_hours or 0
    elif row.is_bare("false_alarm_rate"):
        # A frequency study has no mission to judge by, so the limit is one false alarm an hour.
        hours = _ALMOST_CERTAIN
    else:
        return
    if alarm.given.value * hours > _ALMOST_CERTAIN:
        message = msg(
            "At {rate:.3g} an hour, and with no False alarm harm, these false alarms make the top event "
            "almost certain within {hours:g} h.",
            rate=alarm.given.value,
            hours=hours,
        )
        remedy = msg(
            "Check the unit, such as FIT. If a false alarm seldom does harm, give a False alarm harm, or Trips."
        )
        row.findings.warn("implausible-value", alarm.given.place, message, remedy)
