"""Writing a certification package."""

import os
from pathlib import Path
from typing import Unpack

from fmeaflow.api.bundled import examples
from fmeaflow.api.libraries import needing_libraries
from fmeaflow.api.load import load, read_bytes
from fmeaflow.api.results import Results, whole_analysis
from fmeaflow.api.write import LookOptions, look_of
from fmeaflow.certification.assemble import assemble_package, input_members
from fmeaflow.certification.known_answers import known_answers
from fmeaflow.certification.package_format import check_package_name
from fmeaflow.certification.record import with_verification
from fmeaflow.files import refuse_overwriting_inputs, write_whole
from fmeaflow.model.finding import Finding, Findings
from fmeaflow.model.study import Study


@needing_libraries()
def write_package(results: Results, path: str | os.PathLike[str], **look: Unpack[LookOptions]) -> tuple[Finding, ...]:
    """Write the input, the reports, the results, the trees and a verification record as one .zip.

    Takes the options of `write_report`, and gives the findings about the package itself. Raises `OutputError`, and
    leaves the path as it was, if it cannot be written or if a second computation disagrees.
    """
    analysis = whole_analysis(results)
    study = analysis.study
    output = Path(path)
    check_package_name(output)
    refuse_overwriting_inputs(study.paths, [output])
    inputs = input_members(study, [read_bytes(source) for source in study.paths])
    chosen_look = look_of(study, look)
    findings = Findings()
    analysis = with_verification(analysis, known_answers(_load_sample), findings)
    write_whole({output: assemble_package(analysis, inputs, results._options, chosen_look, findings)})
    return tuple(findings)


def _load_sample(name: str) -> Study:
    return load(examples()[name])
