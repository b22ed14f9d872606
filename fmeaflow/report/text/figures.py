"""Numbers as a report prints them."""

import math
import re
from collections.abc import Iterable

from fmeaflow.model.quantity import Measure
from fmeaflow.model.study import Settings
from fmeaflow.report.i18n.language import regrouped, t

NO_VALUE = "–"
NBSP = "\N{NO-BREAK SPACE}"


def figure(value: float | None, digits: int = 3) -> str:
    """Print a computed value to a number of significant digits. A value just below 1 never prints as 1.

    >>> figure(2.27144), figure(0.7), figure(7.2e-6), figure(0.99996), figure(12345.6)
    ('2.27', '0.700', '7.20e-6', '0.99996', '12,346')
    """
    if value is None:
        return NO_VALUE
    if not value:
        return "0"
    if math.isinf(value):
        return "∞"
    while 0.9 < value < 1 and digits < 9 and float(f"{value:.{digits}g}") == 1:
        digits += 1
    mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
    if -2 <= int(power) < 7:
        return regrouped(f"{value:,.{max(0, digits - 1 - int(power))}f}").replace("-", "−")
    return f"{mantissa.replace('-', '−')}e{int(power)}"


def plain(value: float | None) -> str:
    """Print a value that the input gives, without trailing zeros.

    >>> plain(40.0), plain(1e-7), plain(None)
    ('40', '1e-7', '–')
    """
    if value is None:
        return NO_VALUE
    text = re.sub(r"\.?0*e", "e", f"{value:.9e}") if 0 < abs(value) < 0.01 else f"{value:,.10g}"
    return regrouped(text).replace("e-0", "e-").replace("e+", "e")


def signed(value: float | None, digits: int = 3) -> str:
    """Print a change, with a plus sign if it is a rise."""
    return f"+{figure(value, digits)}" if value and value > 0 else figure(value, digits)


def percent(share: float | None) -> str:
    """Print a share in per cent. It is never rounded to 0 % or to 100 %.

    >>> [percent(share).replace(NBSP, " ") for share in (0.553, 0.0421, 0.9996, 1e-7)]
    ['55 %', '4.2 %', '99.96 %', '< 0.01 %']
    """
    if share is None:
        return NO_VALUE
    size = abs(share) * 100
    if 0 < size < 0.01:
        return f"<{NBSP}0.01{NBSP}%"
    if size == 0 or size >= 9.95:
        decimals = 0
    elif size >= 0.1:
        decimals = 1
    else:
        decimals = 2
    while size < 100 - 1e-9 and decimals < 6 and round(size, decimals) == 100:
        decimals += 1
    return regrouped(f"{share * 100:,.{decimals}f}{NBSP}%").replace("-", "−")


def share_reached(share: float | None) -> str:
    """Print a share rounded down, so that a metric never seems to reach a limit that it misses.

    >>> [share_reached(share).replace(NBSP, " ") for share in (0.98999, 0.97)]
    ['98.99 %', '97.00 %']
    """
    return NO_VALUE if share is None else f"{math.floor(share * 1e4 + 1e-8) / 100:.2f}{NBSP}%"


def digits_to_distinguish(values: Iterable[float | None]) -> int:
    """Count the digits that different values need to print differently. The least is three."""
    distinct = {f"{value:.7g}": value for value in values if value is not None}.values()
    return next(digits for digits in range(3, 8) if len({f"{value:.{digits}g}" for value in distinct}) == len(distinct))


def unit_of(settings: Settings) -> str:
    """The unit of the study's values, in words."""
    if settings.measure is Measure.FREQUENCY:
        return t("per hour")
    if settings.mission_hours:
        return t("probability in {hours}\u00a0h", hours=plain(settings.mission_hours))
    return t("probability")


def stage_name(stage: str) -> str:
    return {"before": t("Before"), "monitored": t("Monitored"), "after": t("After")}[stage]
