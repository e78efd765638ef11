"""Read a text file however it was saved."""

import codecs
import json
import re
from pathlib import Path
from typing import Any

from nsga_core._errors import InputError

MAX_BYTES = 2**30

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > MAX_BYTES
            content = b"" if too_large else file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from error
    if too_large or len(content) > MAX_BYTES:
        raise InputError(f"is larger than the limit of {MAX_BYTES >> 20} MiB")
    return content


def read_text(path: Path) -> str:
    """The file's text, with \\n for every line end and without any DOS end mark."""
    text = _decode(read_bytes(path)).lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text:
        raise InputError("is not a text file")
    if not text.strip():
        raise InputError("is empty")
    return re.sub("\r\r?\n|\r", "\n", text) if "\r" in text else text


def _decode(content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and content[:2].count(0) == 1 and content[2:4].count(0) == 1:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8" or b"\x00" in content:
            raise InputError("is not a text file") from None
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line}: byte {content[error.start]:#x} is not UTF-8, and the file does not say "
            "which code page it uses; save it as UTF-8"
        ) from None


def is_json(text: str) -> bool:
    return text.lstrip()[:1] in "{["


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        cut_short = error.pos >= len(text.rstrip())
        cause = "the file ends too early" if cut_short else f"invalid JSON ({error.msg})"
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("the JSON holds a number with too many digits") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping = dict(pairs)
    if len(mapping) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise InputError(f"the key {key!r} appears twice in one object")
            seen.add(key)
    return mapping
