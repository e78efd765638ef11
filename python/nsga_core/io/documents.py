"""Our own JSON files: their version, and a layout with one record to a line."""

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import is_dataclass
from pathlib import Path
from typing import Any

from nsga_core._errors import InputError

FORMAT_VERSION = 1
_OTHER_FORMATS = (
    *(".csv", ".tsv", ".xls", ".xlsx", ".xlsm", ".xlsb", ".ods", ".parquet", ".npz", ".zip", ".gz"),
    *(".png", ".jpg", ".jpeg", ".gif", ".svg", ".pdf", ".html", ".htm", ".doc", ".docx", ".md"),
    *(".geojson", ".kml", ".gpx", ".shp", ".xml", ".yaml", ".yml", ".toml", ".vrp", ".sol", ".mps"),
)


@contextmanager
def naming(source: object) -> Iterator[None]:
    """Put the file's name before any complaint about its content."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def require_json_ending(path: Path, remedy: str) -> None:
    """JSON may go under any ending but that of another format."""
    if path.suffix.lower() in _OTHER_FORMATS:
        raise InputError(f"cannot write {path}: {remedy}")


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


def or_null(value: float) -> float | None:
    """JSON has no infinity."""
    return value if math.isfinite(value) else None


def _from_numpy(value: Any) -> Any:
    if not hasattr(value, "tolist"):
        raise TypeError(f"JSON cannot hold a {type(value).__name__}")
    return value.tolist()


def _compact_lines(records: list[Any], between: str) -> str:
    from msgspec.json import Encoder

    return Encoder(enc_hook=_from_numpy).encode_lines(records)[:-1].decode().replace("\n", between)


def to_json(document: dict[str, Any], *, compact: bool = False) -> bytes:
    """With `compact`, records may be dataclasses, and are written much faster, without spaces."""

    def one_line(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False, default=_from_numpy)

    def is_table(value: Any) -> bool:
        return (
            isinstance(value, list)
            and bool(value)
            and (isinstance(value[0], dict | list) or is_dataclass(value[0]))
        )

    def laid_out(value: Any, margin: str) -> str:
        inner = margin + "  "
        if is_table(value) and compact:
            lines, brackets = [_compact_lines(value, f",\n{inner}")], "[]"
        elif is_table(value):
            lines, brackets = list(map(one_line, value)), "[]"
        elif isinstance(value, dict) and (not margin or any(map(is_table, value.values()))):
            lines = [f"{one_line(key)}: {laid_out(item, inner)}" for key, item in value.items()]
            brackets = "{}"
        else:
            return one_line(value)
        return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{margin}{brackets[1]}"

    text = laid_out({"format_version": FORMAT_VERSION, **document}, "") + "\n"
    return text.encode(errors="backslashreplace")
