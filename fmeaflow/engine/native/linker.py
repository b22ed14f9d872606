"""From numba's callbacks to object code that needs nothing of numba's, and from that code into memory."""

import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from llvmlite import binding

_TRIAL_SECONDS = 120
_kept_alive: list[object] = []


def object_code(callbacks: Mapping[str, Any]) -> bytes:
    """Link the callbacks into one piece of object code. Raises if that would call on anything outside itself."""
    machine = _machine()
    linked: Any = None
    for name, callback in callbacks.items():
        module = binding.parse_assembly(callback.inspect_llvm())
        for value in (*module.functions, *module.global_variables):
            if not value.is_declaration and value.name != callback.native_name:
                value.linkage = "internal"
        module.get_function(callback.native_name).name = f"fmeaflow_{name}"
        if linked is None:
            linked = module
        else:
            linked.link_in(module)
    plain_machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine()
    builder = binding.create_pass_builder(plain_machine, binding.create_pipeline_tuning_options(speed_level=2))
    builder.getModulePassManager().run(linked, builder)
    for symbol in (*linked.functions, *linked.global_variables):
        # LLVM turns its own functions into instructions, except those for memory.
        if symbol.is_declaration and (not symbol.name.startswith("llvm.") or symbol.name.startswith("llvm.mem")):
            raise RuntimeError(f"it needs {symbol.name}")
    return bytes(machine.emit_object(linked))


def load(code: bytes, names: Sequence[str]) -> dict[str, int]:
    """Put object code into memory, and give the address of each kernel."""
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), _machine())
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _kept_alive.append(engine)
    addresses = {name: engine.get_function_address(f"fmeaflow_{name}") for name in names}
    if not all(addresses.values()):
        raise RuntimeError("a kernel is missing from it")
    return addresses


def try_in_another_process(code: bytes, names: Sequence[str]) -> None:
    """Raise if the code does not load. LLVM ends the whole process on some errors, so this one must not try first."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    command = [sys.executable, "-P", "-m", __name__, *names]
    trial = subprocess.run(command, input=code, capture_output=True, env=environment, timeout=_TRIAL_SECONDS)
    if trial.returncode != 0:
        raise RuntimeError(f"loading it ended with exit status {trial.returncode}")


def _machine() -> Any:
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target = binding.Target.from_triple(binding.get_process_triple())
    return target.create_target_machine(opt=3, codemodel="jitdefault", jit=True)


if __name__ == "__main__":
    load(sys.stdin.buffer.read(), sys.argv[1:])
