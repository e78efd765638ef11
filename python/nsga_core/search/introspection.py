"""Walk the code and data that a user's function can reach, to hash them or find its generators."""

import copyreg
import dis
import hashlib
import io
import random
import sys
import sysconfig
import threading
import types
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

_MOST_OBJECTS = 1_000_000
_SIMPLE = {type(None), bool, int, float, complex, str, bytes, range, type(...)}
_WITHOUT_BEARING = (io.IOBase, type(threading.Lock()), type(threading.RLock()))
_LIBRARY_FOLDERS = ("site-packages", "dist-packages", "nsga_core")


def fingerprint(*roots: Any) -> str | None:
    """A hash that changes with the code and data, or None if some of it cannot be read."""
    digest = hashlib.sha256()
    walk = _Walk(roots, digest.update)
    return digest.hexdigest() if walk.is_complete else None


def generators_in(root: Any) -> list[Any]:
    """The random generators that it holds, other than the global ones."""
    return _Walk([root], None).generators


def state_of(generator: Any) -> Any:
    if isinstance(generator, np.random.BitGenerator):
        return generator.state
    return generator.getstate() if hasattr(generator, "getstate") else generator.get_state()


def _file_of(module: str | None) -> str | None:
    return getattr(sys.modules.get(module or ""), "__file__", None)


@cache
def _is_library(module: str | None) -> bool:
    if (file := _file_of(module)) is None:
        return module in sys.builtin_module_names
    path = Path(file)
    is_standard = path.is_relative_to(sysconfig.get_path("stdlib"))
    return is_standard or any(folder in path.parts for folder in _LIBRARY_FOLDERS)


def _source(file: str | None) -> bytes:
    with suppress(OSError):
        if file is not None and file.endswith(".py"):
            return Path(file).read_bytes()
    return b""


@cache
def _library_source(module: str | None) -> bytes:
    is_ours = (module or "").startswith("nsga_core.")
    return b"" if is_ours else hashlib.sha256(_source(_file_of(module))).digest()


def _codes(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _codes(constant)


class _Walk:
    def __init__(self, roots: Iterable[Any], feed: Callable[[Any], None] | None) -> None:
        self.generators: list[Any] = []
        self.is_complete = True
        self._hashes = feed is not None
        self._feed = feed = feed or (lambda _: None)
        waiting, seen = list(roots), dict[int, tuple[int, Any]]()
        while waiting and len(seen) < _MOST_OBJECTS:
            value = waiting.pop()
            if type(value) in _SIMPLE:
                feed(ascii(value).encode() + b",")
            elif id(value) in seen:
                feed(b"seen %d," % seen[id(value)][0])
            else:
                seen[id(value)] = len(seen), value  # kept alive, so that its id is not reused
                try:
                    contents = list(self._contents(value))
                except Exception:
                    self.is_complete, contents = False, []
                feed(f"{type(value).__name__} of {len(contents)},".encode())
                waiting += contents
        self.is_complete &= not waiting

    def _contents(self, value: Any) -> Iterable[Any]:
        if type(value) in (list, tuple):
            if len(value) > 8 and set(map(type, value)) <= _SIMPLE:
                return [ascii(value) if self._hashes else None]
            return list(value)
        if type(value) in (dict, types.MappingProxyType):
            return [*value, *value.values()]
        if type(value) in (set, frozenset):
            return sorted(value, key=repr)
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            self._feed(np.ascontiguousarray(value).reshape(-1).view(np.uint8))
            return str(value.dtype), value.shape, getattr(value, "mask", None)
        if isinstance(value, np.random.Generator):
            return [value.bit_generator]
        if isinstance(value, np.random.BitGenerator | np.random.RandomState | random.Random):
            is_global = value is np.random.mtrand._rand or value is vars(random)["_inst"]
            if not (is_global or isinstance(value, random.SystemRandom)):
                self.generators.append(value)
                return [state_of(value)]
            return ()
        if isinstance(value, _WITHOUT_BEARING) or type(value).__module__ == "logging":
            return ()
        contents = _contents_of_code(value)
        return _contents_of_object(value) if contents is None else contents


def _contents_of_code(value: Any) -> Iterable[Any] | None:
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_consts, value.co_names, value.co_exceptiontable
    if isinstance(value, types.FunctionType):
        return _contents_of_function(value)
    if isinstance(value, types.MethodType):
        return value.__func__, value.__self__
    if isinstance(value, types.BuiltinFunctionType):
        return value.__qualname__, value.__self__
    if isinstance(value, types.ModuleType):
        return [value.__name__]
    if isinstance(value, property | cached_property):
        return [value.fget if isinstance(value, property) else value.func]
    if isinstance(value, types.MemberDescriptorType | types.GetSetDescriptorType):
        return ()
    if not isinstance(value, type):
        return None
    if _is_library(value.__module__):
        return value.__qualname__, _library_source(value.__module__), *value.__bases__
    members = {
        name: member
        for name, member in vars(value).items()
        if callable(member) or not name.startswith(("__", "_abc_"))
    }
    return value.__qualname__, members, *value.__bases__


def _contents_of_function(function: types.FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # it is empty
            yield cell.cell_contents
    module = function.__globals__.get("__name__")
    if _is_library(module):
        yield from (function.__qualname__, _library_source(module))
        return
    yield from (function.__code__, function.__defaults__, function.__kwdefaults__, vars(function))
    steps = [step for code in _codes(function.__code__) for step in dis.get_instructions(code)]
    attributes = sorted({name for code in _codes(function.__code__) for name in code.co_names})
    for name in sorted({step.argval for step in steps if step.opname == "LOAD_GLOBAL"}):
        yield from _with_attributes(function.__globals__.get(name), attributes, set())
    for name in sorted({step.argval for step in steps if step.opname == "IMPORT_NAME"}):
        with suppress(ImportError, ValueError):
            yield _source(getattr(find_spec(name), "origin", None))


def _with_attributes(value: Any, names: list[str], seen: set[int]) -> Iterator[Any]:
    """Of a module of the user's, whatever the code may read from it."""
    yield value
    if isinstance(value, types.ModuleType) and not _is_library(value.__name__):
        seen.add(id(value))
        for name in names:
            if name in vars(value) and id(vars(value)[name]) not in seen:
                yield from _with_attributes(vars(value)[name], names, seen)


def _contents_of_object(value: Any) -> Iterable[Any]:
    """What a pickle of it would hold."""
    if (callable(value) and hasattr(value, "__wrapped__")) or isinstance(value, classmethod):
        return [value.__wrapped__]
    reducer = copyreg.dispatch_table.get(type(value))
    reduced = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(reduced, str):
        return [reduced]
    return type(value), *reduced[1:3], *(list(items or ()) for items in reduced[3:5])
