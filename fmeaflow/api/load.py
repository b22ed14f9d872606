"""From a file or DataFrames to a study."""

import hashlib
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict

from fmeaflow.analysis.planning import check_study
from fmeaflow.api.libraries import needing_libraries
from fmeaflow.model.finding import Findings, InputError, finding_at, refusal
from fmeaflow.model.progress import report_progress
from fmeaflow.model.study import Study
from fmeaflow.model.text import msg
from fmeaflow.workbook import limits

if TYPE_CHECKING:
    import pandas

    from fmeaflow.workbook.grid import Sheet
    from fmeaflow.workbook.linking.opening import Opened

Source: TypeAlias = "str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | pandas.DataFrame | Mapping[str, Any]"
_HEAD_BYTES = 2**16


class ReadingOptions(TypedDict, total=False):
    """The options of `load`, which the other functions that read an input take too."""

    sheet: str | Sequence[str]
    columns: Mapping[str, str] | None
    occurrence_table: str | None
    encoding: str | None
    rating_scale: str | None


def load(
    source: Source,
    *,
    sheet: str | Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
    occurrence_table: str | None = None,
    encoding: str | None = None,
    rating_scale: str | None = None,
) -> Study:
    """Read a study from a file, the files of one Open-PSA model, a DataFrame (the FMEA), or DataFrames by sheet name.

    `sheet` names the sheets that hold the FMEA, and `columns` gives roles their header or letter, where the
    automatic reading is wrong. `rating_scale`, such as "1-5", wins over what the workbook says.
    Raises `InputError`, which holds every problem found, if the study cannot be analysed.
    """
    reading = ReadingOptions(
        sheet=sheet, columns=columns, occurrence_table=occurrence_table, encoding=encoding, rating_scale=rating_scale
    )
    study = read(source, **reading)
    raise_errors(study)
    return with_reading_options(study, reading)


def with_reading_options(study: Study, reading: ReadingOptions) -> Study:
    """Record in the study how its input was read, so that a package can say so."""
    recorded = {
        "sheet": sheet_names(reading.get("sheet", ())),
        "columns": dict(reading.get("columns") or {}),
        "occurrence_table": reading.get("occurrence_table"),
        "encoding": reading.get("encoding"),
    }
    if reading.get("rating_scale"):
        recorded["rating_scale"] = reading["rating_scale"]
    return replace(study, reading=recorded, named_paths=study.named_paths or study.paths)


def sheet_names(sheet: str | Sequence[str]) -> list[str]:
    return [sheet] if isinstance(sheet, str) else list(sheet or ())


def has_errors(study: Study) -> bool:
    return any(finding.level == "error" for finding in study.findings)


def raise_errors(study: Study) -> None:
    if has_errors(study):
        raise InputError(study.findings, study.file_name)


def paths_of(source: object) -> list[Path]:
    """List the files that a source names. DataFrames name none."""
    if isinstance(source, list | tuple):
        return [Path(path) for path in source]
    if isinstance(source, str | os.PathLike):
        return [Path(source)]
    return []


@needing_libraries()
def read(source: object, **reading: Any) -> Study:
    """Read as `load` does, but leave errors of the content in the study's findings. Only an unusable file raises."""
    paths = paths_of(source)
    if paths and is_open_psa(paths[0]):
        return _read_open_psa(paths)
    if len(paths) > 1:
        message = msg("Only an Open-PSA model can be given as several files.")
        raise InputError([finding_at("error", "several-inputs", "", message, msg("Name one workbook."))], paths[0].name)
    if paths and is_galileo(paths[0]):
        return _read_galileo(paths[0])
    study, _opened = read_workbook(paths[0] if paths else source, **reading)
    return study


def _head(path: Path) -> bytes:
    """Read the start of a file, without the byte order mark and the zero bytes of UTF-16."""
    try:
        with path.open("rb") as file:
            return file.read(_HEAD_BYTES).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    except OSError:
        return b""


def is_open_psa(path: Path) -> bool:
    head = _head(path)
    return head.startswith(b"<") and bool(re.search(rb"<(\w+:|!DOCTYPE )?opsa-mef", head))


def is_galileo(path: Path) -> bool:
    return path.suffix.lower() == ".dft" or bool(re.search(rb"(?im)^toplevel[ \t]+[^;\n]+;\s*$", _head(path)))


def _read_galileo(path: Path) -> Study:
    from fmeaflow.exchange.galileo.decoding import decode_galileo
    from fmeaflow.exchange.galileo.reader import read_galileo

    findings = Findings()
    try:
        data = read_bytes(path)
    except InputError as error:
        raise InputError(error.findings, path.name) from None
    study = read_galileo(decode_galileo(data, findings), findings)
    study = replace(
        study,
        file_name=path.name,
        sha256=hashlib.sha256(data).hexdigest(),
        paths=(path.resolve(),),
        findings=tuple(findings),
    )
    return study if findings.has_errors else check_study(study)


def _read_open_psa(paths: Sequence[Path]) -> Study:
    from fmeaflow.exchange.mef.document import Documents
    from fmeaflow.exchange.mef.reader import read_model

    findings = Findings()
    documents = Documents(read_bytes)
    name = paths[0].name
    report_progress(f"Reading {name}")
    try:
        study = read_model([element for path in paths for element in documents.definitions(path)], findings)
    except InputError as error:
        raise InputError(error.findings, name) from None
    digests = tuple((path.name, hashlib.sha256(data).hexdigest()) for path, data in documents.files.items())
    study = replace(
        study,
        file_name=name,
        sha256=digests[0][1],
        further_files=digests[1:],
        paths=tuple(documents.files),
        named_paths=tuple(path.resolve() for path in paths),
        findings=tuple(findings),
    )
    return study if findings.has_errors else check_study(study)


def read_workbook(
    source: object,
    *,
    sheet: str | Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
    occurrence_table: str | None = None,
    encoding: str | None = None,
    rating_scale: str | None = None,
    on_sheets: "Callable[[Sequence[Sheet]], None] | None" = None,
    fmea_file: str | None = None,
    check: bool = True,
    data: bytes | None = None,
) -> "tuple[Study, Opened]":
    """Read a workbook or DataFrames, and give the study with the tables that it came from.

    `on_sheets` gets the cells before they are understood, which may fail. `fmea_file` replaces that setting.
    Without `check`, the IDs that the study's cells name are not looked up. `data` is read as if the file held it.
    """
    from fmeaflow.workbook.contents import Choices
    from fmeaflow.workbook.formats.detect import read_sheets
    from fmeaflow.workbook.linked_files import LinkedFiles
    from fmeaflow.workbook.linking.opening import has_broken_link, open_tables, with_files
    from fmeaflow.workbook.study_reader import read_study

    findings = Findings()
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    files = LinkedFiles(path, read_bytes)
    choices = Choices(occurrence_table, sheet_names(sheet), columns or {}, encoding, fmea_file, files, rating_scale)
    name = path.name if path else ""
    digest = ""
    report_progress(f"Reading {name}")
    try:
        if path:
            data = read_bytes(path) if data is None else data
            sheets = read_sheets(data, name, findings, encoding)
            digest = hashlib.sha256(data).hexdigest()
        else:
            from fmeaflow.workbook.formats.frames import read_frames

            sheets = read_frames(source)
        if on_sheets:
            on_sheets(sheets)
        opened = open_tables(sheets, choices, findings)
        if on_sheets:
            on_sheets(opened.sheets[len(sheets) :])
        study = read_study(opened.sheets, opened.tables, choices, findings)
    except InputError as error:
        raise InputError(error.findings, name) from None
    named_paths = (path.resolve(),) if path else ()
    study = replace(
        study,
        file_name=name,
        sha256=digest,
        further_files=tuple((file.name, hashlib.sha256(data).hexdigest()) for file, data in files.contents.items()),
        # A file that is missing is an error. It is listed so that a front can wait for it.
        paths=(*named_paths, *files.contents, *files.missing),
        named_paths=named_paths,
        findings=tuple(findings),
    )
    if check and (study.fmea or study.gates) and not has_broken_link(opened, findings):
        study = check_study(study)
    return study, with_files(opened, files)


def read_bytes(path: Path) -> bytes:
    """Read a whole input file. Raises `InputError` if it is missing, unreadable or too large."""
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        remedy = msg("Check the path: {path}", path=path)
        raise refusal("no-file", "", msg("There is no such file."), remedy) from None
    except OSError as error:
        if path.is_dir():
            remedy = msg("Name a file, not a folder.")
        else:
            remedy = msg("Check that you may read it, and that no program has locked it.")
        message = msg("The file cannot be read: {reason}.", reason=error.strerror)
        raise refusal("no-file", "", message, remedy) from None
    if len(data) > limits.FILE_BYTES:
        raise limits.file_too_large()
    return data
