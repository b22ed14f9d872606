"""Zipped XML, as xlsx and ods hold it: sizes are limited, and entities are never expanded."""

import io
import zipfile
from collections.abc import Callable
from xml.parsers import expat

from fmeaflow.model.finding import refusal
from fmeaflow.workbook import limits

Attributes = dict[str, str]


def open_archive(data: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    # zipfile never yields more than a member declares, so the declared sizes can be trusted.
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise limits.too_large("", "The unpacked size", f"{limits.UNPACKED_BYTES // 2**20} MB")
    return archive


def parse_xml(
    data: bytes,
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text
    parser.EntityDeclHandler = _refuse_entity
    parser.Parse(data, True)


def elements(data: bytes) -> list[tuple[str, Attributes]]:
    """The elements of a small document in order, with prefixes dropped from all names."""
    found: list[tuple[str, Attributes]] = []
    parse_xml(data, lambda tag, attributes: found.append((local(tag), {local(k): v for k, v in attributes.items()})))
    return found


def local(name: str) -> str:
    return name.rpartition(":")[2]


def _refuse_entity(*_: object) -> None:
    raise refusal(
        "xml-entities",
        "",
        "The file declares XML entities, which no spreadsheet program writes and which are never expanded.",
        "Get the file again from its source.",
    )
