"""Expressions and parameters as laws. What is constant is worked out as it is read."""

import math

from fmeaflow.engine.expressions import DEVIATES, OPERATORS, evaluate
from fmeaflow.exchange.mef.document import Element
from fmeaflow.exchange.mef.scopes import Scopes
from fmeaflow.model.finding import Findings
from fmeaflow.model.law import Exponential, Expression, Fixed, Law, Lifetime

MISSION_MARK = "fmeaflow-mission-time"
TIME = Expression("system-mission-time", needs_time=True)
_DEEPEST = 150
_Value = Expression | float
# The operands that must be above zero; the others of these operators may not be below it.
_POSITIVE = {
    "exponential": (),
    "GLM": (),
    "Weibull": (0, 1),
    "periodic-test": (),
    "gamma-deviate": (0, 1),
    "beta-deviate": (0, 1),
}


class BadValueError(Exception):
    """An expression has an error, which the findings already hold."""


class Values:
    """`mission_hours` is set where the model, as fmeaflow writes it, has a parameter for the mission time."""

    def __init__(self, scopes: Scopes, findings: Findings) -> None:
        self._scopes, self._findings = scopes, findings
        self._parameters: dict[str, _Value | None] = {}
        self._open: list[str] = []
        self._depths: dict[Expression, int] = {}
        self.mission_hours: float | None = None

    def reject(self, element: Element, message: str, remedy: str, code: str = "unreadable-value") -> BadValueError:
        self._findings.error(code, element.place, message, remedy)
        return BadValueError()

    def only_value(self, parent: Element, scope: tuple[str, ...]) -> _Value:
        if len(parent.content) != 1:
            raise self.reject(parent, f"<{parent.tag}> has {len(parent.content)} expressions.", "Give it exactly one.")
        return self._value(parent.content[0], scope, len(self._open))

    def _value(self, element: Element, scope: tuple[str, ...], depth: int) -> _Value:
        tag = element.tag
        if depth > _DEEPEST:
            raise self.reject(
                element, f"Expressions are nested past the limit of {_DEEPEST}.", "Simplify them.", "too-large"
            )
        if tag in ("float", "int", "bool"):
            return self._number(element)
        if tag == "parameter":
            return self._parameter(element, scope, depth)
        if tag == TIME.operator:
            return TIME
        counts = DEVIATES.get(tag) or OPERATORS.get(tag, ((),))[0]
        children = [
            own for child in element.children for own in (child.children if child.tag in ("case", "bin") else [child])
        ]
        if not counts or (tag == "periodic-test" and len(children) == 11):
            what = f"<{tag}>{' with 11 arguments' if counts else ''}"
            raise self.reject(
                element, f"{what} is not supported in an expression.", "Write the value in another way.", "unsupported"
            )
        if len(children) not in counts:
            raise self.reject(element, f"<{tag}> cannot take {len(children)} arguments.", "Add or remove some.")
        operands = tuple(self._value(child, scope, depth + 1) for child in children)
        inner = [operand for operand in operands if isinstance(operand, Expression)]
        is_random = tag in DEVIATES or any(own.is_random for own in inner)
        name = f"{self._open[-1] if self._open else ''} {element.place} {len(self._depths)}"
        expression = Expression(tag, operands, name, is_random, any(own.needs_time for own in inner))
        self._depths[expression] = 1 + max((self._depths.get(own, 0) for own in inner), default=0)
        if self._depths[expression] > _DEEPEST:
            raise self.reject(
                element, f"Expressions are nested past the limit of {_DEEPEST}.", "Simplify them.", "too-large"
            )
        return self._checked(element, expression)

    def _checked(self, element: Element, expression: Expression) -> _Value:
        tag = expression.operator
        is_free = expression.needs_time and tag not in _POSITIVE
        try:
            numbers = [evaluate(own, 1.0) for own in expression.operands] if not is_free else []
            if not _in_domain(tag, numbers):
                raise ValueError
            value = 0.0 if is_free else float(evaluate(expression, 1.0))
        except (ArithmeticError, ValueError, TypeError):
            raise self.reject(
                element, f"<{tag}> has no value for these arguments.", "Check their signs, order and range."
            ) from None
        return expression if expression.is_random or expression.needs_time else value

    def _number(self, element: Element) -> float:
        text = element.attributes.get("value", "").strip()
        try:
            number = float({"true": "1", "false": "0"}.get(text, text) if element.tag == "bool" else text)
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise self.reject(element, f'"{text}" is not a number.', 'Write one such as "2.5e-6".')
        return number

    def _parameter(self, reference: Element, scope: tuple[str, ...], depth: int) -> _Value:
        found = self._scopes.resolve(reference, scope)
        if found and found.id in self._open:
            path = " → ".join([*self._open[self._open.index(found.id) :], found.id])
            raise self.reject(reference, f"The parameters form a cycle: {path}.", "Give one of them a value.", "cycle")
        if found and found.id not in self._parameters:
            element = found.element
            self._parameters[found.id] = None
            self._open.append(found.id)
            try:
                value = (
                    self._value(element.content[0], found.scope, depth + 1)
                    if len(element.content) == 1
                    else self.only_value(element, found.scope)
                )
            finally:
                self._open.pop()
            if element.has_mark(MISSION_MARK) and isinstance(value, float):
                self.mission_hours, value = value, TIME
            if (unit := element.attributes.get("unit")) in ("fit", "years", "years-1"):
                message = f'The unit "{unit}" of {found.id} is only a label: its number is used as it stands.'
                self._findings.warn(
                    "unit-not-converted", element.place, message, "Give rates per hour and times in hours."
                )
            self._parameters[found.id] = value
        known = self._parameters.get(found.id) if found else None
        if known is None:
            raise BadValueError
        return known


def _in_domain(tag: str, numbers: list[float]) -> bool:
    if not numbers:
        return True
    if tag in _POSITIVE:
        is_usable = min(numbers) >= 0 and all(numbers[index] > 0 for index in _POSITIVE[tag])
        return is_usable and (tag != "GLM" or numbers[0] <= 1) and (tag != "periodic-test" or numbers[-3] > 0)
    if tag == "lognormal-deviate" and len(numbers) == 3:
        return numbers[0] > 0 and numbers[1] >= 1 and 0.5 < numbers[2] < 1
    if tag == "histogram":
        edges = [numbers[0], *numbers[1::2]]
        return edges == sorted(edges) and min(numbers[2::2]) >= 0
    if tag in ("normal-deviate", "lognormal-deviate"):
        return numbers[1] >= 0
    return tag != "uniform-deviate" or numbers[0] <= numbers[1]


def law_for(value: _Value) -> Law:
    """The usual laws are known for what they are, so that they have rates, lifetimes and test intervals."""
    if not isinstance(value, Expression):
        return Fixed(value)
    numbers = [operand for operand in value.operands if isinstance(operand, float)]
    if len(numbers) == len(value.operands) - 1 and value.operands[-1] is TIME:
        match value.operator, numbers:
            case "exponential", [rate]:
                return Exponential(rate)
            case "GLM", [0, rate, repair_rate]:
                return Exponential(rate, repair_hours=1 / repair_rate if repair_rate else None)
            case "Weibull", [scale, shape, start]:
                return Lifetime("weibull", (shape, scale, start))
            case "periodic-test", [rate, interval, first]:
                return Exponential(rate, test_interval_hours=interval, first_test_hours=first)
            case "periodic-test", [rate, repair_rate, interval, first] if repair_rate:
                return Exponential(rate, None, 1 / repair_rate, interval, first)
    return value


def text_for(value: _Value, depth: int = 0) -> str:
    if not isinstance(value, Expression):
        return f"{value:.10g}"
    operands = ", ".join(text_for(own, depth + 1) for own in value.operands[:12]) if depth < 3 else "…"
    return "t" if value is TIME else f"{value.operator}({operands}{', …' if value.operands[12:] else ''})"
