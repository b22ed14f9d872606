"""Opening a file by what it holds, since extensions lie."""

import zipfile
import zlib
from xml.parsers.expat import ExpatError

from fmeaflow.model.finding import Findings, refusal
from fmeaflow.workbook.formats.archive import open_archive
from fmeaflow.workbook.formats.xlsx import read_xlsx
from fmeaflow.workbook.grid import Sheet

_DAMAGE = (zipfile.BadZipFile, zlib.error, ExpatError, EOFError, LookupError, ValueError, StopIteration)


def read_sheets(data: bytes, name: str, findings: Findings) -> list[Sheet]:
    if not data.startswith(b"PK"):
        raise refusal("not-a-spreadsheet", "", "This is not an xlsx workbook.", "Save it from Excel as .xlsx.")
    try:
        return read_xlsx(open_archive(data))
    except _DAMAGE as error:
        raise refusal("damaged-file", "", "The file is damaged.", "Open it in Excel and save it again.") from error
