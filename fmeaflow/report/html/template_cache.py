"""Keeping the bundled templates compiled, since compiling them takes longer than rendering a small report."""

from pathlib import Path

import jinja2
from jinja2.bccache import Bucket

from fmeaflow.cache import store, stored
from fmeaflow.version import __version__


class TemplateCache(jinja2.BytecodeCache):
    """Keeps each template's code beside the compiled kernels. Jinja drops code whose checksum is out of date."""

    def __init__(self, set_up_in: Path) -> None:
        self._compiler = f"{__version__} {jinja2.__version__} {set_up_in.read_text(encoding='utf-8')}"

    def get_source_checksum(self, source: str) -> str:
        """The code also depends on the versions, and on how Jinja is set up."""
        return super().get_source_checksum(self._compiler + source)

    def load_bytecode(self, bucket: Bucket) -> None:
        if code := stored(_file_name(bucket)):
            bucket.bytecode_from_string(code)

    def dump_bytecode(self, bucket: Bucket) -> None:
        store(_file_name(bucket), bucket.bytecode_to_string())


def _file_name(bucket: Bucket) -> str:
    return f"template-{bucket.key}.bin"
