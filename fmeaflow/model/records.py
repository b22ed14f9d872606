"""Frozen dataclasses that are quick to define.

`dataclass(frozen=True)` compiles six methods for each class. For the whole model, that would be a fifth of the time
that a command takes on a small tree.
"""

from collections.abc import Callable
from dataclasses import MISSING, FrozenInstanceError, dataclass, field, fields
from operator import attrgetter
from typing import Any, TypeVar, dataclass_transform

_Record = TypeVar("_Record")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def record(cls: type[_Record]) -> type[_Record]:
    """Make a class behave as a frozen dataclass with slots. It can have no `__post_init__`.

    >>> @record
    ... class Span:
    ...     low: int
    ...     high: int = 9
    >>> Span(1), Span(1) == Span(1, high=9)
    (Span(low=1, high=9), True)
    """
    made: Any = dataclass(slots=True, init=False, eq=False, repr=False)(cls)
    compared = attrgetter(*(each.name for each in fields(made) if each.compare))
    made.__init__ = _initialiser(made)
    made.__eq__ = lambda self, other: compared(self) == compared(other) if type(other) is made else NotImplemented
    made.__hash__ = lambda self: hash(compared(self))
    made.__repr__ = _describe
    made.__setattr__ = made.__delattr__ = _refuse_change
    made.__reduce__ = lambda self: (made, tuple(getattr(self, each.name) for each in fields(made)))
    return made  # type: ignore[no-any-return]


def _initialiser(cls: Any) -> Callable[..., None]:
    """Make an `__init__` that fills the slots directly, past the `__setattr__` that refuses."""
    all_fields = fields(cls)
    setters = [getattr(cls, each.name).__set__ for each in all_fields]
    defaults = {each.name: each.default for each in all_fields}
    without_default = [each for each in all_fields if each.default is MISSING]

    def initialise(self: object, *in_order: object, **by_name: object) -> None:
        values = defaults | by_name
        if in_order:
            values.update(zip(defaults, in_order, strict=False))
        if len(values) > len(defaults) or len(in_order) > len(defaults):
            raise TypeError(f"{type(self).__name__} has only the fields {', '.join(defaults)}")
        for each in without_default:
            if values[each.name] is MISSING:
                if each.default_factory is MISSING:
                    raise TypeError(f"{type(self).__name__} needs its field {each.name}")
                values[each.name] = each.default_factory()
        for fill, value in zip(setters, values.values(), strict=True):
            fill(self, value)

    return initialise


def _describe(self: Any) -> str:
    shown = ", ".join(f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({shown})"


def _refuse_change(_self: object, name: str, *_value: object) -> None:
    raise FrozenInstanceError(f"cannot change the field {name!r}")
