"""Writing a study, or the trees of one of its stages, in another form."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from fmeaflow.analysis.options import Options
from fmeaflow.analysis.planning import plan_of
from fmeaflow.analysis.study import analyse_study
from fmeaflow.api.analyze import with_mission_time
from fmeaflow.api.backups import write_with_backups
from fmeaflow.api.choices import require_choice
from fmeaflow.api.libraries import needing_libraries
from fmeaflow.api.load import (
    ReadingOptions,
    Source,
    is_galileo,
    is_open_psa,
    load,
    paths_of,
    raise_errors,
    read_workbook,
)
from fmeaflow.files import refuse_overwriting_inputs
from fmeaflow.model.finding import Finding, Findings, InputError, OutputError
from fmeaflow.model.study import Stage, Study
from fmeaflow.model.text import listing
from fmeaflow.synthesis.stages import Stages

_SUFFIXES = (".xml", ".dft", ".svg", ".png", ".xlsx")


@needing_libraries()
def export(
    source: Source,
    path: str | os.PathLike[str],
    *,
    stage: str = "after",
    top: str | None = None,
    time: float | None = None,
    **reading: Unpack[ReadingOptions],
) -> tuple[Finding, ...]:
    """Write a stage's trees as Open-PSA (.xml), Galileo (.dft), .svg or .png, or the study in our layout (.xlsx).

    The input is given as for `load`. Gives the findings about the study and the export.
    Raises `InputError` or `OutputError`, and leaves the path as it was, if that cannot be done.
    """
    require_choice("stage", stage)
    output = Path(path)
    suffix = output.suffix.lower()
    if suffix not in _SUFFIXES:
        raise OutputError(f"{output} has no known extension.\n  A study can be exported as {listing(_SUFFIXES)}.")
    if suffix == ".xlsx":
        study, data = _as_workbook(source, time, reading)
    else:
        study = with_mission_time(load(source, **reading), time)
        write = _as_drawing if suffix in (".svg", ".png") else _as_model
        study, data = write(study, stage, top, suffix)
    refuse_overwriting_inputs(study.paths, [output])
    backups = Findings()
    write_with_backups({output: data}, backups)
    return (*backups, *study.findings)


def _as_workbook(source: Source, time: float | None, reading: ReadingOptions) -> tuple[Study, bytes]:
    from fmeaflow.workbook.writing.export import export_workbook

    paths = paths_of(source)
    if len(paths) > 1 or any(is_open_psa(path) or is_galileo(path) for path in paths):
        raise OutputError("Only one workbook can be exported as .xlsx.\n  For the results of a model, use report.")
    study, opened = read_workbook(paths[0] if paths else source, **reading)
    raise_errors(study)
    study = with_mission_time(study, time)
    return study, export_workbook(study, opened.tables)


def _as_model(study: Study, stage: str, top: str | None, suffix: str) -> tuple[Study, bytes]:
    from fmeaflow.exchange.trees import write_trees

    if study.curves:
        # Solving gives error rates to the monitors that leave them to a curve.
        study = analyse_study(study, Options(frozenset({"value"}), for_report=False)).study
    findings = Findings(study.findings)
    plan = plan_of(study, findings)
    stages = Stages(plan)
    top_ids = [plan.names.find(top)] if top else plan.tops
    trees = []
    for top_id in filter(None, top_ids):
        tree = stages.diagnosis_tree(top_id) if stage == "diagnosis" else stages[Stage(stage)].tree(top_id)
        if tree:
            trees.append(tree)
    if not trees:
        raise _no_such_tree(f"{stage} {top}" if top else stage)
    data = write_trees(trees, suffix, study.settings, findings)
    if findings.has_errors:
        raise InputError(findings, study.file_name)
    return replace(study, findings=tuple(findings)), data


def _as_drawing(study: Study, stage: str, top: str | None, suffix: str) -> tuple[Study, bytes]:
    from fmeaflow.report.raster import poster_as_png
    from fmeaflow.report.trees.poster import draw_poster

    analysis = analyse_study(study, Options(frozenset({"value"}), top))
    if stage == "diagnosis":
        results = [top_event.diagnosis for top_event in analysis.top_events if top_event.diagnosis]
    else:
        # A study without monitors has only the first stage.
        results = [getattr(top_event, stage) or top_event.before for top_event in analysis.top_events]
    if not results:
        raise _no_such_tree(stage)
    drawing = draw_poster(results)
    return replace(study, findings=analysis.findings), poster_as_png(drawing) if suffix == ".png" else drawing.encode()


def _no_such_tree(name: str) -> OutputError:
    return OutputError(f"The study has no {name} tree.\n  Choose another --stage or --top.")
