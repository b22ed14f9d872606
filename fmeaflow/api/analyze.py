"""From a study to its results."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from fmeaflow.analysis.options import Options
from fmeaflow.analysis.study import analyse_study
from fmeaflow.analysis.time_basis import at_mission_time
from fmeaflow.api.choices import require_choice
from fmeaflow.api.libraries import needing_libraries
from fmeaflow.api.results import Results
from fmeaflow.model.finding import finding_at
from fmeaflow.model.study import Study
from fmeaflow.model.text import by_front, msg

if TYPE_CHECKING:
    from concurrent.futures import Executor

_RECORDED_OPTIONS = ("top", "max_order", "method", "samples", "seed", "switchover", "sampler")


@needing_libraries()
def analyze(
    study: Study,
    *,
    time: float | None = None,
    top: str | None = None,
    max_order: int | None = None,
    method: str = "auto",
    samples: int | None = None,
    seed: int = 0,
    switchover: str = "exact",
    sampler: str = "auto",
    executor: "Executor | None" = None,
    compute: str | Iterable[str] | None = None,
) -> Results:
    """Solve every top event before and after diagnosis.

    `time` replaces the mission time, in hours. `top` picks one event. `max_order` limits the cut sets that
    are counted and listed, and never the value. `samples` and `seed` govern simulation and the sampling of
    uncertain data. A simulation uses `sampler`, and runs its batches on `executor`, or else on every core.
    `switchover` is "approximate" for the simpler tree of a switchover monitor.

    `compute` saves time by naming all that is wanted, such as ["value", "cut-sets"] or "value,cut-sets". It also
    skips what only a report shows, so no report or package can be written of such results.
    """
    if not isinstance(study, Study):
        raise TypeError("analyze takes the study that fmeaflow.load gives")
    options = Options(
        top=top,
        max_order=max_order,
        method=method,
        samples=samples,
        seed=seed,
        switchover=switchover,
        sampler=sampler,
        executor=executor,
    )
    if compute is not None:
        names = compute.split(",") if isinstance(compute, str) else compute
        options = options._replace(compute=frozenset(name.strip() for name in names), for_report=False)
    _check_options(options)
    analysis = analyse_study(with_mission_time(study, time), options)
    recorded = {"time": time} | {name: getattr(options, name) for name in _RECORDED_OPTIONS}
    return Results(analysis, recorded, is_partial=compute is not None)


def _check_options(options: Options) -> None:
    counts = [count for count in (options.max_order, options.samples) if count is not None]
    if any(count < 1 for count in counts) or options.seed < 0:
        raise ValueError("max_order and samples must be 1 or more, and seed 0 or more")
    for option in ("method", "switchover", "sampler"):
        require_choice(option, getattr(options, option))
    for name in options.compute:
        require_choice("compute", name)


def with_mission_time(study: Study, hours: float | None) -> Study:
    """Give the study another mission time, with a note that says so. None leaves it as it is."""
    if hours is None:
        return study
    if not 0 < hours < math.inf:
        raise ValueError("time must be a positive number of hours")
    if stated := study.settings.mission_hours:
        message = msg(
            "The mission time is set to {hours:g} h, in place of the study's {stated:g} h.", hours=hours, stated=stated
        )
    else:
        message = msg("The mission time is set to {hours:g} h.", hours=hours)
    where = by_front(terminal=msg("--time"), browser=msg("Mission time"))
    study = at_mission_time(study, float(hours))
    return replace(study, findings=(*study.findings, finding_at("note", "mission-time", where, message)))
