"""The serve command."""

import os
from pathlib import Path
from typing import Any

import click

import fmeaflow
from fmeaflow.cli import console
from fmeaflow.cli.options import PATH, reading_options


@click.command("serve")
@click.argument("source", metavar="[INPUT]", type=PATH, required=False)
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="By default 8765, or else any free port.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option("--reuse", is_flag=True, help="If the same command is still running, open its page and end.")
@reading_options
def serve(source: Path | None, port: int | None, no_browser: bool, reuse: bool, **reading: Any) -> None:
    """Work in a browser: drop in a workbook, read its report and download it.

    With INPUT, the report refreshes whenever that file is saved. The page is served to this computer only.
    """
    import threading
    import webbrowser

    def announce(address: str) -> None:
        console.show(f"fmeaflow is at {address}", "Keep this window open while you work. Press Ctrl+C to stop.")
        if not no_browser:
            # Some browsers do not return until they are closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    with console.working():
        from fmeaflow.web.server import run, running_address

        if source and not os.path.isfile(source):
            remedy = "Check the path, or leave it out."
            raise fmeaflow.InputError(
                [fmeaflow.Finding("error", "no-file", str(source), "There is no such file.", remedy)]
            )
        if reuse and (address := running_address(source, reading, port)):
            console.show(f"fmeaflow is already at {address}")
            if not no_browser:
                webbrowser.open(address)
        else:
            run(source, reading, port, announce)
