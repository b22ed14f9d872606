"""Workbooks to start from."""

import os
from pathlib import Path

from fmeaflow.api.writing import create_workbook, example_names
from fmeaflow.files import bundled


def examples() -> dict[str, Path]:
    """The sample workbooks that come with fmeaflow, by name. Copy one before you edit it."""
    return {name: bundled("sample_workbooks") / f"{name}.xlsx" for name in example_names()}


def write_blank(path: str | os.PathLike[str]) -> None:
    """Write a blank study workbook. Raises `OutputError` if the path exists, or does not end in .xlsx."""
    create_workbook(Path(path), None)
