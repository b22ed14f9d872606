"""The certification package: a zip file whose manifest holds the SHA-256 of every other member, and of itself."""

import hashlib
import io
import json
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from fmeaflow.model.finding import Findings, InputError, OutputError, refusal
from fmeaflow.model.text import Text, msg
from fmeaflow.report.compression import QUICK_ZIP_LEVEL

FORMAT = 1
MANIFEST = "manifest.json"
RESULTS = "results.json"
LIBRARY = "library.json"
INPUT_FOLDER = "input/"
MAX_MEMBERS = 10_000
MAX_BYTES = 2**30
MAX_KEPT_BYTES = 200 * 2**20
_MAX_MANIFEST_BYTES = 8 * 2**20
_MEGABYTE = 2**20
_PACKED_ALREADY = (".docx", ".xlsx")
_MANIFEST_HASH_KEY = "manifest_sha256"
_GET_IT_AGAIN = msg("Get the package again from its author.")
_NAME_A_PACKAGE = msg("Name a file that fmeaflow package wrote.")
# What zipfile raises for a damaged file.
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, RuntimeError, ValueError)


class Package(NamedTuple):
    """An opened package, with the members that were asked for. `manifest` is empty if it cannot be read."""

    manifest: dict[str, Any]
    members: dict[str, bytes]


def check_package_name(path: Path) -> None:
    if path.suffix.lower() != ".zip":
        raise OutputError(f"{path} is not named as a package.\n  End the name with .zip.")


def packed(members: Mapping[str, bytes], facts: Mapping[str, Any]) -> bytes:
    """Zip the members, with a manifest that holds the facts and the hashes."""
    manifest = {"format": FORMAT, **facts, "files": {name: _digest(data) for name, data in members.items()}}
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, data in {MANIFEST: _sealed(manifest), **members}.items():
            # The date and the system are fixed, so that the same members give the same bytes.
            entry = zipfile.ZipInfo(name)
            entry.create_system = 3
            entry.external_attr = 0o644 << 16
            method = zipfile.ZIP_STORED if name.endswith(_PACKED_ALREADY) else zipfile.ZIP_DEFLATED
            archive.writestr(entry, data, method, QUICK_ZIP_LEVEL)
    return output.getvalue()


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _sealed(manifest: Mapping[str, Any]) -> bytes:
    """Write a manifest as JSON, with the hash of the rest of it."""

    def text(document: Mapping[str, Any]) -> bytes:
        return (json.dumps(document, indent=1) + "\n").encode()

    content = {key: value for key, value in manifest.items() if key != _MANIFEST_HASH_KEY}
    return text(content | {_MANIFEST_HASH_KEY: _digest(text(content))})


def open_package(path: Path, is_wanted: Callable[[str], bool], findings: Findings) -> Package:
    """Check every hash, and keep the wanted members in memory. Nothing is extracted."""
    digests = {}
    members = {}
    with _open_archive(path) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir() or entry.file_size]
        if not any(entry.filename == MANIFEST or is_wanted(entry.filename) for entry in entries):
            message = msg("This zip file has no manifest, no results and no input.")
            raise refusal("not-a-package", "", message, _NAME_A_PACKAGE)
        _check_sizes(entries, is_wanted)
        for name, count in Counter(entry.filename for entry in entries).items():
            if count > 1:
                findings.error("added-file", name, msg("The package holds this name more than once."), _GET_IT_AGAIN)
        for entry in entries:
            is_kept = entry.filename == MANIFEST or is_wanted(entry.filename)
            digests[entry.filename], members[entry.filename] = _read_member(archive, entry, is_kept)
    manifest = _read_manifest(members.get(MANIFEST), findings)
    digests.pop(MANIFEST, None)
    _check_digests(digests, manifest.get("files", digests), findings)
    return Package(manifest, {name: data for name, data in members.items() if is_wanted(name) and digests.get(name)})


def _open_archive(path: Path) -> zipfile.ZipFile:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise _too_large(msg("The file's size is above the limit of {limit:,} MB.", limit=MAX_BYTES // _MEGABYTE))
        return zipfile.ZipFile(path)
    except FileNotFoundError:
        raise refusal("no-file", "", msg("There is no such file."), msg("Check the path: {path}", path=path)) from None
    except _ZIP_ERRORS:
        raise refusal("not-a-package", "", msg("This is not a zip file that can be read."), _NAME_A_PACKAGE) from None


def _check_digests(digests: Mapping[str, str], listed: Mapping[str, Any], findings: Findings) -> None:
    """Report each file that is missing, added or changed, against the hashes that the manifest lists."""
    for name in {**listed, **digests}:
        if name not in digests:
            message = msg("This file is in the manifest, but missing from the package.")
            findings.error("missing-file", name, message, _GET_IT_AGAIN)
        elif name not in listed:
            message = msg("This file was added: the manifest does not list it.")
            findings.error("added-file", name, message, _GET_IT_AGAIN)
        elif digests[name] != listed[name] or not digests[name]:
            message = msg("This file has changed: its SHA-256 is not the manifest's.")
            findings.error("changed-file", name, message, _GET_IT_AGAIN)


def _too_large(message: Text) -> InputError:
    return refusal("too-large", "", message, msg("fmeaflow writes no such package."))


def _check_sizes(entries: list[zipfile.ZipInfo], is_wanted: Callable[[str], bool]) -> None:
    """Refuse a package that is too large. Its stated sizes are binding, since no more than that is ever read."""
    if len(entries) > MAX_MEMBERS:
        raise _too_large(msg("The number of files is above the limit of {limit:,}.", limit=MAX_MEMBERS))
    if sum(entry.file_size for entry in entries) > MAX_BYTES:
        raise _too_large(msg("The unpacked size is above the limit of {limit:,} MB.", limit=MAX_BYTES // _MEGABYTE))
    if sum(entry.file_size for entry in entries if is_wanted(entry.filename)) > MAX_KEPT_BYTES:
        limit = MAX_KEPT_BYTES // _MEGABYTE
        raise _too_large(msg("The size of the input and results is above the limit of {limit:,} MB.", limit=limit))
    if sum(entry.file_size for entry in entries if entry.filename == MANIFEST) > _MAX_MANIFEST_BYTES:
        limit = _MAX_MANIFEST_BYTES // _MEGABYTE
        raise _too_large(msg("The size of the manifest is above the limit of {limit:,} MB.", limit=limit))


def _read_member(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, is_kept: bool) -> tuple[str, bytes]:
    """Give a member's hash, and its content if that is kept. A member that cannot be unpacked has neither."""
    # Only deflate unpacks in steps of a known size.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return "", b""
    digest = hashlib.sha256()
    pieces = []
    try:
        with archive.open(entry) as member:
            while piece := member.read(_MEGABYTE):
                digest.update(piece)
                if is_kept:
                    pieces.append(piece)
    except _ZIP_ERRORS:
        return "", b""
    return digest.hexdigest(), b"".join(pieces)


def _read_manifest(data: bytes | None, findings: Findings) -> dict[str, Any]:
    """Parse the manifest and check its hash. One that cannot be used comes back empty."""
    if data is None:
        findings.error("missing-file", MANIFEST, msg("The package has no manifest."), _GET_IT_AGAIN)
        return {}
    changed = msg("The manifest has changed: it does not match its own SHA-256.")
    try:
        manifest = json.loads(data)
        is_intact = _sealed(manifest) == data
        version = manifest["format"]
        lists_files = isinstance(manifest["files"], dict)
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        findings.error("changed-file", MANIFEST, changed, _GET_IT_AGAIN)
        return {}
    if version != FORMAT and is_intact:
        message = msg(
            "This package has format {stated}, and this fmeaflow reads format {known}.", stated=version, known=FORMAT
        )
        raise refusal("later-format", MANIFEST, message, msg("Install a later fmeaflow."))
    if version != FORMAT:
        remedy = msg("It states format {stated}, so a later fmeaflow may be needed.", stated=version)
        findings.error("changed-file", MANIFEST, changed, remedy)
    elif not (is_intact and lists_files):
        findings.error("changed-file", MANIFEST, changed, _GET_IT_AGAIN)
    return dict(manifest) if lists_files else {}
