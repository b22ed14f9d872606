"""Kernels compiled by numba once, and kept as object code.

Importing numba takes longer than solving most industrial trees. Later runs load the code with llvmlite alone.
Where that fails, each run compiles anew; and where that fails too, the kernels run as the Python that they are.
"""

import ctypes
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from types import FunctionType, ModuleType
from typing import Any

from fmeaflow.cache import store, stored
from fmeaflow.engine.native import code_cache
from fmeaflow.engine.native.buffers import address_of
from fmeaflow.model.progress import report_progress

Kernel = Callable[..., int]
_kept_alive: list[object] = []


def compiled(kernel: Kernel) -> Kernel:
    """The machine code of a kernel, as a function.

    A kernel takes whole numbers and arrays, gives a whole number, and neither allocates nor raises.
    """
    return _library(sys.modules[kernel.__module__])[kernel.__name__]


def _functions_in(module: ModuleType) -> dict[str, Any]:
    """The functions of a module of kernels, and of the modules from which it imports any."""
    return {
        name: member
        for home in code_cache.source_modules(module)
        for name, member in vars(home).items()
        if isinstance(member, FunctionType)
    }


@cache
def _library(module: ModuleType) -> dict[str, Kernel]:
    """All public kernels of a module, in the fastest form that works on this computer."""
    public = {
        name: function
        for name, function in _functions_in(module).items()
        if function.__module__ == module.__name__ and not name.startswith("_")
    }
    try:
        addresses = _addresses(module, public)
    # A compiler that is blocked, damaged or too new can fail in any way.
    except Exception as error:
        _warn(
            f"The solver could not be compiled ({_in_brief(error)}). Large trees are solved exactly all the same, "
            "but much more slowly.\n  Installing numba and llvmlite again may help."
        )
        return public
    return {name: _caller(kernel, addresses[name]) for name, kernel in public.items()}


def _addresses(module: ModuleType, public: dict[str, Any]) -> dict[str, int]:
    """Where the machine code of each kernel is: loaded from the cache, or else compiled and stored there."""
    from fmeaflow.engine.native import linker

    file_name = code_cache.file_name_for(module)
    if code := stored(file_name):
        with suppress(Exception):
            return linker.load(code, list(public))
    report_progress("Compiling the solver, which is needed only once")
    from fmeaflow.engine.native import compiler

    callbacks = compiler.compile_kernels(_functions_in(module), public)
    try:
        code = linker.object_code(callbacks)
        linker.try_in_another_process(code, list(public))
        addresses = linker.load(code, list(public))
    except Exception as error:
        _warn(f"The compiled solver could not be kept ({_in_brief(error)}). Each run takes some seconds to compile it.")
        _kept_alive.append(callbacks)
        return {name: callback.address for name, callback in callbacks.items()}
    store(file_name, code)
    return addresses


def _warn(text: str) -> None:
    """Tell of a slower way. It is no finding, since the results and their report do not depend on it."""
    warnings.warn(text, RuntimeWarning, stacklevel=2)


def _in_brief(error: Exception) -> str:
    return str(error).strip().partition("\n")[0] or type(error).__name__


def _caller(kernel: Any, address: int) -> Kernel:
    """Wrap machine code in a function that takes the kernel's own arguments. An array is passed as its address."""
    are_numbers = [kind is int for name, kind in kernel.__annotations__.items() if name != "return"]
    argument_types = (ctypes.c_int64 if is_number else ctypes.c_void_p for is_number in are_numbers)
    machine_code = ctypes.CFUNCTYPE(ctypes.c_int64, *argument_types)(address)

    def call(*arguments: Any) -> int:
        pairs = zip(arguments, are_numbers, strict=True)
        return int(machine_code(*(argument if is_number else address_of(argument) for argument, is_number in pairs)))

    return call
