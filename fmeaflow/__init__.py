"""Did adding a diagnosis system make the product safer, and by how much?

The names here are the public API. Everything else in the package may change between releases.
"""

from importlib import import_module

from fmeaflow.version import __version__

# Not imported from typing, which takes a moment in which the program cannot yet handle Ctrl+C.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from fmeaflow.api.analyze import analyze
    from fmeaflow.api.bundled import examples, languages, write_blank, write_example
    from fmeaflow.api.check import CheckResult, check
    from fmeaflow.api.choices import CHOICES
    from fmeaflow.api.code_risk import CodeRiskResult, code_risk
    from fmeaflow.api.diff import Comparison, diff
    from fmeaflow.api.export import export
    from fmeaflow.api.follow import start, update
    from fmeaflow.api.fronts import check_output_names, error_json, progress
    from fmeaflow.api.inspect import Inspection, inspect
    from fmeaflow.api.load import load
    from fmeaflow.api.package import write_package
    from fmeaflow.api.parts import PartsResult, parts
    from fmeaflow.api.results import Results
    from fmeaflow.api.steps import Steps
    from fmeaflow.api.verify import verify
    from fmeaflow.api.write import write_report
    from fmeaflow.model.finding import DisagreementError, Finding, InputError, OutputError
    from fmeaflow.model.study import Study
    from fmeaflow.model.text import for_browser
    from fmeaflow.temporary import temporary_folder
    from fmeaflow.workbook.linked_files import confined_to

__all__ = [
    "CHOICES",
    "CheckResult",
    "CodeRiskResult",
    "Comparison",
    "DisagreementError",
    "Finding",
    "InputError",
    "Inspection",
    "OutputError",
    "PartsResult",
    "Results",
    "Steps",
    "Study",
    "__version__",
    "analyze",
    "check",
    "check_output_names",
    "code_risk",
    "confined_to",
    "diff",
    "error_json",
    "examples",
    "export",
    "for_browser",
    "inspect",
    "languages",
    "load",
    "parts",
    "progress",
    "start",
    "temporary_folder",
    "update",
    "verify",
    "write_blank",
    "write_example",
    "write_package",
    "write_report",
]
_NAMES_BY_MODULE = {
    "api.analyze": ["analyze"],
    "api.bundled": ["examples", "languages", "write_blank", "write_example"],
    "api.check": ["CheckResult", "check"],
    "api.choices": ["CHOICES"],
    "api.code_risk": ["CodeRiskResult", "code_risk"],
    "api.diff": ["Comparison", "diff"],
    "api.export": ["export"],
    "api.follow": ["start", "update"],
    "api.fronts": ["check_output_names", "error_json", "progress"],
    "api.inspect": ["Inspection", "inspect"],
    "api.load": ["load"],
    "api.package": ["write_package"],
    "api.parts": ["PartsResult", "parts"],
    "api.results": ["Results"],
    "api.steps": ["Steps"],
    "api.verify": ["verify"],
    "api.write": ["write_report"],
    "model.finding": ["DisagreementError", "Finding", "InputError", "OutputError"],
    "model.study": ["Study"],
    "model.text": ["for_browser"],
    "temporary": ["temporary_folder"],
    "workbook.linked_files": ["confined_to"],
}


def __getattr__(name: str) -> object:
    """Load a public name on first use, so that `fmeaflow --version` answers at once."""
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"fmeaflow.{module}"), name)
    raise AttributeError(f"module 'fmeaflow' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
