"""A digest of a value that is the same in the next process, unless the value has changed.

A pickle would not do: it has line numbers and the order of sets, and it names a function of a
module without its code. Here the user's own functions count by their code and by all that the code
refers to. An installed library counts by its name and version.
"""

import copyreg
import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from fractions import Fraction
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

_PLAIN = (type(None), type(Ellipsis), bool, int, float, complex, str, bytes, range, Fraction)
_LIBRARY_FOLDERS = ("site-packages", "dist-packages")
# What Python keeps in a class for itself, or what changes when the class only moves in its file.
_BOOKKEEPING = {"__dict__", "__weakref__", "__module__", "__firstlineno__", "__slotnames__"}
_BOOKKEEPING |= {"_abc_impl", "__dataclass_fields__", "__dataclass_params__"}


def fingerprint(value: object) -> str:
    return _Digests().of(value)


class _Digests:
    """The digests of one value's pieces. A piece that contains itself stands as a mark there."""

    def __init__(self) -> None:
        # Each piece is kept beside its digest, so that no other can take its id.
        self._known: dict[int, tuple[object, str]] = {}

    def of(self, value: Any) -> str:
        if type(value) in _PLAIN:
            return repr(value)
        if id(value) not in self._known:
            self._known[id(value)] = (value, "itself")
            digests = [self.of(piece) for piece in _pieces(value)]
            if isinstance(value, set | frozenset):
                digests.sort()
            text = ascii([type(value).__qualname__, digests])
            self._known[id(value)] = (value, hashlib.sha256(text.encode()).hexdigest())
        return self._known[id(value)][1]


def _pieces(value: Any) -> list[object]:
    if isinstance(value, list | tuple | set | frozenset):
        return list(value)
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
    if isinstance(value, ModuleType):
        return _module_pieces(value)
    if isinstance(value, FunctionType):
        return _function_pieces(value)
    if isinstance(value, type):
        return _class_pieces(value)
    if isinstance(value, property):
        return [value.fget, value.fset]
    if hasattr(value, "__wrapped__"):  # a function under a cache or a compiler, or a static method
        return [value.__wrapped__]
    if is_dataclass(value) and type(value).__module__.startswith("polyrep."):
        # These also hold what they have computed so far, which is no change.
        return [type(value), *(getattr(value, f.name, None) for f in fields(value) if f.compare)]
    return [type(value), *_state(value)]


def _state(value: Any) -> list[object]:
    """What a pickle would hold, or nothing if there can be none."""
    try:
        reduce = copyreg.dispatch_table.get(type(value))
        reduced = reduce(value) if reduce else value.__reduce_ex__(4)
    except Exception:
        return []
    if isinstance(reduced, str):
        return [reduced]
    return [list(piece) if isinstance(piece, Iterator) else piece for piece in reduced]


def _function_pieces(function: FunctionType) -> list[object]:
    # The cells count for a library's function too, since that may only wrap one of the user's.
    cells = [_cell_contents(cell) for cell in function.__closure__ or ()]
    if version := _library_version(function.__globals__.get("__name__")):
        return [function.__module__, function.__qualname__, version, cells]
    names = sorted(set(_names_in(function.__code__)) & set(function.__globals__))
    used = {name: function.__globals__[name] for name in names}
    return [function.__code__, function.__defaults__, function.__kwdefaults__, cells, used]


def _cell_contents(cell: Any) -> object:
    try:
        return cell.cell_contents
    except ValueError:  # its variable has no value yet
        return None


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _class_pieces(kind: type) -> list[object]:
    if version := _library_version(kind.__module__):
        return [kind.__module__, kind.__qualname__, version]
    members = {name: member for name, member in vars(kind).items() if name not in _BOOKKEEPING}
    return [kind.__qualname__, kind.__bases__, members]


def _module_pieces(module: ModuleType) -> list[object]:
    if version := _library_version(module.__name__):
        return [module.__name__, version]
    return [{name: value for name, value in vars(module).items() if not name.startswith("__")}]


def _library_version(module_name: str | None) -> str | None:
    """The version of the library that a module is part of, or None if it is the user's own."""
    name = (module_name or "").partition(".")[0]
    package = sys.modules.get(name)
    if package is None or name == "__main__":
        return None
    if name in sys.builtin_module_names:
        return "Python"
    file = Path(getattr(package, "__file__", None) or next(iter(_folders_of(package)), ""))
    if name == "polyrep" or any(folder in file.parts for folder in _LIBRARY_FOLDERS):
        return str(getattr(package, "__version__", "installed"))
    return "Python" if file.is_relative_to(sysconfig.get_path("stdlib")) else None


def _folders_of(package: ModuleType) -> list[str]:
    return list(getattr(package, "__path__", ()))
