"""What to compute."""

from typing import NamedTuple

COMPUTABLE = ("value", "cut-sets", "importance", "mttf", "path-sets")
METHODS = ("auto", "exact", "rare-event", "mcub")
SWITCHOVERS = ("exact", "approximate")


class Options(NamedTuple):
    """`for_report` adds what only a report shows: the value of every gate, and the curve over time."""

    compute: frozenset[str] = frozenset(COMPUTABLE)
    top: str | None = None
    max_order: int | None = None
    method: str = "auto"
    samples: int | None = None
    seed: int = 0
    switchover: str = "exact"
    for_report: bool = True
    listed_cut_sets: int = 100
