"""Frozen dataclasses that take half the time to define, which every command pays for as it starts."""

from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

_Record = TypeVar("_Record")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def record(cls: type[_Record]) -> type[_Record]:
    """Make a frozen dataclass with slots. Its `==`, `hash` and `repr` are not compiled anew for each class.

    >>> @record
    ... class Span:
    ...     low: int
    ...     high: int = 9
    >>> Span(1), Span(1) == Span(1, 9), Span(1) == (1, 9), len({Span(1), Span(1), Span(2)})
    (Span(low=1, high=9), True, False, 2)
    """
    made: Any = dataclass(frozen=True, slots=True, eq=False, repr=False)(cls)
    values = attrgetter(*(each.name for each in fields(made) if each.compare))
    made.__eq__ = lambda self, other: values(self) == values(other) if type(other) is type(self) else NotImplemented
    made.__hash__ = lambda self: hash(values(self))
    made.__repr__ = _describe
    return made  # type: ignore[no-any-return]


def _describe(self: Any) -> str:
    shown = ", ".join(f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({shown})"
