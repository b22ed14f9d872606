"""The name under which compiled kernels are kept on the disk."""

import sys
import zlib
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from types import FunctionType, ModuleType

_COMPILING_STEPS = tuple(Path(__file__).with_name(f"{name}.py") for name in ("buffers", "compiler", "linker", "loader"))


def source_modules(module: ModuleType) -> list[ModuleType]:
    """A module of kernels, and those from which it imports functions."""
    names = {member.__module__ for member in vars(module).values() if isinstance(member, FunctionType)}
    return [sys.modules[name] for name in sorted(names)]


def file_name_for(module: ModuleType) -> str:
    """Name the code of a module's kernels by all that it depends on, so that no other version's code is loaded."""
    import llvmlite
    from llvmlite import binding

    sources = (*(Path(str(home.__file__)) for home in source_modules(module)), *_COMPILING_STEPS)
    key = b"".join(path.read_bytes() for path in sources) + _numba_version()
    checksums = f"{zlib.crc32(key):08x}{zlib.adler32(key):08x}"
    return f"{module.__name__}-{checksums}-{llvmlite.__version__}-{binding.get_process_triple()}.o"


def _numba_version() -> bytes:
    """Give text that changes with numba's version. Reading its file is much quicker than importing anything."""
    if (package := find_spec("numba")) and package.origin:
        with suppress(OSError):
            return Path(package.origin).with_name("_version.py").read_bytes()
    from importlib.metadata import version

    return version("numba").encode()
