"""A model's definitions, and which of them a name means from where it stands."""

from collections.abc import Iterable
from typing import NamedTuple

from fmeaflow.exchange.mef.document import Element
from fmeaflow.model.finding import Findings

_KINDS = {
    "define-gate": "gate",
    "define-basic-event": "basic-event",
    "define-house-event": "house-event",
    "define-parameter": "parameter",
}
_NOT_SUPPORTED = {
    "define-event-tree": "Event trees",
    "define-initiating-event": "Initiating events of event trees",
    "define-rule": "Rules of event trees",
    "define-consequence": "Consequences of event trees",
    "define-substitution": "Substitutions",
    "define-alignment": "Alignments",
    "define-extern-library": "External libraries",
    "define-extern-function": "External functions",
}


class Definition(NamedTuple):
    """A public definition's ID is its name, and a private one's its whole path. `scope` starts with the fault tree."""

    id: str
    kind: str
    element: Element
    scope: tuple[str, ...]


class Scopes:
    """Parameters have names of their own, apart from those of gates and events."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._known: dict[tuple[bool, str], Definition] = {}
        self.definitions: list[Definition] = []
        self.groups: list[Definition] = []

    def collect(self, elements: Iterable[Element], scope: tuple[str, ...] = (), is_private: bool = False) -> None:
        for element in elements:
            tag = element.tag
            role = element.attributes.get("role")
            own_private = role == "private" if role else is_private
            if tag in _KINDS:
                self._define(_KINDS[tag], element, scope, own_private)
            elif tag == "model-data":
                self.collect(element.content)
            elif tag in ("define-fault-tree", "define-component"):
                self.collect(element.content, (*scope, element.name), own_private)
            elif tag == "define-CCF-group":
                self.groups.append(Definition(element.name, "group", element, scope))
            else:
                what = f"{_NOT_SUPPORTED[tag]} (<{tag}>) are" if tag in _NOT_SUPPORTED else f"<{tag}> is"
                self._findings.error(
                    "unsupported",
                    element.place,
                    f"{what} not supported.",
                    "Remove that from a copy of the model. Fault trees, parameters and common-cause groups are read.",
                )

    def _define(self, kind: str, element: Element, scope: tuple[str, ...], is_private: bool) -> Definition:
        name = element.name
        path = ".".join((*scope, name))
        definition = Definition(path if is_private else name, kind, element, scope)
        earlier = self._known.get((kind == "parameter", definition.id)) or self._known.get((kind == "parameter", path))
        if not name:
            self._findings.error("missing-value", element.place, f"This <{element.tag}> has no name.", "Give it one.")
        elif earlier:
            self._findings.error(
                "duplicate-id",
                element.place,
                f'"{name}" is already defined at {earlier.element.place}.',
                "Rename or remove one of the two.",
            )
        else:
            self._known[kind == "parameter", definition.id] = self._known[kind == "parameter", path] = definition
            self.definitions.append(definition)
        return definition

    def member(self, reference: Element, scope: tuple[str, ...]) -> Definition:
        """A common-cause group defines its members, unless they are defined already."""
        return self._find(False, reference.name, scope) or self._define("basic-event", reference, scope, False)

    def _find(self, is_parameter: bool, name: str, scope: tuple[str, ...]) -> Definition | None:
        return self._known.get((is_parameter, ".".join((*scope, name)))) or self._known.get((is_parameter, name))

    def resolve(self, reference: Element, scope: tuple[str, ...]) -> Definition | None:
        kind = reference.attributes.get("type", "event") if reference.tag == "event" else reference.tag
        found = self._find(kind == "parameter", reference.name, scope)
        if found and kind in ("event", found.kind):
            return found
        message = f'No {kind.replace("-", " ")} is named "{reference.name}"' + (
            f"; that is a {found.kind.replace('-', ' ')}." if found else "."
        )
        self._findings.error(
            "unknown-id", reference.place, message, "Correct the name, or also give the file that defines it."
        )
        return None
