"""The Distribution and Parameters columns."""

import math
import re

from fmeaflow.model.law import Lifetime
from fmeaflow.model.place import Reading
from fmeaflow.model.quantity import Basis, Quantity
from fmeaflow.workbook.numbers import UnreadableError, split_number
from fmeaflow.workbook.row_reader import RowReader
from fmeaflow.workbook.units import hours_in, rate_factor
from fmeaflow.workbook.vocabulary import fold

# Each family's parameters in order, with their other names.
_PARAMETERS = {
    "exponential": {"rate": "lambda", "mean": "mtbf mttf scale"},
    "weibull": {"shape": "beta k", "scale": "eta alpha lambda characteristiclife", "location": "gamma t0 shift loc"},
    "lognormal": {
        "mu": "meanlog logmean",
        "sigma": "sdlog logsd shape s",
        "median": "scale t50",
        "mean": "",
        "sd": "std stddev",
    },
    "normal": {"mean": "mu loc", "sd": "sigma std stddev stdev standarddeviation scale"},
    "gamma": {"shape": "k alpha a", "scale": "theta", "rate": "lambda"},
    "beta": {"alpha": "a", "beta": "b", "scale": "max upper limit"},
    "chi-square": {"df": "k dof degreesoffreedom", "noncentrality": "nc lambda"},
    "uniform": {"low": "a min lower", "high": "b max upper"},
}
EXAMPLES = {
    "exponential": "rate=2e-6",
    "weibull": "shape=2; scale=5000 h",
    "lognormal": "median=5000 h; sigma=0.5",
    "normal": "mean=5000 h; sd=400 h",
    "gamma": "shape=2; scale=2500 h",
    "beta": "alpha=2; beta=5; scale=20000 h",
    "chi-square": "df=2; noncentrality=9",
    "uniform": "low=0; high=1",
}
_TIMES = ("scale", "location", "median", "mean", "sd")


def read_lifetime(row: RowReader) -> Quantity | None:
    family = row.choice("distribution", "distributions")
    if family is None or (family == "exponential" and not row.has("parameters")):
        return None
    text, place = row.text("parameters", "error"), row.place("parameters")
    try:
        given = _parameters(text, family, row)
        if family == "exponential" and len(given) == 1:
            return Quantity(Basis.RATE, Reading(given.get("rate") or 1 / given["mean"], text, place))
        law = Lifetime(family, _ordered(family, given))
    except UnreadableError as error:
        reason = f": {error}" if error.args else ""
        row.findings.error(
            "unreadable-value",
            place,
            f'"{text}" does not describe a {family} lifetime{reason}.',
            f'Write it as in "{EXAMPLES[family]}".',
        )
        return None
    return Quantity(Basis.LIFETIME, Reading(0.0, f"{family}, {text}", place), law=law)


def statistic_parameters(text: str, family: str, row: RowReader) -> tuple[float, ...]:
    """Unlike a lifetime, a test statistic has no unit of time, and may lie below zero."""
    signed = ("mu", "location", "low", "high", *["mean"] * (family == "normal"))
    given = _parameters(text, family, row, signed)
    match family, sorted(given):
        case "exponential", ["rate"] | ["mean"]:
            return (given.get("mean") or 1 / given["rate"],)
        case "chi-square", ["df"] | ["df", "noncentrality"]:
            return given["df"], given.get("noncentrality", 0.0)
        case "uniform", ["high", "low"] if given["low"] < given["high"]:
            return given["low"], given["high"]
    return _ordered(family, {"scale": 1.0} | given if family == "beta" else given)


def _parameters(text: str, family: str, row: RowReader, signed: tuple[str, ...] = ("mu",)) -> dict[str, float]:
    names = {fold(own): name for name, others in _PARAMETERS[family].items() for own in (name, *others.split())}
    given: dict[str, float] = {}
    for entry in filter(str.strip, re.split(r";|,?\s+(?=\w+\s*[=:])|,(?=[^\W\d]\w*\s*[=:])", text)):
        label, *value = re.split("[=:]", entry, maxsplit=1)
        name = names.get(fold(label))
        if not value or name is None or name in given:
            raise UnreadableError(
                f'"{label.strip()}" is not one of its parameters, or is given twice'
                if value
                else "each number needs its name"
            )
        digits, unit = split_number(value[0].strip(" ,"), lambda: row.table.decimal_marks)
        if unit and (signed[1:] or name not in (*_TIMES, "rate")):
            raise UnreadableError(f"{name} has no unit")
        given[name] = float(digits) * (
            1 if not unit else (rate_factor if name == "rate" else hours_in)(unit, row.profile)
        )
        if not math.isfinite(given[name]) or (
            given[name] <= 0 and name not in signed and (name not in ("location", "noncentrality") or given[name] < 0)
        ):
            raise UnreadableError(f"{name} must be above zero")
    return given


def _ordered(family: str, given: dict[str, float]) -> tuple[float, ...]:
    match family, sorted(given):
        case "weibull", ["scale", "shape"] | ["location", "scale", "shape"]:
            return given["shape"], given["scale"], given.get("location", 0.0)
        case "lognormal", ["mu", "sigma"]:
            return given["mu"], given["sigma"]
        case "lognormal", ["median", "sigma"]:
            return math.log(given["median"]), given["sigma"]
        case "lognormal", ["mean", "sd"]:
            variance = math.log1p((given["sd"] / given["mean"]) ** 2)
            return math.log(given["mean"]) - variance / 2, math.sqrt(variance)
        case "normal", ["mean", "sd"]:
            return given["mean"], given["sd"]
        case "gamma", ["scale", "shape"] | ["rate", "shape"]:
            return given["shape"], given.get("scale") or 1 / given["rate"]
        case "beta", ["alpha", "beta", "scale"]:
            return given["alpha"], given["beta"], given["scale"]
    raise UnreadableError("a parameter is missing, or there is one too many")
