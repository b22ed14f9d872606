"""How an input was understood, whether or not it can be analysed."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from fmeaflow.api.excerpts import Excerpt, excerpt_at, place_named
from fmeaflow.api.inspected_sheets import InspectedSheet, inspect_sheet
from fmeaflow.api.load import (
    ReadingOptions,
    has_errors,
    is_galileo,
    is_open_psa,
    read,
    read_bytes,
    read_workbook,
    with_reading_options,
)
from fmeaflow.model.finding import Finding, InputError
from fmeaflow.model.place import Place
from fmeaflow.model.study import SheetReading, Study
from fmeaflow.report.text.sheet_readings import role_name
from fmeaflow.workbook.grid import Sheet
from fmeaflow.workbook.layout import COLUMNS
from fmeaflow.workbook.linking.opening import Opened


class ReadWorkbook(NamedTuple):
    """A workbook as it was read, so that `Steps` need not read it again."""

    path: Path
    reading: ReadingOptions
    data: bytes
    opened: Opened


class Inspection:
    """What `inspect` gives."""

    def __init__(self, study: Study, grids: Sequence[Sheet], workbook: ReadWorkbook | None = None) -> None:
        self._study = study
        self._workbook = workbook
        self._grids = {grid.name: grid for grid in grids}

    @property
    def study(self) -> Study | None:
        """What `load` would give, or None if a finding is an error."""
        return None if has_errors(self._study) else self._study

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The findings of reading. Those that need the trees solved come with the results."""
        return self._study.findings

    @property
    def paths(self) -> tuple[Path, ...]:
        """The files that were read, with those that an Open-PSA model includes."""
        return self._study.paths

    @property
    def roles(self) -> dict[str, str]:
        """The roles that `columns` can give, with their names."""
        return {role: role_name(role) for role in COLUMNS["fmea"]}

    @property
    def sheets(self) -> tuple[InspectedSheet, ...]:
        """One for each table, and for each sheet that has none."""
        readings = self._study.sheets or [SheetReading(name, "") for name in self._grids]
        return tuple(
            inspect_sheet(reading, self._grids[reading.sheet]) for reading in readings if reading.sheet in self._grids
        )

    def excerpt(self, where: Place | str | None) -> Excerpt | None:
        """The cell or row at a finding's `place` or `where`, with its neighbours and header. None for other places."""
        place = self._place_named(where) if isinstance(where, str) else where
        if place is None or not place.row or place.sheet not in self._grids:
            return None
        headers = [reading.header_rows for reading in self._study.sheets if reading.sheet == place.sheet]
        return excerpt_at(place, self._grids[place.sheet], headers)

    def _place_named(self, where: str) -> Place | None:
        for finding in self.findings:
            if finding.place and finding.where == where:
                return finding.place
        return place_named(where, self._grids.values())


def inspect(
    source: str | os.PathLike[str],
    *,
    sheet: str | Sequence[str] = (),
    columns: Mapping[str, str] | None = None,
    occurrence_table: str | None = None,
    encoding: str | None = None,
    rating_scale: str | None = None,
) -> Inspection:
    """Read a file as `load` does, and keep what was understood. A bad file gives findings, and raises nothing."""
    reading = ReadingOptions(
        sheet=sheet, columns=columns, occurrence_table=occurrence_table, encoding=encoding, rating_scale=rating_scale
    )
    grids: list[Sheet] = []
    path = Path(source)
    workbook = None
    try:
        if is_open_psa(path) or is_galileo(path):
            study = read(path)
        else:
            data = read_bytes(path)
            study, opened = read_workbook(path, data=data, on_sheets=grids.extend, **reading)
            workbook = ReadWorkbook(path, reading, data, opened)
    except InputError as error:
        study = Study(findings=error.findings)
    return Inspection(with_reading_options(study, reading), grids, workbook)
