"""The `fmeaflow` program, which gathers the commands."""

import click

import fmeaflow
from fmeaflow.cli.code_risk import code_risk
from fmeaflow.cli.diff import diff
from fmeaflow.cli.follow import start, update
from fmeaflow.cli.package import package, verify
from fmeaflow.cli.parts import parts
from fmeaflow.cli.serve import serve
from fmeaflow.cli.shortcut import shortcut
from fmeaflow.cli.study import analyze, check, export, init, report


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(fmeaflow.__version__, message="fmeaflow %(version)s")
def main() -> None:
    """Did adding a diagnosis system make the product safer, and by how much?

    \b
    To work in a browser:
      fmeaflow serve
      fmeaflow shortcut    (to open it from the Start menu next time)

    \b
    To start from your own FMEA:
      fmeaflow start your_fmea.xlsx -o study.xlsx

    \b
    To see it work on a sample:
      fmeaflow init study.xlsx --example car_track
      fmeaflow report study.xlsx -o study.html
    """


for command in (
    start,
    update,
    report,
    analyze,
    check,
    export,
    init,
    serve,
    shortcut,
    package,
    verify,
    diff,
    parts,
    code_risk,
):
    main.add_command(command)
