"""Starting a study that follows an FMEA, and bringing it up to date."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from fmeaflow.api.bundled import check_new_workbook
from fmeaflow.api.libraries import needing_libraries
from fmeaflow.api.load import (
    ReadingOptions,
    has_errors,
    is_galileo,
    is_open_psa,
    raise_errors,
    read_bytes,
    read_workbook,
    sheet_names,
)
from fmeaflow.files import write_whole
from fmeaflow.model.finding import Finding, Findings, InputError, OutputError
from fmeaflow.workbook.grid import Sheet
from fmeaflow.workbook.linked_files import is_relative


@needing_libraries()
def start(
    source: str | os.PathLike[str], output: str | os.PathLike[str], **reading: Unpack[ReadingOptions]
) -> tuple[Finding, ...]:
    """Write a study that follows the FMEA in `source`, and holds only what that lacks. It never overwrites a file.

    From a parts list it writes a study with an FMECA of its own, with one row for each part and mode.
    The options are those of `load`, and are kept in the study. Gives the findings about the FMEA.
    Raises `InputError` if the FMEA cannot be read, and `OutputError` if the study cannot be written.
    """
    from fmeaflow.workbook.contents import Choices
    from fmeaflow.workbook.linking.link import link_rows
    from fmeaflow.workbook.linking.source import doubt_study_sheets, reading_settings
    from fmeaflow.workbook.writing.following import started_study

    fmea_path, study_path = Path(source), Path(output)
    check_new_workbook(study_path, "start")
    if is_open_psa(fmea_path) or is_galileo(fmea_path):
        raise OutputError(
            f"{fmea_path} is a fault tree, and a study starts from an FMEA.\n  For its results, use report."
        )
    study, opened = read_workbook(fmea_path, check=False, **reading)
    if opened.link:
        raise OutputError(f"{fmea_path} is a study already.\n  Name its FMEA, or bring it up to date with update.")
    if not opened.tables.fmea and not study.gates and (started := _start_from_parts(opened.sheets, study_path)):
        return started
    raise_errors(study)
    if not opened.tables.fmea:
        raise OutputError(f"{fmea_path} holds a fault tree, but no FMEA.\n  For its results, use report.")

    choices = Choices(
        None, sheet_names(reading.get("sheet", ())), reading.get("columns") or {}, reading.get("encoding")
    )
    settings = {
        "fmea_file": _way_to(fmea_path, study_path),
        "occurrence_table": reading.get("occurrence_table"),
        "rating_scale": reading.get("rating_scale"),
        **reading_settings(choices),
    }
    link = link_rows(opened.tables.fmea, None, (), (), Findings())
    findings = Findings(study.findings)
    doubt_study_sheets(opened.tables, findings)
    write_whole({study_path: started_study(link, study, settings)})
    return tuple(findings)


def _start_from_parts(sheets: Sequence[Sheet], output: Path) -> tuple[Finding, ...]:
    """Write a study from a parts list, and give the findings. There are none if the sheets are no parts list."""
    from fmeaflow.workbook.parts_list import read_parts_list
    from fmeaflow.workbook.writing.from_parts import fmeca_of_parts

    findings = Findings()
    parts = read_parts_list(sheets, findings)
    if not parts:
        return ()
    write_whole({output: fmeca_of_parts(parts, findings)})
    return tuple(findings)


@needing_libraries()
def update(
    source: str | os.PathLike[str], output: str | os.PathLike[str], *, fmea: str | os.PathLike[str] | None = None
) -> tuple[Finding, ...]:
    """Write a copy of a study, with its Rows as the FMEA now has them. It never overwrites a file.

    `fmea` is the file to follow from now on, if a new revision has another name. Gives what has changed. An error
    among those findings is left in the new study for the user to settle, such as a watched row that is gone.
    Raises `InputError` or `OutputError` if nothing can be written.
    """
    from fmeaflow.workbook.linking.changes import CHANGES
    from fmeaflow.workbook.writing.following import updated_study

    old_path, new_path = Path(source), Path(output)
    check_new_workbook(new_path, "update")
    study, opened = read_workbook(old_path, check=False, fmea_file=_way_to(Path(fmea), old_path) if fmea else None)
    if opened.link is None and not has_errors(study):
        raise OutputError(f"{old_path} follows no FMEA file.\n  To make a study that does, use start.")
    if opened.link is None or not opened.link.is_whole:
        raise InputError(study.findings, study.file_name)

    # A remedy that says to update has been followed by now.
    findings = Findings(
        finding if finding.level == "error" else replace(finding, remedy="", casts_doubt=False)
        for finding in study.findings
        if finding.code in CHANGES
    )
    has_moved = old_path.resolve().parent != new_path.resolve().parent
    data = read_bytes(old_path)
    files = opened.files_by_setting if has_moved or fmea else {}
    ways = {role: _way_to(path, new_path) for role, path in files.items()}
    write_whole({new_path: updated_study(data, opened.link, study, ways, findings)})
    return tuple(findings)


def _way_to(target: Path, study: Path) -> str:
    """Give the path by which a study names another file."""
    try:
        way = Path(os.path.relpath(target.absolute().parent.resolve() / target.name, study.resolve().parent))
    except ValueError:
        raise OutputError(f"{study} would be on another drive than {target}.\n  Keep them on the same one.") from None
    if not is_relative(way.as_posix()) or any("\\" in part for part in way.parts):
        raise OutputError(f"A study cannot name {way}.\n  Rename it so that it has no colon and no backslash.")
    return way.as_posix()
