"""Stores a compiled kernel, and loads it again without Numba, which takes ten times as long."""

import contextlib
import ctypes
import hashlib
import os
import struct
import sys
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from wsnlife.core.jit.arguments import Arguments, Kind, word_formats
from wsnlife.core.jit.rewriting import fingerprint

# Numba's convention: where to put the result, where to put an error, and then the arguments.
_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_char_p, ctypes.c_char_p, ctypes.c_char_p)
_RESULT = ctypes.c_char * 128


class MachineCode(NamedTuple):
    symbol: bytes
    result_format: bytes
    """As `struct` takes it."""
    object_file: bytes


class Loaded:
    def __init__(self, code: MachineCode, kinds: tuple[Kind, ...]) -> None:
        from llvmlite import binding

        self._engine = binding.create_mcjit_compiler(binding.parse_assembly(""), target_machine())
        self._engine.add_object_file(binding.ObjectFileRef.from_data(code.object_file))
        self._engine.finalize_object()
        self._entry = _ENTRY(self._engine.get_function_address(code.symbol.decode()))
        self._engine.detach()  # Another thread may still be in the code when Python exits.
        self._pack = struct.Struct(word_formats(kinds)).pack
        self._unpack = struct.Struct(code.result_format).unpack_from

    def __call__(self, arguments: Arguments) -> Any:
        return self._call(arguments, self._pack(*arguments.words))

    def bound_to(self, arguments: Arguments) -> Callable[[], Any]:
        return partial(self._call, arguments, self._pack(*arguments.words))

    def _call(self, arguments: Arguments, words: bytes) -> Any:
        result = _RESULT()
        if self._entry(result, result, words) > 0:
            raise RuntimeError("a kernel failed: NUMBA_DISABLE_JIT=1 shows where")
        for array, copy in arguments.copies:
            if array.flags.writeable:
                array[...] = copy
        numbers = self._unpack(result)
        return numbers[0] if len(numbers) == 1 else numbers or None


def target_machine() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target = binding.Target.from_triple(binding.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(*_processor(), opt=3, reloc=relocation, jit=True)


def folders() -> list[Path]:
    """Where compiled kernels are looked for. They are stored in the first that can be written."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "wsnlife-kernels")]
    own = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [Path(__file__).parent / "__pycache__" / "kernels", Path(own, "wsnlife-kernels")]


def read(function: Any, kinds: tuple[Kind, ...]) -> MachineCode | None:
    """A file that is damaged counts as missing."""
    for path in _paths(function, kinds, filter(os.path.isdir, folders())):
        with contextlib.suppress(OSError):
            checksum, _, content = path.read_bytes().partition(b"\n")
            if checksum == _checksum(content):
                return MachineCode(*content.split(b"\n", 2))
    return None


def write(function: Any, kinds: tuple[Kind, ...], code: MachineCode) -> None:
    """Where nothing can be written, each process compiles for itself."""
    content = b"\n".join(code)
    for path in _paths(function, kinds, iter(folders())):
        with contextlib.suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(_checksum(content) + b"\n" + content)
            return


def _paths(function: Any, kinds: tuple[Kind, ...], places: Iterator[Path]) -> Iterator[Path]:
    for folder in places:
        key = repr((fingerprint(function), kinds, _own_source(), _processor(), sys.platform))
        yield folder / f"{function.__name__}-{_checksum(key.encode()).decode()}"


def _checksum(content: bytes) -> bytes:
    return hashlib.sha256(content).hexdigest()[:32].encode()


@cache
def _own_source() -> bytes:
    names = ("arguments.py", "by_reference.py", "compiler.py", "machine_code.py")
    return _checksum(b"".join(Path(__file__).with_name(name).read_bytes() for name in names))


@cache
def _processor() -> tuple[str, str]:
    from llvmlite import binding

    try:
        return binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell the features of every processor.
        return binding.get_host_cpu_name(), ""
