"""What to compute."""

from dataclasses import dataclass

COMPUTABLE = ("value", "cut-sets", "importance")


@dataclass(frozen=True)
class Options:
    compute: frozenset[str] = frozenset(COMPUTABLE)
    top: str | None = None
    max_order: int | None = None
    gate_values: bool = True
    listed_cut_sets: int = 100
