"""The steps that the command line and Python programs share."""

from fmeaflow.api.analysing import analyze
from fmeaflow.api.loading import load
from fmeaflow.api.results import Results
from fmeaflow.api.writing import write_report
from fmeaflow.model.finding import Finding, InputError, OutputError
from fmeaflow.model.study import Study

__all__ = ["Finding", "InputError", "OutputError", "Results", "Study", "analyze", "load", "write_report"]
