"""The shortcut command."""

import os
import re
import sys
from pathlib import Path

import click

import fmeaflow
from fmeaflow.cli import console

# With -P, a folder named fmeaflow in the user's home cannot take the package's place.
_ARGUMENTS = "-P -m fmeaflow serve --reuse"
_DESCRIPTION = "From an FMEA workbook to a fault tree report"


@click.command()
@click.option("--remove", is_flag=True, help="Take the shortcut away again.")
def shortcut(remove: bool) -> None:
    """Put fmeaflow in the Start menu, or among your applications.

    The shortcut runs "fmeaflow serve", which opens the page in your browser. It is for your account only.
    """
    with console.working():
        try:
            path = _shortcut_path()
            lines = _remove(path) if remove else _create(path)
        except OSError as error:
            raise fmeaflow.OutputError(
                f"The shortcut could not be changed: {error}.\n"
                '  Check that its folder is writable. "fmeaflow serve" opens the page without it.'
            ) from error
    console.show(*lines)


def _shortcut_path() -> Path:
    if sys.platform == "win32":
        from fmeaflow.cli.windows_link import start_menu

        return start_menu() / "fmeaflow.lnk"
    if sys.platform == "darwin":
        return Path.home() / "Applications/fmeaflow.command"
    data_folder = os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share"
    return Path(data_folder, "applications/fmeaflow.desktop")


def _remove(path: Path) -> list[str]:
    if not path.exists():
        return ["There is no shortcut to remove."]
    path.unlink()
    return [f"Removed {path}"]


def _create(path: Path) -> list[str]:
    """Write the shortcut. It opens a terminal window too, since closing that is how the user stops the server."""
    path.parent.mkdir(parents=True, exist_ok=True)
    if sys.platform == "win32":
        from fmeaflow.cli.windows_link import write_link

        write_link(path, sys.executable, _ARGUMENTS, _DESCRIPTION)
    else:
        path.write_bytes(os.fsencode(_shell_script() if sys.platform == "darwin" else _desktop_entry()))
        path.chmod(0o755)
    place = "in the Start menu" if sys.platform == "win32" else "among your applications"
    return [f"Wrote {path}", f"From now on, you find fmeaflow {place}."]


def _shell_script() -> str:
    import shlex

    return f"#!/bin/sh\nexec {shlex.quote(sys.executable)} {_ARGUMENTS}\n"


def _desktop_entry() -> str:
    program = _desktop_argument(sys.executable)
    # The format forbids "=" in a program's path, and GNOME hides an entry that has "%" there. Arguments may have both.
    if re.search("[%=]", sys.executable):
        program = " ".join(["/bin/sh -c", _desktop_argument('exec "$0" "$@"'), program])
    entries = {
        "Type": "Application",
        "Name": "fmeaflow",
        "Comment": _DESCRIPTION,
        "Exec": f"{program} {_ARGUMENTS}",
        "Icon": Path(__file__).parents[1] / "web/static/icon.svg",
        "Terminal": "true",
        "Categories": "Office;",
    }
    return "[Desktop Entry]\n" + "".join(f"{key}={value}\n" for key, value in entries.items())


def _desktop_argument(text: str) -> str:
    """Quote an argument. The format escapes twice: once within the quotes, and once as it does in any value."""
    escaped = re.sub(r'["`$\\]', r"\\\g<0>", text).replace("\\", "\\\\").replace("%", "%%")
    return f'"{escaped}"'
