"""A clear error for a library that is missing or damaged."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from fmeaflow.model.finding import OutputError


@contextmanager
def needing_libraries() -> Iterator[None]:
    """Turn a failed import into an `OutputError`. Libraries are imported only by the step that needs them."""
    try:
        yield
    except ImportError as error:
        library = f"The library {error.name.partition('.')[0]}" if error.name else "A library"
        reason = " ".join(str(error).split()).removesuffix(".")
        remedy = "Install fmeaflow again, with its libraries."
        if sys.platform == "win32":
            remedy += " If that does not help, install the Microsoft Visual C++ Redistributable."
        raise OutputError(f"{library} cannot be loaded: {reason}.\n  {remedy}") from error
