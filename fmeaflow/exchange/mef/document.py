"""The XML of a model, with the line of each element. Entities are never expanded, and includes stay on the disk."""

import re
from collections.abc import Callable
from pathlib import Path
from xml.parsers import expat

from fmeaflow.model.finding import refusal
from fmeaflow.model.place import Place

_DEEPEST = 200
_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]*\sencoding\s*=\s*["'](?!utf)([\w.-]+)""", re.IGNORECASE)


class Element:
    __slots__ = ("attributes", "children", "file", "line", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], file: str, line: int) -> None:
        self.tag, self.attributes, self.file, self.line = tag, attributes, file, line
        self.children: list[Element] = []
        self.text = ""

    @property
    def place(self) -> Place:
        return Place(f"{self.file}line {self.line}")

    @property
    def name(self) -> str:
        return self.attributes.get("name", "").strip()

    @property
    def label(self) -> str:
        return next((" ".join(child.text.split()) for child in self.children if child.tag == "label"), "")

    @property
    def content(self) -> "list[Element]":
        return [child for child in self.children if child.tag not in ("label", "attributes")]

    def has_mark(self, name: str) -> bool:
        return any(mark.name == name for child in self.children if child.tag == "attributes" for mark in child.children)


class Documents:
    """`read` gives a file's bytes. `files` gathers every file that was read, with its content."""

    def __init__(self, read: Callable[[Path], bytes]) -> None:
        self._read = read
        self.files: dict[Path, bytes] = {}

    def definitions(self, path: Path, folder: Path | None = None) -> list[Element]:
        """What a file's root holds. A file that is named twice, or both named and included, is read once."""
        if path.resolve() in self.files:
            return []
        prefix = f"{path.name}, " if self.files else ""
        data = self.files[path.resolve()] = self._read(path)
        root, includers = _parse(data, prefix)
        for parent in includers:
            parent.children = [
                own
                for child in parent.children
                for own in (
                    self._included(child, path, folder or path.resolve().parent) if child.tag == "include" else [child]
                )
            ]
        if root.tag == "opsa-mef":
            return root.content
        if folder is None:
            message = f"This XML document is not an Open-PSA model: it starts with <{root.tag}>."
            raise refusal("not-a-model", root.place, message, "An Open-PSA model starts with <opsa-mef>.")
        return [root]

    def _included(self, include: Element, path: Path, folder: Path) -> list[Element]:
        reference = include.attributes.get("href", "")
        target = path.parent / reference
        is_inside = (
            not set(reference) & {":", "\\"}
            and not reference.startswith("/")
            and target.resolve().is_relative_to(folder)
        )
        if not is_inside or not target.is_file():
            message = f'"{reference}" is not a file in the model\'s folder, and nothing else is included.'
            raise refusal(
                "bad-include", include.place, message, "Put the file beside the model, or name it on the command line."
            )
        if include.attributes.get("xpointer", "xpointer(/opsa-mef/*)").replace(" ", "") != "xpointer(/opsa-mef/*)":
            raise refusal(
                "unsupported",
                include.place,
                "An include of part of a file is not supported.",
                'Use xpointer="xpointer(/opsa-mef/*)".',
            )
        return self.definitions(target, folder)


def _decoded(data: bytes) -> bytes | str:
    """Expat reads no code page with several bytes to a character, such as Shift JIS."""
    declared = _DECLARED_ENCODING.match(data)
    return data.decode(declared[1].decode()) if declared else data


def _parse(data: bytes, prefix: str) -> tuple[Element, list[Element]]:
    parser = expat.ParserCreate()
    open_elements = [Element("", {}, prefix, 0)]
    includers: list[Element] = []

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition(":")[2] if ":" in tag else tag, attributes, prefix, parser.CurrentLineNumber)
        open_elements[-1].children.append(element)
        if tag == "label":
            parser.CharacterDataHandler = text
        elif element.tag == "include" and open_elements[-1] not in includers:
            includers.append(open_elements[-1])
        open_elements.append(element)
        if len(open_elements) > _DEEPEST:
            raise refusal(
                "too-large",
                element.place,
                f"Elements are nested past the limit of {_DEEPEST}.",
                "Define some of them as gates or parameters.",
            )

    def end(_: str) -> None:
        if open_elements.pop().tag == "label":
            parser.CharacterDataHandler = None

    def text(piece: str) -> None:
        open_elements[-1].text += piece

    def refuse_entity(*_: object) -> None:
        place = f"{prefix}line {parser.CurrentLineNumber}"
        raise refusal(
            "xml-entities",
            place,
            "The file declares XML entities, which are never expanded.",
            "Write their text out, or use XInclude.",
        )

    parser.StartElementHandler, parser.EndElementHandler, parser.EntityDeclHandler = start, end, refuse_entity
    try:
        parser.Parse(_decoded(data), True)
    except (expat.ExpatError, ValueError, LookupError) as error:
        reason = expat.ErrorString(error.code) if isinstance(error, expat.ExpatError) else str(error)
        raise refusal(
            "damaged-file",
            f"{prefix}line {parser.CurrentLineNumber}",
            f"The XML is not well formed: {reason}.",
            "Mend that line, or get the file again.",
        ) from None
    return open_elements[0].children[0], includers
