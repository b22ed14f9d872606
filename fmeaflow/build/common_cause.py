"""Common-cause groups: each member becomes an OR over the events that fail it alone or with others."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from fmeaflow.build.names import Names
from fmeaflow.model.finding import Findings, listing
from fmeaflow.model.law import Exponential, Fixed, Law, Lifetime, Share
from fmeaflow.model.study import CommonCause
from fmeaflow.model.tree import Event, EventKind, Gate, GateKind, Node, Part

_MOST_EVENTS = 1100
_SUM_TOLERANCE = 1e-3


def shares(model: str, factors: Sequence[float], size: int) -> dict[int, float]:
    """For each number of members, the share of one member's failures that is one event failing that many.

    >>> shares("MGL", [0.2, 0.1], 3)
    {1: 0.8, 2: 0.09000000000000001, 3: 0.020000000000000004}
    """
    if model == "beta":
        return {1: 1 - factors[0], size: factors[0]}
    if model == "phi":
        return dict(enumerate(factors, 1))
    if model == "MGL":
        onward = [*factors, 0.0]
        return {
            k: math.prod(factors[: k - 1]) * (1 - onward[k - 1]) / math.comb(size - 1, k - 1)
            for k in range(1, len(onward) + 1)
        }
    total = sum(k * alpha for k, alpha in enumerate(factors, 1))
    return {k: k * alpha / total / math.comb(size - 1, k - 1) for k, alpha in enumerate(factors, 1)}


def expand_groups(
    groups: Sequence[CommonCause], nodes: dict[str, Node], names: Names, findings: Findings
) -> dict[str, tuple[str, ...]]:
    """Changes the nodes, and gives the members that each new event fails."""
    made: dict[str, tuple[str, ...]] = {}
    grouped: dict[str, str] = {}
    for group in groups:
        keys = names.resolve_all(group.members)
        members = [node for key in keys if isinstance(node := nodes[key], Event) and node.kind is not EventKind.HOUSE]
        if len(keys) < len({member.id for member in group.members}):
            continue
        if problem := _problem(group, keys, members, grouped):
            findings.error("bad-common-cause", group.place, f"The group {group.id} {problem[0]}.", problem[1])
            continue
        grouped.update(dict.fromkeys(keys, group.id))
        inputs: dict[str, list[str]] = {key: [] for key in keys}
        for size, share in shares(group.model, group.factors, len(keys)).items():
            for failed in combinations(members, size):
                event = _event(group, failed, share, names)
                nodes[event.id], made[event.id] = event, tuple(member.id for member in failed)
                for member in failed:
                    inputs[member.id].append(event.id)
        for member in members:
            nodes[member.id] = Gate(
                member.id, GateKind.OR, tuple(inputs[member.id]), member.label, 0, member.part, member.place, parts=1
            )
    return made


def _problem(
    group: CommonCause, keys: list[str], members: list[Event], grouped: dict[str, str]
) -> tuple[str, str] | None:
    size, factors = len(keys), group.factors
    most = {"beta": 1, "MGL": size - 1}.get(group.model, size)
    if taken := [key for key in keys if key in grouped]:
        return f"holds {taken[0]}, which is in {grouped[taken[0]]} already", "Put each event in one group only."
    if len(members) < size:
        return "holds a gate or a house event", "List basic events only."
    if size < 2:
        return "has fewer than two members", "List at least two IDs."
    if not all(_are_alike(member.law, members[0].law) for member in members):
        return (
            "has members with different quantities",
            "The models assume like parts: give each member the same figures.",
        )
    if not 0 < len(factors) <= most or not all(0 <= factor <= 1 for factor in factors):
        return (
            f"has {size} members, so its {group.model} model takes up to {most} factors from 0 to 1",
            "Correct the factors.",
        )
    if group.model in ("alpha", "phi") and abs(sum(factors) - 1) > _SUM_TOLERANCE:
        return (
            f"has factors that add up to {sum(factors):g}, not 1",
            "Give one for each number of failed members, from one up.",
        )
    if sum(math.comb(size, k) for k in shares(group.model, factors, size)) > max(_MOST_EVENTS, size + 1):
        return f"would make more than {_MOST_EVENTS:,} events", "Use the beta model, or fewer factors."
    return None


def _are_alike(first: Law | None, second: Law | None) -> bool:
    if isinstance(first, Exponential) and isinstance(second, Exponential):
        return (
            math.isclose(first.rate_per_hour, second.rate_per_hour)
            and replace(first, rate_per_hour=second.rate_per_hour) == second
        )
    return first == second


def _event(group: CommonCause, failed: Sequence[Event], share: float, names: Names) -> Event:
    first, law = failed[0], failed[0].law
    if isinstance(law, Fixed):
        law = Fixed(law.probability * share)
    elif isinstance(law, Exponential) and not group.splits_probability:
        law = replace(law, rate_per_hour=law.rate_per_hour * share)
    elif isinstance(law, Lifetime) and not group.splits_probability:
        law = replace(law, hazard_factor=law.hazard_factor * share)
    elif law:
        law = Share(law, share)
    ids = [member.id for member in failed]
    return replace(
        first,
        id=names.fresh(f"CCF[{' '.join(ids)}]"),
        label=f"Common cause {group.id} fails {listing(ids)}" if ids[1:] else f"{first.label or first.id}, on its own",
        law=law,
        part=Part.DIAGNOSIS if all(member.part is Part.DIAGNOSIS for member in failed) else Part.ORIGINAL,
        datum=f"Common cause {group.id}",
    )
