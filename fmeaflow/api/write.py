"""Writing reports."""

import os
from pathlib import Path
from typing import Literal, TypedDict, Unpack

from fmeaflow.api.backups import write_with_backups
from fmeaflow.api.choices import require_choice
from fmeaflow.api.libraries import needing_libraries
from fmeaflow.api.results import Results, whole_analysis
from fmeaflow.files import refuse_overwriting_inputs
from fmeaflow.model.finding import Finding, Findings
from fmeaflow.model.look import Look
from fmeaflow.model.study import Study


class LookOptions(TypedDict, total=False):
    """The options of `write_report` and `write_package`."""

    monitor_style: Literal["gate", "rescaled"]
    language: str | None
    paper: str | None
    document_number: str | None
    logo: str | os.PathLike[str] | None
    templates: str | os.PathLike[str] | None
    word_template: str | os.PathLike[str] | None


@needing_libraries()
def write_report(
    results: Results, path: str | os.PathLike[str], *more_paths: str | os.PathLike[str], **look: Unpack[LookOptions]
) -> tuple[Finding, ...]:
    """Write the results as .html, .pdf, .docx, .xlsx or .json, by each path's extension.

    `monitor_style` draws a watched event under an AND "gate", or as one box with its value "rescaled". `language`,
    `paper` and `document_number` replace the study's own. `logo` is an image, and `templates` a folder of overrides.
    `word_template` is a .docx or .dotx that gives the Word report its styles, header and footer.
    Gives the findings about the outputs themselves, such as a font that the PDF lacks, or the backup of a workbook.
    Raises `OutputError`, and leaves every path as it was, if any of them cannot be written.
    """
    from fmeaflow.report.outputs import render_outputs

    analysis = whole_analysis(results)
    outputs = [Path(output) for output in (path, *more_paths)]
    word_template = look.get("word_template")
    inputs = [*analysis.study.paths, Path(word_template)] if word_template else analysis.study.paths
    refuse_overwriting_inputs(inputs, outputs)
    findings = Findings()
    write_with_backups(render_outputs(analysis, outputs, look_of(analysis.study, look), findings), findings)
    return tuple(findings)


def look_of(study: Study, given: LookOptions) -> Look:
    """Settle how a report looks: by the options given, or else by the study's settings."""
    from fmeaflow.report.html.look import read_look

    if unknown := given.keys() - LookOptions.__annotations__.keys():
        raise TypeError(f"{min(unknown)} is not an option of a report")
    require_choice("monitor_style", given.get("monitor_style", "gate"))
    logo = given.get("logo")
    templates = given.get("templates")
    settings = study.settings
    return read_look(
        monitor_style=given.get("monitor_style", "gate"),
        language=given.get("language") or settings.language or "en",
        paper=given.get("paper") or settings.paper_size or "A4",
        document_number=given.get("document_number") or settings.document_number,
        logo=Path(logo) if logo else None,
        templates=Path(templates) if templates else None,
        word_template=_word_template(given.get("word_template")),
    )


def _word_template(path: str | os.PathLike[str] | None) -> bytes | None:
    if not path:
        return None
    from fmeaflow.report.word.base import read_word_template

    return read_word_template(Path(path))
