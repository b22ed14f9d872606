"""Writing reports and workbooks."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal

from fmeaflow.api.results import Results
from fmeaflow.files import bundled, write_whole
from fmeaflow.model.finding import Finding, Findings, OutputError, listing
from fmeaflow.model.look import Look


def write_report(
    results: Results,
    path: str | os.PathLike[str],
    *more_paths: str | os.PathLike[str],
    monitor_style: Literal["gate", "rescaled"] = "gate",
) -> tuple[Finding, ...]:
    """Write the results as .html, .pdf, .xlsx or .json, by each path's extension.

    `monitor_style` draws a watched event under an AND gate, or as one box with its value rescaled.
    Gives the findings about the outputs themselves, such as a font that the PDF lacks.
    Raises `OutputError`, and leaves every path as it was, if any of them cannot be written.
    """
    from fmeaflow.report.outputs import render_outputs

    if monitor_style not in ("gate", "rescaled"):
        raise ValueError('monitor_style must be "gate" or "rescaled"')
    paths = [Path(each) for each in (path, *more_paths)]
    spare_inputs(results._analysis.study.paths, paths)
    findings = Findings()
    write_whole(render_outputs(results._analysis, paths, Look(monitor_style), findings))
    return tuple(findings)


def spare_inputs(inputs: Iterable[Path], outputs: Sequence[Path]) -> None:
    for source in inputs:
        for output in outputs:
            if os.path.exists(output) and source.exists() and output.samefile(source):
                raise OutputError(
                    f"{output} is the input, which is never overwritten.\n  Give the output another name."
                )


def example_names() -> list[str]:
    return sorted(path.stem for path in bundled("sample_workbooks").glob("[a-z]*.xlsx"))


def create_workbook(path: Path, example: str | None) -> None:
    """A blank study workbook, or a sample."""
    if path.suffix.lower() != ".xlsx":
        raise OutputError(f"{path} is not named as an Excel workbook.\n  End the name with .xlsx.")
    if os.path.lexists(path):
        raise OutputError(f"{path} already exists, and init never overwrites a file.\n  Choose another name.")
    if example is None:
        from fmeaflow.workbook.writing.study_book import study_workbook

        write_whole({path: study_workbook()})
    elif example in example_names():
        write_whole({path: (bundled("sample_workbooks") / f"{example}.xlsx").read_bytes()})
    else:
        raise OutputError(f'There is no example named "{example}".\n  The examples are {listing(example_names())}.')
