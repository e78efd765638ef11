"""TOML files as people type them, and their sections, checked key by key."""

import json
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from nsga_core._errors import InputError, require_choice
from nsga_core.io.decimals import readings, typed_number
from nsga_core.io.documents import FORMAT_VERSION, naming, require_version
from nsga_core.io.tables import label
from nsga_core.io.text import read_text

# The keys whose numbers may stand in quotes.
_NUMBERS = (
    *("format_version", "runs", "seed", "paper", "generations", "evaluations", "seconds", "points"),
    *("pop_size", "crossover_rate", "mutation_rate", "offspring", "epsilon", "epoch", "floor"),
)
_HINTS = {
    ",": "; a number takes a decimal point and no thousands separator",
    "\\": "; write a path with / or in single quotes",
    "\u201c": "; use straight quotes",
    "\xa0": "; the line holds a no-break space",
}


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        line = str(error).partition("(at line ")[2].partition(",")[0]
        content = text.split("\n")[int(line) - 1] if line.isdecimal() else ""
        hint = next((hint for sign, hint in _HINTS.items() if sign in content), "")
        raise InputError(f"invalid TOML: {error}{hint}") from None
    except RecursionError:
        raise InputError("the TOML is nested too deeply") from None
    except ValueError:
        raise InputError("the TOML holds a number with too many digits") from None
    version = _unquoted("format_version", document.get("format_version", FORMAT_VERSION))
    require_version({"format_version": version})
    return document


def to_toml(values: Mapping[str, Any]) -> bytes:
    def written(value: Any) -> str:
        if isinstance(value, Mapping):
            return "{ " + ", ".join(f"{k} = {written(v)}" for k, v in value.items()) + " }"
        return json.dumps(value, ensure_ascii=False)

    pairs = {"format_version": FORMAT_VERSION, **values}
    return "".join(f"{key} = {written(value)}\n" for key, value in pairs.items()).encode()


def section(given: Any, known: Collection[str]) -> dict[str, Any]:
    """A table's values by their known keys, whatever the keys' case."""
    if not isinstance(given, Mapping):
        raise InputError(f"must be a table of keys and values, not {given!r:.40}")
    values = {require_choice("key", label(str(key)), known): value for key, value in given.items()}
    if len(values) < len(given):
        raise InputError("a key appears twice, in different spellings")
    return {
        key: _unquoted(key, value) if key in _NUMBERS else value for key, value in values.items()
    }


def _unquoted(key: str, value: Any) -> Any:
    if not (isinstance(value, str) and readings(value.strip())):
        return value
    with naming(key):
        number = typed_number(value)
    return int(number) if number % 1 == 0 and abs(number) < 2**53 else number


def text_of(key: str, value: Any) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{key} must be text in quotes, not {value!r:.40}")
    return value.strip()


def list_of(key: str, value: Any) -> list[Any]:
    """One value stands for a list of it."""
    values = list(value) if isinstance(value, list | tuple) else [value]
    if not values:
        raise InputError(f"{key} is empty")
    return values
