"""A tree as a Galileo file."""

import re
from collections.abc import Iterable

from fmeaflow.model.finding import Findings
from fmeaflow.model.law import Exponential, Fixed, Lifetime
from fmeaflow.model.tree import NEGATING_GATES, Event, FaultTree, Gate, GateKind


def write_galileo(tree: FaultTree, findings: Findings) -> bytes:
    """What the format cannot hold is an error in `findings`."""
    names = _plain_names(tree.nodes)
    lines = [f'toplevel "{names[tree.top]}";']
    nodes: list[Gate | Event] = [*reversed(tree.gates), *tree.events]
    for node in nodes:
        if isinstance(node, Gate):
            definition = " ".join([_keyword(node, findings), *(f'"{names[key]}"' for key in node.inputs)])
        else:
            definition = f"{_law(node, findings)} dorm={1.0 if node.dormancy is None else node.dormancy!r}"
        lines.append(f'"{names[node.id]}" {definition};')
    return "".join(f"{line}\n" for line in lines).encode()


def _plain_names(ids: Iterable[str]) -> dict[str, str]:
    """Other tools stumble over spaces and punctuation, even in quotes."""
    wanted = {key: re.sub(r"[^A-Za-z0-9_-]+", "_", key) for key in ids}
    names = {key: key for key, name in wanted.items() if key == name}
    taken = set(names)
    for key, name in wanted.items():
        while key not in names:
            if name not in taken:
                names[key] = name
                taken.add(name)
            name += "_"
    return names


def _keyword(gate: Gate, findings: Findings) -> str:
    if gate.kind in NEGATING_GATES:
        message = f"Galileo has no negation, and {gate.id} is a {gate.kind} gate."
        findings.error("export-limit", gate.place, message, "Export a static tree as Open-PSA, with .xml.")
    special = {
        GateKind.VOTE: f"{gate.k}of{len(gate.inputs)}",
        GateKind.PDEP: f"pdep={gate.probability!r}",
        GateKind.INHIBIT: "and",
    }
    return special.get(gate.kind, gate.kind.lower())


def _law(event: Event, findings: Findings) -> str:
    match event.law:
        case None:
            message = f"{event.id} has no quantity, and is written with a probability of 0."
            findings.warn("export-limit", event.place, message, "Give it one.")
            return "prob=0"
        case Fixed(probability):
            return f"prob={probability!r}"
        case Exponential(rate, None, None, None, _, ()):
            return f"lambda={rate!r}"
        case Lifetime("weibull", (shape, scale, 0.0), None, factor) if factor:
            return f"shape={shape!r} rate={scale / factor ** (1 / shape)!r}"
        case Lifetime("lognormal", (mu, sigma), None, 1.0):
            return f"mean={mu!r} stddev={sigma!r}"
        case Lifetime("gamma", (shape, scale), None, 1.0) if shape % 1 == 0:
            return f"lambda={1 / scale!r} phases={int(shape)}"
    message = f"Galileo cannot hold the law of {event.id}: it has no repairs, tests, phases or exposure times."
    findings.error("export-limit", event.place, message, "Export a static tree as Open-PSA, with .xml.")
    return ""
