"""The commands package and verify."""

from pathlib import Path
from typing import Any

import click

from fmeaflow.cli import options


@click.command()
@options.sources_argument
@click.option("-o", "--output", type=options.PATH, required=True, help="The .zip to write.")
@options.strict_option
@options.look_options
@options.analysis_options
@options.reading_options
def package(sources: tuple[Path, ...], output: Path, strict: bool, time: float | None, **given: Any) -> None:
    """Write a certification package: the input, reports, results, trees and a verification record."""
    from fmeaflow import api
    from fmeaflow.api.packaging import check_package_name, write_package
    from fmeaflow.cli import console

    analysis, look = options.taken(given, options.ANALYSIS_OPTIONS), options.taken(given, options.LOOK_OPTIONS)
    with console.working():
        check_package_name(output)
        results = api.analyze(api.load(sources, **given), time=time, **analysis)
        of_package = write_package(results, output, **look)
    console.show_findings((*of_package, *results._analysis.findings), sources[0].name)
    console.show(results.verdict, f"Wrote {output}")
    console.exit_on_shortfalls(results._analysis, strict)


@click.command()
@click.argument("path", metavar="PACKAGE", type=options.PATH)
def verify(path: Path) -> None:
    """Check a package's hashes, and compute its results again from the input in it."""
    import hashlib

    from fmeaflow.api import verifying
    from fmeaflow.cli import console

    with console.working():
        findings = verifying.verify(path)
    console.show_findings(findings, path.name, most=None)
    if failed := dict.fromkeys(finding.where for finding in findings if finding.level == "error"):
        console.show(f"{path.name} FAILS verification.", *(f"  {name}" for name in failed if name))
        raise SystemExit(1)
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    console.show(
        f"{path.name} is verified: every file matches the manifest, and the results compute again.", f"SHA-256 {digest}"
    )
