"""A tree's probability by simulation, with a 95 % interval.

Runs go in batches whose size and seeds depend on the tree alone, so the result does not depend on who runs them.
"""

import math
import os
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy

from fmeaflow.engine.dynamic.runs import Missions
from fmeaflow.engine.dynamic.samplers import CutSetMixture, Scaled
from fmeaflow.engine.static.cut_sets import CutSets
from fmeaflow.model.progress import report_progress
from fmeaflow.model.solution import Simulation

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

_Result = TypeVar("_Result")
_Z = 1.959964
_CELLS_IN_A_BATCH = 2**22
_MAX_RUNS_IN_A_BATCH = 25_000
_MAX_CUT_SET_NODES = 50_000
_PILOT_RUNS = 1000
_MAX_PILOTS = 30
_MIN_PILOT_HITS = 10
_MAX_PILOT_HITS = 100
# The upper part of the band gives the smaller variance.
_WANTED_HITS = 60
_MAX_IN_FLIGHT = 256
_MAIN, _PILOT, _LIFETIME = range(3)


class Sampling(NamedTuple):
    """How to simulate: the name of the sampler, the number of runs, the seed, and who runs the batches."""

    sampler: str
    samples: int
    seed: int
    executor: "Executor | None"


class _Tally(NamedTuple):
    """The sums over one batch of runs. A hit is a run in which the top event occurs."""

    hits: int
    total: float
    squares: float
    variance: float
    contested: frozenset[str]


def simulate(missions: Missions, cut_sets: CutSets | None, sampling: Sampling, ceiling: float) -> Simulation:
    """Estimate the probability of the top event.

    `cut_sets` and `ceiling` are the cut sets of the static over-approximation, and its probability.
    """
    name, sampler = _choose_sampler(missions, cut_sets, sampling)
    size = len(missions.events)
    if isinstance(sampler, CutSetMixture):
        if not sampler.total:
            return Simulation(0.0, (0.0, 0.0), name, 0, sampling.seed, 0, 0.0, ())
        size += sum(map(len, sampler.sums.values()))
        max_weight = sampler.total
    else:
        max_weight = math.inf if sampler.log_d else 1.0
    tallies = list(_in_batches(partial(_tally, missions, sampler), _MAIN, sampling, size))
    runs = sampling.samples
    hits = sum(tally.hits for tally in tallies)
    total = math.fsum(tally.total for tally in tallies)
    squares = math.fsum(tally.squares for tally in tallies)
    variance = math.fsum(tally.variance for tally in tallies)
    contested = tuple(sorted(frozenset().union(*(tally.contested for tally in tallies))))
    # No run weighs more than `max_weight`, so what the runs have not met is at most this much.
    unseen = max_weight * -math.expm1(math.log(0.05) / runs)
    if not total:
        return Simulation(None, (0.0, min(unseen, ceiling)), name, runs, sampling.seed, 0, 0.0, contested)
    value = total / runs
    interval = _score_interval(value, _Z * math.sqrt(variance) / total, unseen)
    return Simulation(min(value, 1.0), interval, name, runs, sampling.seed, hits, total**2 / squares, contested)


def _score_interval(value: float, relative_spread: float, unseen: float) -> tuple[float, float]:
    """An interval that leans upward, as it should when hits are few, and has room for what no run has met."""
    stretch = 1 + relative_spread**2 / 2 + relative_spread * math.sqrt(1 + relative_spread**2 / 4)
    margin = unseen if math.isfinite(unseen) else 0.0
    low = min(value / stretch, max(value - margin, value / 40))
    high = max(value * stretch, value + margin)
    return min(low, 1.0), min(high, 1.0)


def simulate_lifetime(missions: Missions, sampling: Sampling) -> tuple[float, float]:
    """The mean time to failure, and half its 95 % interval. It is infinite if any run never fails."""
    parts = list(_in_batches(partial(_lifetimes, missions), _LIFETIME, sampling, len(missions.events)))
    mean, square = (math.fsum(sums[field] for sums in parts) / sampling.samples for field in (0, 1))
    return mean, 0.0 if math.isinf(mean) else _Z * math.sqrt(max(square - mean**2, 0) / sampling.samples)


def _choose_sampler(
    missions: Missions, cut_sets: CutSets | None, sampling: Sampling
) -> tuple[str, Scaled | CutSetMixture]:
    """The sampler that was asked for, or else the best that fits the tree; and its name."""
    if sampling.sampler == "scaled":
        return "scaled", _tune_scaling(missions, sampling.seed)
    if (
        sampling.sampler != "plain"
        and cut_sets
        and sum(len(family.level) for family in cut_sets.families.values()) <= _MAX_CUT_SET_NODES
    ):
        mixture = CutSetMixture(cut_sets, missions.rows, missions.chances, missions.hazards)
        # Its weights are at most its total, so below 1 it cannot do worse than plain sampling.
        if mixture.total < 1 or sampling.sampler == "cut-set":
            return "cut-set", mixture
    return "plain", Scaled(missions.hazards, 0.0)


def _tune_scaling(missions: Missions, seed: int) -> Scaled:
    """Searches for a D at which the hits of a pilot run lie in the band."""
    tried: dict[float, int] = {}
    log_d = 0.0
    too_low, too_high = 1e-4, 30.0
    for pilot in range(_MAX_PILOTS):
        hits = tried[log_d] = _tally(missions, Scaled(missions.hazards, log_d), (seed, _PILOT, pilot), _PILOT_RUNS).hits
        if hits >= _WANTED_HITS and (hits <= _MAX_PILOT_HITS or not log_d):
            return Scaled(missions.hazards, log_d)
        if hits < _WANTED_HITS:
            too_low = max(too_low, log_d)
        else:
            too_high = log_d
        log_d = math.sqrt(too_low * too_high)
    in_band = [candidate for candidate, hits in tried.items() if _MIN_PILOT_HITS <= hits <= _MAX_PILOT_HITS]
    return Scaled(missions.hazards, min(in_band, default=max(tried, key=tried.__getitem__)))


def _tally(missions: Missions, sampler: Scaled | CutSetMixture, seed: tuple[int, ...], runs: int) -> _Tally:
    """Play one batch of runs, and sum their weights."""
    budgets, weights = sampler.draw(numpy.random.default_rng(seed), runs)
    times, contested = missions.failure_times(budgets, missions.mission_hours or 0.0)
    is_hit = numpy.isfinite(times)
    scores = numpy.where(is_hit, weights, 0.0)
    # The variance comes from pairs of runs, since each pair shares a stratum.
    differences = scores[: runs - runs % 2 : 2] - scores[1::2]
    variance = float((differences**2).sum() + runs % 2 * scores[-1] ** 2)
    return _Tally(int(is_hit.sum()), float(scores.sum()), float((scores**2).sum()), variance, frozenset(contested))


def _lifetimes(missions: Missions, seed: tuple[int, ...], runs: int) -> tuple[float, float]:
    """Play one batch of runs until each fails. Gives the sum of the times, and of their squares."""
    budgets = numpy.random.default_rng(seed).standard_exponential((len(missions.events), runs))
    times = missions.failure_times(budgets, math.inf)[0]
    return float(times.sum()), float((times**2).sum())


def _in_batches(
    work: Callable[[tuple[int, ...], int], _Result], stream: int, sampling: Sampling, size: int
) -> Iterator[_Result]:
    """Run `work` on each batch, and give the results in order. `size` is how many numbers a run needs."""
    from concurrent.futures import ThreadPoolExecutor

    runs = sampling.samples
    batch = 2 * max(min(_CELLS_IN_A_BATCH // size, _MAX_RUNS_IN_A_BATCH) // 2, 32)
    starts = range(0, runs, batch)
    pending: deque[Future[_Result]] = deque()
    # numpy does the work outside the interpreter's lock, and threads need no guard in a caller's script.
    with nullcontext(sampling.executor) if sampling.executor else ThreadPoolExecutor(os.cpu_count()) as executor:
        try:
            for done in range(len(starts)):
                for index in range(done + len(pending), min(done + _MAX_IN_FLIGHT, len(starts))):
                    pending.append(
                        executor.submit(work, (sampling.seed, stream, index), min(batch, runs - starts[index]))
                    )
                report_progress("Simulating", starts[done], runs)
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()
