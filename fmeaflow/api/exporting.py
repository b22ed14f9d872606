"""Writing a study in another form."""

from pathlib import Path
from typing import Any

from fmeaflow.api.loading import raise_errors, read_with_tables
from fmeaflow.api.writing import spare_inputs
from fmeaflow.files import write_whole
from fmeaflow.model.finding import OutputError
from fmeaflow.model.study import Study


def export(source: Path, output: Path, **reading: Any) -> Study:
    if output.suffix.lower() != ".xlsx":
        raise OutputError(f"{output} has no known extension.\n  A study can be exported as .xlsx.")
    from fmeaflow.workbook.writing.export import export_workbook

    spare_inputs([source], [output])
    study, tables = read_with_tables(source, **reading)
    raise_errors(study)
    write_whole({output: export_workbook(study, tables)})
    return study
