"""Opening a file by what it holds, since extensions lie."""

import re
import struct
import zipfile
import zlib
from pathlib import PurePath
from xml.parsers.expat import ExpatError

from fmeaflow.model.finding import Findings, InputError, refusal
from fmeaflow.workbook.formats.archive import open_archive
from fmeaflow.workbook.grid import Sheet

_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ExpatError,
    EOFError,
    LookupError,
    ValueError,
    StopIteration,
    struct.error,
    OverflowError,
    NotImplementedError,
    OSError,
)
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_SIGNATURES = {
    b"%PDF": "a PDF document",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"{\\rtf": "a text document",
    b"\x1f\x8b": "a compressed archive",
    b"7z\xbc\xaf": "a compressed archive",
    b"Rar!": "a compressed archive",
    b"version https://git-lfs": "a Git LFS pointer",
}
_SAVE_AGAIN = "Open it in Excel or LibreOffice, and save it as .xlsx."


def read_sheets(data: bytes, name: str, findings: Findings, encoding: str | None = None) -> list[Sheet]:
    if not data.strip():
        raise refusal("empty-file", "", "The file is empty.", "Check that it was saved, and copied whole.")
    if name.startswith("~$") and len(data) < 1024:
        raise not_a_spreadsheet("the lock file that Excel keeps beside an open workbook")
    if kind := next((kind for signature, kind in _SIGNATURES.items() if data.startswith(signature)), None):
        raise not_a_spreadsheet(kind)
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06", _COMPOUND_FILE)):
        try:
            return _read_compound_file(data) if data.startswith(_COMPOUND_FILE) else _read_zipped(open_archive(data))
        except _DAMAGE as error:
            raise damaged() from error

    from fmeaflow.workbook.formats.delimited import read_delimited
    from fmeaflow.workbook.formats.encodings import decode

    text = decode(data, encoding, findings)
    if text is None:
        raise not_a_spreadsheet("a binary file of another kind, or a damaged one")
    if re.match(r"\s*<(\?xml|!doctype|html|table|\w+:?\w*\s+xmlns)", text[:1000], re.IGNORECASE):
        raise refusal(
            "not-a-spreadsheet",
            "",
            "This is a web page or an XML document, not a spreadsheet that can be read.",
            _SAVE_AGAIN,
        )
    return [read_delimited(text, PurePath(name).stem, findings)]


def not_a_spreadsheet(kind: str) -> InputError:
    return refusal(
        "not-a-spreadsheet",
        "",
        f"This is not a spreadsheet, but {kind}.",
        "Give an xlsx, xlsm, xls, ods, csv or tsv file.",
    )


def damaged() -> InputError:
    return refusal(
        "damaged-file",
        "",
        "The file is damaged, or was not copied whole.",
        f"Get it again. Or, if Excel can repair it: {_SAVE_AGAIN}",
    )


def _protected() -> InputError:
    return refusal(
        "password-protected",
        "",
        "The file is password-protected (encrypted).",
        "Open it with its password, and save a copy without one.",
    )


def _read_zipped(archive: zipfile.ZipFile) -> list[Sheet]:
    names = set(archive.namelist())
    if any(member.flag_bits & 1 for member in archive.infolist()) or "encrypted-package" in names:
        raise _protected()
    if "content.xml" in names:
        from fmeaflow.workbook.formats.ods import read_ods

        if "META-INF/manifest.xml" in names and b"encryption-data" in archive.read("META-INF/manifest.xml"):
            raise _protected()
        if "mimetype" in names and b"spreadsheet" not in archive.read("mimetype"):
            raise not_a_spreadsheet("a text document or a presentation")
        return read_ods(archive.read("content.xml"))
    if "xl/workbook.bin" in names:
        raise refusal("unsupported-format", "", "This is a binary workbook (xlsb), which cannot be read.", _SAVE_AGAIN)
    for folder, kind in (("word/", "a Word document"), ("ppt/", "a presentation")):
        if any(name.startswith(folder) for name in names):
            raise not_a_spreadsheet(kind)
    if "_rels/.rels" not in names and not any(name.startswith("xl/") for name in names):
        raise not_a_spreadsheet("a zip archive")

    from fmeaflow.workbook.formats.xlsx import read_xlsx

    return read_xlsx(archive)


def _read_compound_file(data: bytes) -> list[Sheet]:
    import xlrd

    from fmeaflow.workbook.formats.xls import read_xls

    def holds(stream: str) -> bool:
        return stream.encode("utf-16-le") in data

    if holds("EncryptedPackage") or holds("EncryptionInfo"):
        raise _protected()
    if not holds("Workbook") and (holds("WordDocument") or holds("PowerPoint Document")):
        raise not_a_spreadsheet("a Word document or a presentation")
    try:
        return read_xls(data)
    except (xlrd.XLRDError, xlrd.compdoc.CompDocError, AssertionError, AttributeError, TypeError) as error:
        raise (_protected() if "encrypted" in str(error) else damaged()) from error
