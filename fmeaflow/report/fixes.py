"""What to fix first."""

from typing import NamedTuple

from fmeaflow.model.results import Analysis, TopEventResult
from fmeaflow.model.tree import Event, EventKind, Part
from fmeaflow.report.figures import TIE, figure, percent, plain
from fmeaflow.report.summary import harmful_monitors

_MOST_FIXES = 4


class Fix(NamedTuple):
    id: str
    what: str
    why: str


def fixes_of(analysis: Analysis) -> list[Fix]:
    """Monitors that do harm; then the largest contributors, taking each top event in turn."""
    fixes = {
        f"monitor {entry.monitor.id}": Fix(
            entry.monitor.id,
            f"Redesign or remove {entry.monitor.name or 'this monitor'}",
            f"without it, the MTTF is {figure(entry.mttfs[0])}{TIE}h"
            if entry.mttfs and entry.mttfs[1] < entry.mttfs[0]
            else f"adds {figure(entry.added)} to {entry.top_event}, removes {figure(entry.removed)}",
        )
        for entry in harmful_monitors(analysis)[:2]
    }
    missed = {target.event for target in analysis.targets if target.met is False}
    tops = sorted(analysis.top_events, key=lambda top: top.id not in missed)
    contributors = [_contributors(top) for top in tops]
    for rank in range(_MOST_FIXES):
        for fix in (own[rank] for own in contributors if rank < len(own)):
            fixes.setdefault(fix.id, fix)
    if not fixes:
        for result in analysis.fmea.ranked[: _MOST_FIXES + 1]:
            priority = f", priority {result.action_priority}" if result.action_priority else ""
            after = f"; {plain(result.revised_rpn)} after actions" if result.revised_rpn is not None else ""
            fixes[result.row.id] = Fix(result.row.id, result.row.label, f"RPN {plain(result.rpn)}{priority}{after}")
        return list(fixes.values())
    return list(fixes.values())[:_MOST_FIXES]


def _contributors(top: TopEventResult) -> list[Fix]:
    fixes: list[Fix] = []
    for key, measures in top.final.importance.items():
        event = top.final.tree.nodes[key]
        if len(fixes) == _MOST_FIXES or not measures.criticality or measures.criticality < 0:
            break
        if isinstance(event, Event) and event.part is not Part.MONITOR and event.kind is not EventKind.CONDITION:
            fixes.append(Fix(key, event.label, f"without it, {top.id} falls by {percent(measures.criticality)}"))
    return fixes
