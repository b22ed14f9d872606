"""Where WeasyPrint keeps its copies of the fonts while it prints."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fmeaflow.temporary import temporary_folder


@contextmanager
def font_configuration() -> Iterator[Any]:
    """Give WeasyPrint's font configuration for one print, with its files in a temporary folder of ours.

    WeasyPrint leaves its own folder to the garbage collector, which a command never runs as it exits.
    """
    from weasyprint.text.fonts import FontConfiguration

    with temporary_folder() as folder:
        font_config = FontConfiguration()
        font_config._folder = folder
        yield font_config
