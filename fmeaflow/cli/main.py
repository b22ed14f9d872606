"""The commands. Each imports what it needs when it runs, so that the others start quickly."""

import gc
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, TypeVar

import click

from fmeaflow.cli.code_risk import code_risk
from fmeaflow.compare.options import COMPUTABLE, METHODS, SAMPLERS, SWITCHOVERS, Options
from fmeaflow.version import __version__

_Command = TypeVar("_Command", bound=Callable[..., Any])
_PATH = click.Path(path_type=Path, readable=False)
_sources = click.argument("sources", metavar="INPUT...", type=_PATH, nargs=-1, required=True)


def _options(*options: Callable[[Any], Any]) -> Callable[[_Command], _Command]:
    def decorate(command: _Command) -> _Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _hours(_context: click.Context, _parameter: click.Parameter, value: float | None) -> float | None:
    if value is not None and not 0 < value < math.inf:
        raise click.BadParameter("give a positive number of hours.")
    return value


def _computed(_context: click.Context, _parameter: click.Parameter, value: str) -> frozenset[str]:
    chosen = frozenset(part.strip() for part in value.split(","))
    if unknown := chosen.difference(COMPUTABLE):
        raise click.BadParameter(f'"{min(unknown)}" is not one of {", ".join(COMPUTABLE)}.')
    return chosen


def _columns(_context: click.Context, _parameter: click.Parameter, values: tuple[str, ...]) -> dict[str, str]:
    if bad := [value for value in values if "=" not in value]:
        raise click.BadParameter(f'write "{bad[0]}" as ROLE=HEADER or ROLE=LETTER, such as severity=F.')
    return {role.strip(): column for role, _, column in (value.partition("=") for value in values)}


_reading_options = _options(
    click.option("--sheet", multiple=True, metavar="NAME", help="Read the FMEA from this sheet only; repeatable."),
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="ROLE=COLUMN",
        callback=_columns,
        help="Say which header or letter has a role, such as severity=F; repeatable.",
    ),
    click.option("--encoding", metavar="NAME", help="The encoding of a CSV file, such as cp1250."),
    click.option("--occurrence-table", metavar="NAME", help="Estimate probabilities from occurrence ratings: aiag4."),
)
_scope_options = _options(
    click.option("--time", type=float, metavar="HOURS", callback=_hours, help="Mission time, in place of the study's."),
    click.option("--top", metavar="ID", help="Only this event."),
)
_ANALYSIS_OPTIONS = ("top", "max_order", "method", "samples", "seed", "switchover", "sampler")
_analysis_options = _options(
    _scope_options,
    click.option("--method", type=click.Choice(METHODS), default="auto", help="How to compute the value."),
    click.option(
        "--switchover", type=click.Choice(SWITCHOVERS), default="exact", help="The tree of a switchover monitor."
    ),
    click.option("--sampler", type=click.Choice(SAMPLERS), default="auto", help="How a simulation draws its runs."),
    click.option("--samples", type=click.IntRange(1, 10**9), metavar="N", help="How many samples to draw."),
    click.option("--seed", type=click.IntRange(min=0), default=0, metavar="N", help="The seed of the samples."),
    click.option(
        "--max-order", type=click.IntRange(min=1), metavar="N", help="Count and list cut sets of up to N events."
    ),
)
_json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, message="fmeaflow %(version)s")
def main() -> None:
    """Did adding a diagnosis system make the product safer, and by how much?

    \b
    To see it work:
      fmeaflow init study.xlsx --example car_track
      fmeaflow report study.xlsx -o study.html
    """
    # Studies are many small objects with no cycles, which the collector would keep walking for nothing.
    gc.set_threshold(200_000, 20, 50)


@main.command()
@_sources
@click.option(
    "-o",
    "--output",
    "outputs",
    type=_PATH,
    multiple=True,
    required=True,
    help=".html, .pdf, .xlsx or .json; repeatable.",
)
@click.option(
    "--monitor-style",
    type=click.Choice(["gate", "rescaled"]),
    default="gate",
    help="Draw a watched event under an AND gate (the default), or with its value rescaled.",
)
@_analysis_options
@_reading_options
def report(
    sources: tuple[Path, ...],
    outputs: tuple[Path, ...],
    monitor_style: Literal["gate", "rescaled"],
    time: float | None,
    **given: Any,
) -> None:
    """Write the before/after report of a workbook, an Open-PSA model or a Galileo file."""
    from fmeaflow import api
    from fmeaflow.cli import console
    from fmeaflow.report.outputs import check_suffixes

    options = {name: given.pop(name) for name in _ANALYSIS_OPTIONS}
    with console.working():
        check_suffixes(outputs)
        results = api.analyze(api.load(sources, **given), time=time, **options)
        of_outputs = api.write_report(results, *outputs, monitor_style=monitor_style)
    console.show_findings((*of_outputs, *results._analysis.findings), sources[0].name)
    console.show(results.verdict, *(f"Wrote {path}" for path in outputs))


@main.command()
@_sources
@_json_option
@click.option(
    "--compute",
    default="value,cut-sets,importance,mttf",
    metavar="LIST",
    callback=_computed,
    help=f"Any of {', '.join(COMPUTABLE)}.",
)
@_analysis_options
@_reading_options
def analyze(
    sources: tuple[Path, ...], as_json: bool, compute: frozenset[str], time: float | None, **given: Any
) -> None:
    """Print the results of a workbook, an Open-PSA model or a Galileo file."""
    from fmeaflow.api import analysing, loading
    from fmeaflow.cli import console

    options = Options(compute, for_report=False, **{name: given.pop(name) for name in _ANALYSIS_OPTIONS})
    with console.working(as_json):
        study = loading.load(sources, **given)
        analysis = analysing.run(study, time, options)
    console.show_findings(analysis.findings, study.file_name)
    if as_json:
        from fmeaflow.report.as_json import dump, results_document

        console.show(dump(results_document(analysis)).rstrip())
    else:
        from fmeaflow.cli.text import results_text

        console.show(*results_text(analysis))


@main.command()
@_sources
@_json_option
@_reading_options
def check(sources: tuple[Path, ...], as_json: bool, **reading: Any) -> None:
    """Show what was read, how columns were understood, and every finding."""
    from fmeaflow.api.checking import check_input
    from fmeaflow.cli import console
    from fmeaflow.cli.text import check_text
    from fmeaflow.report.as_json import check_document, dump

    with console.working(as_json):
        study = check_input(sources, **reading)
    console.show_findings(study.findings, study.file_name, most=None)
    console.show(*([dump(check_document(study)).rstrip()] if as_json else check_text(study)))
    if any(finding.level == "error" for finding in study.findings):
        raise SystemExit(1)


@main.command()
@_sources
@click.option("-o", "--output", type=_PATH, required=True, help=".xml (Open-PSA), .dft (Galileo), .svg or .xlsx.")
@click.option(
    "--stage",
    type=click.Choice(["before", "monitored", "after", "diagnosis"]),
    default="after",
    help="Which trees; after by default.",
)
@_scope_options
@_reading_options
def export(
    sources: tuple[Path, ...], output: Path, stage: str, top: str | None, time: float | None, **reading: Any
) -> None:
    """Write a stage's trees as Open-PSA, Galileo or SVG, or the study in fmeaflow's layout."""
    from fmeaflow.api import exporting
    from fmeaflow.cli import console

    with console.working():
        study = exporting.export(sources, output, stage, top, time, **reading)
    console.show_findings(study.findings, study.file_name)
    console.show(f"Wrote {output}")


@main.command()
@click.argument("path", metavar="FILE", type=_PATH, required=False)
@click.option("--example", metavar="NAME", help="Write a sample instead, such as car_track.")
def init(path: Path | None, example: str | None) -> None:
    """Write a blank study workbook, or a sample. It never overwrites a file."""
    from fmeaflow.api.writing import create_workbook
    from fmeaflow.cli import console

    if path is None and example is None:
        raise click.UsageError("Name the file to write, such as study.xlsx.")
    path = path or Path(f"{example}.xlsx")
    with console.working():
        create_workbook(path, example)
    console.show(f"Wrote {path}")


main.add_command(code_risk)
