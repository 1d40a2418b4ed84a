"""Kernels whose machine code loads without numba.

Importing numba and fetching one function from its cache takes longer than most searches. So a
`Kernel` is compiled by numba once, kept on disk as object code, and from then on linked by
llvmlite alone. In return it may not allocate or raise, and it returns one integer. It takes
numbers, contiguous arrays, named tuples of these, and plain functions, and it may call plain
functions. Given integers past 64 bits, in arrays of objects, it runs as the Python that it is.
"""

import ctypes
import hashlib
import os
import struct
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar

import numpy as np

from polyrep.runtime.arrays import Array
from polyrep.runtime.errors import InputError
from polyrep.runtime.storage import write_atomically

F = TypeVar("F", bound=Callable[..., Any])

LANES = 64

_ENTRY = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_char_p)
_DIGEST_BYTES = 32
_FORMAT = 1  # of the arguments, as `_describe` writes them and `machine_code` reads them

_loading = threading.Lock()


def lowered_in(module: str) -> Callable[[F], F]:
    """Mark a function whose machine code another module defines, with numba's extension API.

    That module is imported only when a kernel is compiled. An edit to it compiles the kernel anew.
    """

    def mark(function: F) -> F:
        function.__dict__["lowered_in"] = module
        return function

    return mark


def lanes(like: Array) -> Array:
    """`LANES` unset numbers of the array's type. In a kernel they can stay in registers."""
    return np.empty(LANES, like.dtype)


class Kernel:
    """A decorator. The code runs without the interpreter's lock, so threads can share work."""

    def __init__(self, function: Callable[..., int]) -> None:
        self._function = function
        self._entries: dict[tuple[Any, ...], Callable[[bytes], int] | None] = {}

    def __call__(self, *arguments: Any) -> int:
        return self.given(*arguments)()

    def given(self, *leading: Any) -> Callable[..., int]:
        """The kernel with its first arguments fixed, which makes each call cheaper.

        The later arguments must have the same types in each call.
        """
        words: list[int] = []
        try:
            kinds = tuple([_describe(value, words) for value in leading])
        except OverflowError:
            return partial(self._function, *leading)
        packed, entry = struct.pack(f"{len(words)}q", *words), None

        def call(*others: Any) -> int:
            nonlocal entry
            words: list[int] = []
            later_kinds = [_describe(value, words) for value in others]
            if entry := entry or self._entry((*kinds, *later_kinds)):
                return entry(packed + struct.pack(f"{len(words)}q", *words))
            return self._by_numba()(*leading, *others)

        return call

    def _entry(self, kinds: tuple[Any, ...]) -> Callable[[bytes], int] | None:
        if kinds not in self._entries:
            with _loading:
                self._entries[kinds] = _linked(self._function, kinds)
        return self._entries[kinds]

    @cache  # noqa: B019 (kernels live as long as their modules)
    def _by_numba(self) -> Callable[..., int]:
        from polyrep.runtime.compiling import compiled

        return compiled(self._function)


def _describe(value: Any, words: list[int]) -> Any:
    """Append the value's words, and return what the compiler must know of its type."""
    if type(value) is int:
        words.append(value)
        return int
    if type(value) is np.ndarray:
        if value.dtype.hasobject:
            raise OverflowError
        assert value.flags.c_contiguous
        words += (value.ctypes.data, *value.shape)
        return value.dtype.char, value.ndim
    if isinstance(value, tuple):
        return type(value), *[_describe(field, words) for field in value]
    if isinstance(value, float):
        words += struct.unpack("q", struct.pack("d", value))
        return float
    if isinstance(value, FunctionType):
        return value
    words.append(int(value))
    return int


def _linked(function: Any, kinds: tuple[Any, ...]) -> Callable[[bytes], int] | None:
    """None if the code needs numba beside it, as it may on a platform that we have not tried."""
    import llvmlite.binding as llvm

    engine, machine, platform = _linker()
    passed = [kind for kind in kinds if isinstance(kind, FunctionType)]
    used = [piece for root in (function, *passed) for piece in _used_by(root)]
    text = repr([_FORMAT, sys.version, platform, _fingerprint(kinds), *map(_fingerprint, used)])
    name = f"{function.__name__}_{hashlib.sha256(text.encode()).hexdigest()[:24]}"
    paths = [folder / f"{name}.kernel" for folder in _cache_folders(function)]
    code = _stored(paths)
    if not code:
        from polyrep.runtime.machine_code import object_code

        helpers = [piece for piece in used if isinstance(piece, FunctionType)]
        if not (code := object_code(function, kinds, helpers, lanes, LANES, name, machine)):
            return None
        _store(paths, code)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return _ENTRY(engine.get_function_address(name))


@cache
def _linker() -> tuple[Any, Any, str]:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    cpu, features = llvm.get_host_cpu_name(), ""
    with suppress(RuntimeError):
        features = llvm.get_host_cpu_features().flatten()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    machine = target.create_target_machine(cpu, features, opt=3, codemodel="jitdefault", jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    return engine, machine, f"{target.triple} {cpu} {features} {llvm.llvm_version_info}"


def _used_by(function: FunctionType) -> Iterator[Any]:
    """The function, with the functions and constants that it names, however indirectly."""
    yield function
    for name in function.__code__.co_names:
        value = function.__globals__.get(name)
        if isinstance(value, FunctionType):
            yield from _used_by(value)
        elif isinstance(value, int | float | tuple):
            yield value


@cache
def _source_digest(module: str) -> str:
    spec = find_spec(module)
    assert spec and spec.origin
    return hashlib.sha256(Path(spec.origin).read_bytes()).hexdigest()


def _fingerprint(piece: Any) -> Any:
    if hasattr(piece, "lowered_in"):
        return piece.__name__, _source_digest(piece.lowered_in)
    if isinstance(piece, FunctionType):
        return piece.__code__.co_code, piece.__code__.co_consts, piece.__code__.co_names
    if isinstance(piece, tuple):
        return [*map(_fingerprint, piece)]
    return getattr(piece, "_fields", piece)


def _cache_folders(function: FunctionType) -> list[Path]:
    """Those that numba uses, too."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen)]
    of_user = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [Path(function.__code__.co_filename).parent / "__pycache__", Path(of_user, "numba")]


def _stored(paths: list[Path]) -> bytes | None:
    for path in paths:
        with suppress(OSError):
            content = path.read_bytes()
            if hashlib.sha256(code := content[_DIGEST_BYTES:]).digest() == content[:_DIGEST_BYTES]:
                return code
    return None


def _store(paths: list[Path], code: bytes) -> None:
    for path in paths:
        with suppress(OSError, InputError):
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, hashlib.sha256(code).digest() + code)
            return
