"""One tree's results, with a finding for everything that limits them."""

from fmeaflow.compare.options import Options
from fmeaflow.engine.static.frequency import check_frequency
from fmeaflow.engine.static.solver import StaticSolver
from fmeaflow.model.finding import Findings, counted, listing
from fmeaflow.model.quantity import Measure
from fmeaflow.model.solution import TreeResult
from fmeaflow.model.tree import Event


def tree_result(solver: StaticSolver, options: Options, findings: Findings, has_value: bool = True) -> TreeResult:
    """`has_value` is false for the later stages of a tree that has no numbers of its own."""
    tree = solver.tree
    has_value = has_value and solver.has_numbers
    complete = is_complete(solver, findings) and has_value
    with_cut_sets = "cut-sets" in options.compute
    by_order = {
        order: count
        for order, count in (solver.cut_sets.count_by_order() if with_cut_sets else {}).items()
        if options.max_order is None or order <= options.max_order
    }
    result = TreeResult(
        tree=tree,
        value=solver.value if has_value else None,
        complete=complete,
        unquantified=tuple(solver.unquantified),
        cut_set_count=sum(by_order.values()) if with_cut_sets else None,
        cut_sets_by_order=by_order,
        cut_sets=tuple(solver.most_probable(options.listed_cut_sets, options.max_order)) if with_cut_sets else (),
        single_points=tuple(solver.single_points()) if with_cut_sets else (),
        importance=solver.importance() if has_value and "importance" in options.compute else {},
        node_values=solver.node_values() if options.gate_values else {},
    )
    if with_cut_sets and tree.has_negation:
        findings.note(
            "negation",
            "",
            "A tree holds negations. Its cut sets drop the negated events, so they overstate, and a "
            "Fussell-Vesely importance can exceed 1. The value of the top event stays exact.",
        )
    if not solver.ranking_is_proven:
        findings.note(
            "cut-set-ranking",
            "",
            f"The cut sets listed for {tree.top} are the most frequent of those examined; others may exceed them.",
        )
    if result.value and any(measures.fussell_vesely is None for measures in result.importance.values()):
        findings.note(
            "fussell-vesely-omitted",
            "",
            f"Fussell-Vesely importance is left out for some events of {tree.top}: it needs too large a diagram.",
            "Use criticality importance, which is exact and close to it when events are rare.",
        )
    return result


def is_complete(solver: StaticSolver, findings: Findings) -> bool:
    has_every_frequency = solver.measure is not Measure.FREQUENCY or check_frequency(
        solver.tree, solver.cut_sets, findings
    )
    return has_every_frequency and not solver.unquantified


def report_missing_data(results: list[TreeResult], findings: Findings) -> None:
    """One finding for the rates that have no time, and one for the rows that have no quantity."""
    missing = {
        key: node
        for result in results
        for key in result.unquantified
        if isinstance(node := result.tree.nodes[key], Event)
    }
    timeless = [event for event in missing.values() if event.law]
    blank = [event for event in missing.values() if not event.law]
    if timeless:
        findings.warn(
            "no-mission-time",
            timeless[0].place,
            f"There is no mission or exposure time, so there is no probability for {counted(len(timeless), 'rate')}: "
            f"{listing([event.id for event in timeless], 40)}.",
            "Give a Mission time on the Study sheet or with --time, or set Measure to frequency.",
        )
    if blank and any(result.value is not None for result in results):
        findings.warn(
            "incomplete",
            blank[0].place,
            f"The result is incomplete. It leaves out {counted(len(blank), 'event')} with no quantity: "
            f"{listing([event.id for event in blank], 40)}.",
            "Give each a Probability, a Failure rate, an MTBF or a λb.",
        )
    elif blank and not timeless:
        findings.note(
            "qualitative",
            blank[0].place.sheet,
            "No row has a failure rate or a probability, so the analysis is qualitative.",
            "Add quantities, or name an Occurrence table to estimate them from the ratings.",
        )
