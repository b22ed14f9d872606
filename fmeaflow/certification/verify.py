"""Checking a certification package: its hashes, and its results against the same results computed again."""

import json
import re
from collections.abc import Callable, Mapping
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from fmeaflow.certification.package_format import INPUT_FOLDER, LIBRARY, MANIFEST, RESULTS, Package, open_package
from fmeaflow.certification.stored_results import ResultComparer
from fmeaflow.library.handbooks import shipped_parts
from fmeaflow.library.stored import load_parts, using_parts
from fmeaflow.model.finding import Finding, Findings, InputError, OutputError
from fmeaflow.model.parts import PartType
from fmeaflow.model.study import Study
from fmeaflow.model.text import NO_TEXT, Text, joined, listing, msg
from fmeaflow.temporary import temporary_folder
from fmeaflow.version import __version__
from fmeaflow.workbook.linked_files import confined_to

_MAX_DIFFERENCES = 25
_MAX_SAMPLES = 10**9
_UNSAFE_PART = re.compile(r"[\\:\x00-\x1f]|^\.*\s*$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


class Steps(NamedTuple):
    """How results are computed. The API passes its own steps, since a package records their options."""

    load: Callable[..., Study]
    results_json: Callable[[Study, Mapping[str, Any]], str]


def verify_package(path: Path, steps: Steps) -> tuple[Finding, ...]:
    """Give what is wrong with a package as errors, and what was not checked as notes."""
    findings = Findings()
    try:
        package = open_package(path, lambda name: name in (RESULTS, LIBRARY) or name.startswith(INPUT_FOLDER), findings)
    except InputError as error:
        raise InputError(error.findings, path.name) from None
    if package.manifest and RESULTS in package.members:
        _check_results(package, steps, findings)
    elif not findings.has_errors:
        findings.error(
            "missing-file", RESULTS, msg("The package has no results."), msg("Get it again from its author.")
        )
    return tuple(findings)


def _check_results(package: Package, steps: Steps, findings: Findings) -> None:
    try:
        stored = json.loads(package.members[RESULTS])
        if not isinstance(stored, dict):
            raise ValueError("The results are not a JSON object.")
        version = package.manifest["tool"]["version"]
        computed = _compute_again(package, steps)
    except InputError as error:
        for finding in error.findings:
            if finding.level == "error":
                message = msg("The input cannot be analysed: {problem}", problem=_described(finding))
                findings.error("not-recomputed", "input", message, NO_TEXT)
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError):
        # Anyone may have written the package, so its JSON can have any shape.
        message = msg(
            "The results cannot be computed again, as the input, {results} or {manifest} is not as written.",
            results=RESULTS,
            manifest=MANIFEST,
        )
        findings.error("not-recomputed", "", message, NO_TEXT)
    else:
        _compare(stored, computed, version, findings)
        _compare_parts(package, findings)


def _stored_parts(package: Package) -> list[PartType]:
    return load_parts(package.members[LIBRARY]) if LIBRARY in package.members else []


def _compare_parts(package: Package, findings: Findings) -> None:
    """Tell of the package's library entries that are not those of this release."""
    if changed := [f'"{part.name}"' for part in _stored_parts(package) if part not in shipped_parts()]:
        message = msg(
            "The results were checked with the package's own library entries. This release has others for {parts}.",
            parts=listing(changed, 4),
        )
        findings.warn("library-differs", LIBRARY, message, msg("Compare them with the handbook that they name."))


def _described(finding: Finding) -> Text:
    """Put a finding into words as `Finding.describe` does, but keep its templates."""
    return joined([joined([finding.where, finding.message], ": "), finding.remedy], "\n  ")


def _compare(stored: dict[str, Any], computed: dict[str, Any], version: object, findings: Findings) -> None:
    """Report where the stored results differ from the computed ones, and what was not compared."""
    if version != __version__:
        message = msg(
            "The package was written by fmeaflow {written}, and is checked by {installed}.",
            written=version,
            installed=__version__,
        )
        findings.note(
            "other-version", MANIFEST, message, msg("A result that was since corrected shows as a difference.")
        )
    source = stored.get("input")
    if not isinstance(source, dict) or source.get("sha256") != computed["input"]["sha256"]:
        findings.error("result-differs", RESULTS, msg("These results do not name the input in the package."), NO_TEXT)
    comparer = ResultComparer(is_same_release=version == __version__)
    for difference in islice(comparer.differences(stored, computed), _MAX_DIFFERENCES):
        if difference.is_missing:
            findings.error("result-missing", RESULTS, difference.describe(), NO_TEXT)
        else:
            findings.error("result-differs", RESULTS, difference.describe(), NO_TEXT)
    message = msg(
        "Only {results} was computed again, and its names, labels and messages were not checked. The reports, "
        "results.xlsx, the trees and verification.json were checked against their hashes alone.",
        results=RESULTS,
    )
    findings.note("not-checked", "", message, msg("To check a report, write it again from the input in the package."))
    if comparer.skipped:
        skipped = joined(comparer.skipped, "; ")
        message = msg("As another release wrote the results, these were not checked: {skipped}.", skipped=skipped)
        remedy = msg("Verify with fmeaflow {version} to check them too.", version=version)
        findings.note("not-checked", RESULTS, message, remedy)


def _compute_again(package: Package, steps: Steps) -> Any:
    """Analyse the package's input with its options. Raises `ValueError` for what no real package holds."""
    options = package.manifest["options"]
    named_inputs = package.manifest["inputs"]
    listed = package.manifest["files"]
    inputs = {name: data for name, data in package.members.items() if name.startswith(INPUT_FOLDER) and name in listed}
    if not named_inputs or not set(named_inputs) <= inputs.keys():
        raise ValueError("An input is missing.")
    if any(_UNSAFE_PART.search(part) for name in inputs for part in name.split("/")):
        raise ValueError("An input's name could lead out of its folder.")
    analysis_options = options["analysis"]
    if "executor" in analysis_options or "compute" in analysis_options:
        raise ValueError("No package records these options.")
    if (analysis_options.get("samples") or 0) > _MAX_SAMPLES:
        raise ValueError("There are too many samples.")
    parts = _stored_parts(package)
    try:
        with using_parts(parts), temporary_folder() as folder:
            for name, data in inputs.items():
                Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
                Path(folder, name).write_bytes(data)
            with confined_to(folder):
                study = steps.load([Path(folder, name) for name in named_inputs], **options["reading"])
    except OSError as error:
        raise OutputError(
            f"The input could not be put in a temporary folder: {error.strerror}.\n  Check that it has room."
        ) from error
    return json.loads(steps.results_json(study, analysis_options))
