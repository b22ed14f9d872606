"""Did adding a diagnosis system make the product safer, and by how much?

The names here are the public API. Everything else in the package may change between releases.
"""

from typing import TYPE_CHECKING

from fmeaflow.version import __version__

if TYPE_CHECKING:
    from fmeaflow.api import Finding, InputError, OutputError, Results, Study, analyze, load, write_report

__all__ = ["Finding", "InputError", "OutputError", "Results", "Study", "__version__", "analyze", "load", "write_report"]


def __getattr__(name: str) -> object:
    # Loaded on first use, so that `fmeaflow --version` answers at once.
    if name in __all__:
        from fmeaflow import api

        return getattr(api, name)
    raise AttributeError(f"module 'fmeaflow' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
