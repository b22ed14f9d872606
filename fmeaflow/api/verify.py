"""Checking a certification package."""

import os
from pathlib import Path

from fmeaflow.api.analyze import analyze
from fmeaflow.api.libraries import needing_libraries
from fmeaflow.api.load import load
from fmeaflow.certification.verify import Steps, verify_package
from fmeaflow.model.finding import Finding


@needing_libraries()
def verify(path: str | os.PathLike[str]) -> tuple[Finding, ...]:
    """Check a package's hashes, and compute its results again from the input in it.

    The package holds if no finding is an error, and notes say what was not checked.
    Raises `InputError` if the file cannot be opened as a package.
    """
    steps = Steps(load=load, results_json=lambda study, options: analyze(study, **options).to_json())
    return verify_package(Path(path), steps)
