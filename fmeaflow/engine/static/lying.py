"""Which failures that have only a rate lie failed in a frequency, and which pass at once and recur."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from fmeaflow.engine.laws import as_equivalent_rate, depends_on_time, down_hours
from fmeaflow.engine.static.measure import chance_of, value_in, with_rate
from fmeaflow.engine.static.passes import Chance
from fmeaflow.engine.static.structure import IMPOSSIBLE, Structure
from fmeaflow.model.law import Exponential, Onset
from fmeaflow.model.quantity import Measure
from fmeaflow.model.tree import Event, FaultTree


def lying_laws(
    tree: FaultTree, structure: Structure, chances: Mapping[str, Chance], mission_hours: float | None
) -> dict[str, Exponential]:
    """The new laws of the failures that lie. `chances` are those with every such failure passing.

    A failure lies if it must meet another. If it can also set off the top event by passing, it does whichever gives the
    higher frequency.
    """
    laws = laws_if_all_lie(tree)
    if not laws:
        return laws
    chances = {**chances, **_lifetimes_as_rates(tree, chances, mission_hours)}
    effects = _effects(structure, chances, laws)
    lying = {key: law for key, law in laws.items() if effects[key].real <= 0}
    if lying and len(lying) < len(laws):
        changed = {key: chance_of(law, Measure.FREQUENCY, mission_hours) or IMPOSSIBLE for key, law in lying.items()}
        effects = _effects(structure, {**chances, **changed}, laws)
    for key, law in laws.items():
        # Lying, it enables the failures that come after it. Passing, it can come again itself.
        if value_in(Measure.FREQUENCY, effects[key]) > law.rate_per_hour * effects[key].real:
            lying[key] = law
    return lying


def laws_if_all_lie(tree: FaultTree) -> dict[str, Exponential]:
    """The new laws of all failures that pass so far, and that can meet another failure by lying."""
    meeting = _meeting_another_failure(tree)
    return {
        event.id: replace(event.law, lies=True)
        for event in tree.events
        if event.id in meeting and isinstance(event.law, Exponential) and not (down_hours(event.law) or event.law.lies)
    }


def _lifetimes_as_rates(
    tree: FaultTree, chances: Mapping[str, Chance], mission_hours: float | None
) -> dict[str, Chance]:
    """Give each lifetime the constant rate with its probability, so that it can be weighed against the other rates."""
    with_rates = {}
    for event in tree.events:
        if (
            mission_hours
            and event.id in chances
            and depends_on_time(event.law)
            and not isinstance(event.law, Exponential)
        ):
            failed, working = chances[event.id].true, chances[event.id].false
            if failed < 1:
                with_rates[event.id] = with_rate(failed, working, as_equivalent_rate(failed, mission_hours) * working)
    return with_rates


def _effects(structure: Structure, chances: Mapping[str, Chance], keys: Iterable[str]) -> dict[str, complex]:
    """How much each event raises the top event's probability (the real part) and its frequency."""
    conditionals = structure.conditionals(structure.evaluate(chances))
    effects = {key: conditionals[node].difference for node, key in structure.event_ids.items()}
    return {key: effects.get(key, 0j) for key in keys}


def _meeting_another_failure(tree: FaultTree) -> set[str]:
    """The nodes under a gate that needs them together with another input that can set it off."""
    can_occur: set[str] = set()
    for node in tree.nodes.values():
        if _can_be_last(node) if isinstance(node, Event) else not can_occur.isdisjoint(node.inputs):
            can_occur.add(node.id)
    meeting: set[str] = set()
    for gate in reversed(tree.gates):
        if gate.id in meeting or (not gate.acts_as_or and len(can_occur.intersection(gate.inputs)) > 1):
            meeting.update(gate.inputs)
    return meeting


def _can_be_last(event: Event) -> bool:
    """Whether an event can be the one that sets off the top event."""
    if isinstance(event.law, Exponential):
        return event.law.onset is not Onset.NEVER
    return depends_on_time(event.law)
