"""Frozen dataclasses that are quick to define.

`dataclass(frozen=True)` compiles six methods for each class. For the whole model, that would be a fifth of the time
that a command takes on a small tree. Here only `__init__` is compiled, since a large study calls it so often.
"""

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


def _initialiser(cls: Any) -> Any:
    """Compile an `__init__` that fills the slots directly, past the `__setattr__` that refuses."""
    names: dict[str, Any] = {}
    parameters, lines = [], []
    for each in fields(cls):
        name, has_factory = each.name, each.default_factory is not MISSING
        names[f"_set_{name}"] = getattr(cls, name).__set__
        names[f"_default_{name}"] = each.default_factory if has_factory else each.default
        parameters.append(name if each.default is MISSING and not has_factory else f"{name}=_default_{name}")
        value = f"{name}() if {name} is _default_{name} else {name}" if has_factory else name
        lines.append(f"    _set_{name}(self, {value})\n")
    exec(f"def __init__(self, {', '.join(parameters)}):\n{''.join(lines)}", names)
    return names["__init__"]


def _describe(self: Any) -> str:
    shown = ", ".join(f"{each.name}={getattr(self, each.name)!r}" for each in fields(self) if each.repr)
    return f"{type(self).__qualname__}({shown})"


def _refuse_change(_self: object, name: str, *_value: object) -> None:
    raise FrozenInstanceError(f"cannot change the field {name!r}")
