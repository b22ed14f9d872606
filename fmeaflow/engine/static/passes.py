"""Passes over a finished diagram. A probability is carried with its complement, so nothing is subtracted."""

import math
from array import array
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, cast

from fmeaflow.engine.static import kernels
from fmeaflow.engine.static.diagram import Bdd, Zbdd
from fmeaflow.model.progress import report_progress


class Chance(NamedTuple):
    """A probability and its complement. In a frequency study the imaginary parts carry the rate.

    They may also be arrays, of times or of samples.
    """

    true: Any
    false: Any

    def negated(self) -> "Chance":
        return Chance(self.false, self.true)


class Conditional(NamedTuple):
    """A function's chance given that one variable is true, and false; and the difference of the two."""

    if_true: Chance
    if_false: Chance
    difference: complex


def _is_compiled(diagram: Bdd | Zbdd, numbers: Sequence[Any]) -> bool:
    """Whether to run a pass as machine code: for a diagram that was built so, with plain numbers."""
    return isinstance(diagram.level, array) and all(type(number) is float for number in numbers)


def _run(kernel: Callable[..., int], is_compiled: bool, *arguments: Any) -> None:
    """Run a kernel as machine code or as Python."""
    if is_compiled:
        from fmeaflow.engine.native.loader import compiled

        compiled(kernel)(*(array("d", argument) if isinstance(argument, list) else argument for argument in arguments))
    else:
        kernel(*arguments)


def _zeros(count: int, is_compiled: bool) -> Any:
    return array("d", [0.0]) * count if is_compiled else [0.0] * count


def edge_values(bdd: Bdd, chances: Sequence[Chance]) -> Sequence[Any]:
    """The probability of every edge, given the chance of each level's variable."""
    true, false = [chance[0] for chance in chances], [chance[1] for chance in chances]
    is_compiled = _is_compiled(bdd, true)
    values = _zeros(2 * len(bdd.level), is_compiled)
    _run(kernels.fill_values, is_compiled, *bdd[:3], len(bdd.level), true, false, values)
    return cast(Sequence[Any], values)


def root_chance(bdd: Bdd, chances: Sequence[Chance]) -> Chance:
    """The chance of the first root."""
    values = edge_values(bdd, chances)
    return Chance(values[bdd.roots[0]], values[bdd.roots[0] ^ 1])


def cases_for(bdd: Bdd, chances: Sequence[Chance]) -> Any:
    """The chances by case, side and level, if they are arrays and the diagram is too large to take all at once."""
    if not isinstance(bdd.level, array) or not any(getattr(chance[0], "ndim", 0) for chance in chances):
        return None
    import numpy

    numbers = numpy.array(numpy.broadcast_arrays(*(chance[side] for side in (0, 1) for chance in chances)))
    return numpy.ascontiguousarray(numbers.T).reshape(-1, 2, len(chances))


def case_by_case(bdd: Bdd, cases: Any) -> Chance:
    """The chance of the first root in each of the cases that `cases_for` gives."""
    import numpy

    root, is_compiled = bdd.roots[0], cases.dtype == float
    values = _zeros(2 * len(bdd.level), is_compiled)
    results: list[tuple[Any, Any]] = []
    for done, case in enumerate(cases):
        report_progress("Evaluating the tree", done, len(cases))
        # Late in a search for the MTTF, every event is certain.
        if not done or (case != cases[done - 1]).any():
            true, false = case if is_compiled else case.tolist()
            _run(kernels.fill_values, is_compiled, *bdd[:3], len(bdd.level), true, false, values)
        results.append((values[root], values[root ^ 1]))
    return Chance(*numpy.array(results).T)


def conditionals(bdd: Bdd, chances: Sequence[Chance]) -> list[Conditional]:
    """The first root conditioned on each variable in turn, from one backward pass."""
    true, false = [chance.true for chance in chances], [chance.false for chance in chances]
    is_compiled = _is_compiled(bdd, true)
    levels = len(chances)
    values = edge_values(bdd, chances)
    errors, reach, skipped, sums = (_zeros(n, is_compiled) for n in (len(values), len(values), 4 * levels, 5 * levels))
    numbers = (true, false, values, errors)
    _run(kernels.fill_errors, is_compiled, *bdd[:3], len(bdd.level), *numbers)
    _run(kernels.fill_conditionals, is_compiled, *bdd[:3], bdd.roots[0], levels, *numbers, reach, skipped, sums)
    return [
        Conditional(Chance(*sums[i : i + 2]), Chance(*sums[i + 2 : i + 4]), sums[i + 4])
        for i in range(0, 5 * levels, 5)
    ]


def sum_of_products(family: Zbdd, weights: list[Any]) -> Any:
    """The sum, over a family's sets, of the product of their weights."""
    is_compiled = _is_compiled(family, weights)
    sums = _zeros(len(family.level), is_compiled)
    _run(kernels.fill_sums, is_compiled, *family[:3], len(family.level), weights, sums)
    return sums[family.root]


def least_sums(family: Zbdd, weights: list[float]) -> Sequence[float]:
    """For each node, the least sum of weights over its sets."""
    is_compiled = _is_compiled(family, weights)
    least = _zeros(len(family.level), is_compiled)
    least[0] = math.inf
    _run(kernels.fill_least, is_compiled, *family[:3], len(family.level), weights, least)
    return cast(Sequence[float], least)
