"""Our own JSON files: their version, and a layout with one record to a line."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from nsga_core._errors import InputError

FORMAT_VERSION = 1


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the file's name before any complaint about its content."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def require_version(document: Any) -> None:
    if not isinstance(document, dict):
        raise InputError("must hold one JSON object, in braces")
    version: Any = document.get("format_version")
    if type(version) not in (int, float) or not (version >= 1 and version % 1 == 0):
        found = "is missing" if version is None else f"is {version!r}"
        raise InputError(f"format_version {found}; it should be {FORMAT_VERSION}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"format_version {version} is newer than {FORMAT_VERSION}, the latest that this "
            "version reads; upgrade nsga-core"
        )


def to_json(document: dict[str, Any]) -> bytes:
    def one_line(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False)

    def laid_out(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict | list):
            return "[\n    " + ",\n    ".join(map(one_line, value)) + "\n  ]"
        return one_line(value)

    entries = {"format_version": FORMAT_VERSION, **document}
    lines = [f"  {one_line(key)}: {laid_out(value)}" for key, value in entries.items()]
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode(errors="backslashreplace")
