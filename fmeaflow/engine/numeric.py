"""Functions that take a number or an array alike. Plain numbers never load numpy."""

import math
from typing import Any

_NUMPY_NAMES = {"acos": "arccos", "asin": "arcsin", "atan": "arctan", "pow": "power"}


def is_array(*values: Any) -> bool:
    return any(getattr(value, "ndim", 0) for value in values)


def apply(function: str, *values: Any) -> Any:
    """Call a function of the `math` module, or its numpy counterpart on arrays."""
    if not is_array(*values):
        return getattr(math, function)(*values)
    import numpy

    with numpy.errstate(all="ignore"):
        return getattr(numpy, _NUMPY_NAMES.get(function, function))(*values)


def where(condition: Any, if_true: Any, if_false: Any) -> Any:
    if not is_array(condition):
        return if_true if condition else if_false
    import numpy

    return numpy.where(condition, if_true, if_false)


def clipped(value: Any, low: float, high: float) -> Any:
    return value.clip(low, high) if is_array(value) else min(max(value, low), high)


def of_hazard(hazard: Any) -> tuple[Any, Any]:
    """The probability of failure, and of survival, under a cumulative hazard."""
    exponent = -hazard
    if not getattr(hazard, "ndim", 0):
        return -math.expm1(exponent), math.exp(exponent)
    import numpy

    with numpy.errstate(all="ignore"):
        return -numpy.expm1(exponent), numpy.exp(exponent)
