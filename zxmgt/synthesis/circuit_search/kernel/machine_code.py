"""Compiles the kernel with Numba once, and loads it without Numba from then on.

Numba's own cache needs all of Numba imported and set up, which takes several times as long as the
search of a usual circuit. It also misses changes to the files of called functions.
"""

import ctypes
import hashlib
import os
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import llvmlite
import numpy as np
from llvmlite import binding as llvm

Entry = Callable[[Any, Any], None]
"""A function of two NumPy records."""

_Function = TypeVar("_Function", bound=Callable[..., Any])
_SYMBOL = "zxmgt_kernel"
_DIGEST_BYTES = 32

_marked: list[Callable[..., Any]] = []
_lock = threading.Lock()


def compiled(function: _Function) -> _Function:
    """Mark a function as part of the kernel. It may neither allocate nor raise."""
    _marked.append(function)
    return function


def _folders() -> list[Path]:
    """Where the machine code may be kept, in order of preference."""
    if chosen := os.environ.get("ZXMGT_CACHE_DIR"):
        return [Path(chosen)]
    user = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    return [Path(__file__).parent / "__pycache__", *[user / "zxmgt"] * user.is_absolute()]


def _target() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(opt=3, jit=True)


def _file_name() -> str:
    """A name that changes with the source, the compiler and the kind of machine."""
    digest = hashlib.sha256(f"{llvmlite.__version__} {llvm.get_process_triple()}".encode())
    folder = Path(__file__).parent
    for source in (*sorted(folder.glob("*.py")), folder.parent / "network.py"):
        digest.update(source.read_bytes())
    return f"kernel-{digest.hexdigest()[:16]}.bin"


def _read(name: str) -> bytes | None:
    """The kept code, unless it is absent or damaged."""
    for folder in _folders():
        with suppress(OSError):
            data = (folder / name).read_bytes()
            if hashlib.sha256(data[_DIGEST_BYTES:]).digest() == data[:_DIGEST_BYTES]:
                return data[_DIGEST_BYTES:]
    return None


def _keep(name: str, code: bytes) -> None:
    """Write the code whole, to the first folder that allows it, if any does."""
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=folder) as scratch:
                (Path(scratch) / name).write_bytes(hashlib.sha256(code).digest() + code)
                (Path(scratch) / name).replace(folder / name)
            return


def _callback(entry: Entry, first: np.dtype[Any], second: np.dtype[Any]) -> Any:
    """The entry as a C function, compiled by Numba."""
    import numba
    from numba.extending import register_jitable

    # Nothing allocates, so nothing needs Numba's run-time library to count references.
    options: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
    while _marked:
        register_jitable(**options)(_marked.pop())
    signature = numba.void(numba.from_dtype(first), numba.from_dtype(second))
    return numba.cfunc(signature, **options)(entry)


def _object_code(callback: Any) -> bytes | None:
    """A callback's code, if it can run without Numba.

    Once every other symbol is private, LLVM sees that nothing raises, and drops the handlers.
    """
    module, target = llvm.parse_assembly(callback.inspect_llvm()), _target()
    module.get_function(callback.native_name).name = _SYMBOL
    for symbol in (*module.functions, *module.global_variables):
        if not symbol.is_declaration and symbol.name != _SYMBOL:
            symbol.linkage = "internal"
    passes = llvm.create_pass_builder(target, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    symbols = (*module.functions, *module.global_variables)
    if any(each.is_declaration and not each.name.startswith("llvm.") for each in symbols):
        return None
    return bytes(target.emit_object(module))


@cache
def _load(entry: Entry, first: np.dtype[Any], second: np.dtype[Any]) -> tuple[object, int]:
    """The owner of the machine code, which must outlive every call, and the entry's address."""
    name = _file_name()
    code = _read(name)
    if code is None:
        callback = _callback(entry, first, second)
        if (code := _object_code(callback)) is None:
            return callback, callback.address
        _keep(name, code)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return engine, engine.get_function_address(_SYMBOL)


def bind(entry: Entry, first: Any, second: Any) -> Callable[[], None]:
    """The kernel's one entry, compiled, on two arrays of one record each. It releases the GIL."""
    with _lock:
        _, address = _load(entry, first.dtype, second.dtype)
    function = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p)(address)
    return lambda: function(first.ctypes.data, second.ctypes.data)
