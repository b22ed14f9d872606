"""Gathering the files of a certification package."""

import gc
import hashlib
import os
import platform
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib import metadata
from pathlib import Path

from fmeaflow.certification.package_format import INPUT_FOLDER, LIBRARY, RESULTS, packed
from fmeaflow.exchange.trees import write_trees
from fmeaflow.library.stored import dump_parts
from fmeaflow.model.finding import Findings, OutputError
from fmeaflow.model.look import Look
from fmeaflow.model.results import Analysis
from fmeaflow.model.solution import TreeResult
from fmeaflow.model.study import Study
from fmeaflow.report.data.as_json import dump, results_document, verification_document
from fmeaflow.report.data.xlsx import render_xlsx
from fmeaflow.report.html.document import HtmlReport
from fmeaflow.report.pdf.printing import render_pdf
from fmeaflow.report.trees.poster import draw_posters
from fmeaflow.version import __version__

_MAX_ID_LENGTH = 40
_LIBRARIES = (
    "fonttools",
    "jinja2",
    "llvmlite",
    "networkx",
    "numba",
    "numpy",
    "openpyxl",
    "pandas",
    "pillow",
    "pypdf",
    "python-docx",
    "resvg-py",
    "scipy",
    "weasyprint",
    "xlrd",
)


def assemble_package(
    analysis: Analysis, inputs: Mapping[str, bytes], options: Mapping[str, object], look: Look, findings: Findings
) -> bytes:
    """Make the zip file of a verified analysis. `inputs` is from `input_members`, and `options` those of `analyze`."""
    from fmeaflow.report.word.document import render_docx

    assert analysis.verification
    study = analysis.study
    report = HtmlReport(analysis, look)
    pdf = render_pdf(report, findings, archival=True)
    # A laid-out report is full of cycles. Once they are collected, the next step reuses their memory.
    gc.collect()
    docx = render_docx(report.render(for_print=True), look)
    # What Word leaves is young, so the study need not be walked again.
    gc.collect(1)
    members = {
        **inputs,
        "report.pdf": pdf,
        "report.docx": docx,
        "report.html": report.render().encode(),
        RESULTS: dump(results_document(analysis)).encode(),
        "results.xlsx": render_xlsx(analysis, look.paper),
        "verification.json": dump(verification_document(analysis.verification)).encode(),
        **dict(_tree_members(analysis, findings)),
        **dict(_look_members(look)),
    }
    if study.library_parts:
        members[LIBRARY] = dump_parts(study.library_parts)
    look_options = {name: value for name, value in look._asdict().items() if isinstance(value, str)}
    facts = {
        "tool": {"name": "fmeaflow", "version": __version__},
        "libraries": dict(_versions()),
        "inputs": [name for name, path in zip(inputs, study.paths, strict=True) if path in study.named_paths],
        "options": {"reading": study.reading, "analysis": options, "look": look_options},
    }
    return packed(members, facts)


def input_members(study: Study, contents: Sequence[bytes]) -> dict[str, bytes]:
    """Name the contents of the study's files in the package. Raises `OutputError` if one has changed since it was read.

    Several files keep their places relative to each other, since one may include another.
    """
    if not study.paths:
        raise OutputError("A package encloses its input file, and this study has none.\n  Save it as a workbook first.")
    root = Path(os.path.commonpath([path.parent for path in study.paths]))
    digests = [study.sha256, *(digest for _name, digest in study.further_files)]
    members = {}
    for path, data, digest in zip(study.paths, contents, digests, strict=True):
        if hashlib.sha256(data).hexdigest() != digest:
            raise OutputError(f"{path} has changed since it was analysed.\n  Run the analysis again.")
        members[INPUT_FOLDER + path.relative_to(root).as_posix()] = data
    return members


def _tree_members(analysis: Analysis, findings: Findings) -> Iterator[tuple[str, bytes]]:
    """Give each tree as a drawing, and in an exchange format if one can hold it."""
    results = dict(_named_trees(analysis))
    for (stem, result), poster in zip(results.items(), draw_posters(list(results.values())), strict=True):
        yield f"{stem}.svg", poster.encode()
        suffix = ".dft" if result.tree.is_dynamic else ".xml"
        export_findings = Findings()
        data = write_trees([result.tree], suffix, analysis.study.settings, export_findings)
        # A tree that cannot be exported does not stop the package.
        findings.extend(replace(finding, level="warning") for finding in export_findings)
        if not export_findings.has_errors:
            yield stem + suffix, data


def _named_trees(analysis: Analysis) -> Iterator[tuple[str, TreeResult]]:
    """Give each tree after the name of its files, without their extension."""
    for number, top in enumerate(analysis.top_events, 1):
        safe_id = re.sub(r"[^A-Za-z0-9_-]+", "_", top.id)[:_MAX_ID_LENGTH]
        for stage, result in {**top.stages, "diagnosis": top.diagnosis}.items():
            if result is not None:
                yield f"trees/{number}-{safe_id}-{stage}", result


def _look_members(look: Look) -> Iterator[tuple[str, bytes]]:
    if look.logo:
        extension = look.logo.media_type.removeprefix("image/").removesuffix("+xml")
        yield f"look/logo.{extension}", look.logo.data
    if look.word_template:
        yield "look/word-template.docx", look.word_template
    for name, text in sorted(look.templates.items()):
        yield f"look/templates/{name}", text.encode()


def _versions() -> Iterator[tuple[str, str]]:
    yield "python", platform.python_version()
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            yield name, metadata.version(name)
