"""The errors that callers may want to tell apart, and checks on single arguments."""

import math
import numbers
import re
import threading
import warnings
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType


class InputError(ValueError):
    """An argument, file or instance cannot be used. The message gives the cause and the place."""


class InputWarning(UserWarning):
    """A part of a file was ignored, or something about it had to be assumed."""


def note(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


_FILTERS = threading.RLock()


@contextmanager
def ignoring_warnings(message: str = "", module: str = "") -> Iterator[None]:
    """Threads take turns, since each puts back the filters that it found."""
    with _FILTERS, warnings.catch_warnings():
        warnings.filterwarnings("ignore", message, module=module)
        yield


def require_count(name: str, value: object, least: int = 0, most: float = math.inf) -> int:
    if type(value) is not int and (
        isinstance(value, bool) or not isinstance(value, numbers.Integral)
    ):
        raise InputError(f"{name} must be an integer, not {value!r}")
    count = int(value)
    if not least <= count <= most:
        raise InputError(f"{name} must be {_range(least, most)}, not {count}")
    return count


def require_number(name: str, value: object, least: float = 0, most: float = math.inf) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    if not least <= float(value) <= most:
        raise InputError(f"{name} must be {_range(least, most)}, not {value}")
    return float(value)


def counted(count: int, plural: str) -> str:
    return f"{count:,} {plural.removesuffix('s') if count == 1 else plural}"


def _range(least: float, most: float) -> str:
    return f"at least {least}" if most == math.inf else f"between {least} and {most}"


def require_choice(kind: str, value: object, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(unknown_choice(kind, value, choices))


def unknown_choice(kind: str, value: object, choices: Collection[str]) -> str:
    close = get_close_matches(str(value), choices, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    return f"unknown {kind} {value!r}{hint}; choose from {', '.join(choices)}"


def require_extra(module: str, extra: str) -> ModuleType:
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(f"this needs {package}: {install_command(extra)}") from error


def install_command(extra: str) -> str:
    """It names the extra's own packages, so it works wherever nsga-core itself came from."""
    return "pip install " + " ".join(f'"{package}"' for package in _packages_of(extra))


def _packages_of(extra: str) -> list[str]:
    from importlib.metadata import requires

    packages = []
    for requirement in requires("nsga-core") or ():
        package, _, marker = (part.strip() for part in requirement.partition(";"))
        if re.search(f"""extra == ['"]{extra}['"]""", marker):
            own = re.fullmatch(r"nsga[-_]core\[(\w+)\]", package)
            packages += _packages_of(own[1]) if own else [package]
    return packages


def require_installed(extra: str, *packages: str) -> None:
    """Fail before a long run, without yet paying for the imports."""
    for package in packages:
        if find_spec(package) is None:
            require_extra(package, extra)
