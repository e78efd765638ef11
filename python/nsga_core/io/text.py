"""Read a text file however it was saved."""

import codecs
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any
from unicodedata import normalize

from nsga_core._errors import InputError, note
from nsga_core.io.code_pages import guess_code_page

MAX_BYTES = 2**30
_PIECE = 2**20

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


_stated: ContextVar[str | None] = ContextVar("encoding", default=None)


@contextmanager
def stated_encoding(name: str | None) -> Iterator[None]:
    """Within this, a text file that is not Unicode is read in that encoding, and not guessed at."""
    try:
        b"a".decode("ascii" if name is None else name, "ignore")
    except (LookupError, TypeError, ValueError):
        raise InputError(f"unknown encoding {name!r}; give one such as cp1252 or cp932") from None
    token = _stated.set(name or _stated.get())
    try:
        yield
    finally:
        _stated.reset(token)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > MAX_BYTES
            # In pieces, since a pipe has no size and one large read reserves all that it asks for.
            pieces = iter(partial(file.read, _PIECE), b"")
            content = b"" if too_large else b"".join(islice(pieces, MAX_BYTES // _PIECE + 1))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from error
    if too_large or len(content) > MAX_BYTES:
        raise InputError(f"is larger than the limit of {MAX_BYTES >> 20} MiB")
    return content


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path)


def decode(content: bytes, path: Path, code_page: str | None = None) -> str:
    """A file's text, with \\n for every line end and without any DOS end mark."""
    encoding = _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is None and (stated := _stated.get()):
            text = _as_stated(content, stated)
        else:
            _require_code_page(content, encoding, error.start)
            text = _as_guessed(content, path, code_page or guess_code_page(content), error.start)
    text = normalize("NFC", text).lstrip("\ufeff").rstrip("\x00")  # macOS may split off accents
    if "\x1a" in text[-200:]:
        text = text.rstrip().rstrip("\x1a")
    if "\x00" in text:
        raise InputError("is not a text file")
    if not text.strip():
        raise InputError("is empty")
    return re.sub("\r\r?\n|\r", "\n", text) if "\r" in text else text


def _as_stated(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(f"{_byte_at(content, error.start)} is not {encoding}") from None


def _require_code_page(content: bytes, marked: str | None, fault: int) -> None:
    if marked == "utf-8" or (marked is None and _has_utf8(content)):
        raise InputError(
            f"{_byte_at(content, fault)} is not UTF-8, as the rest is; "
            "the file is cut short or mixes two encodings"
        ) from None
    if marked or re.search(b"[\x00-\x08]", content):
        raise InputError("is not a text file, or is cut short") from None


def _as_guessed(content: bytes, path: Path, code_page: str, fault: int) -> str:
    text = content.decode(code_page, "replace")
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text[max(fault - 20, 0) :])
    note(
        f"{path} is not UTF-8, and is read as {code_page}, which gives "
        f"{word and word[0]!r}; if that is wrong, state its --encoding"
    )
    return text


def _byte_at(content: bytes, position: int) -> str:
    line = content.count(b"\n", 0, position) + 1
    return f"line {line}: byte {content[position]:#x}"


def shared_code_page(contents: Iterable[bytes]) -> str | None:
    """One guess for files that belong together, so that their names match."""
    legacy = [c for c in contents if not (c.isascii() or _marked_encoding(c) or _has_utf8(c))]
    return guess_code_page(b"\n".join(content[: 2**20] for content in legacy)) if legacy else None


def _marked_encoding(content: bytes) -> str | None:
    if content[:2].count(0) == 1 and content[2:4].count(0) == 1 and content[:1] < b"\x80":
        return "utf-16-le" if content[0] else "utf-16-be"
    return next((name for mark, name in _MARKS if content.startswith(mark)), None)


def _has_utf8(content: bytes) -> bool:
    """Whether most of what is not ASCII is UTF-8, which a code page hardly gives by chance."""
    text = content.decode("utf-8", "replace")
    broken = text.count("\N{REPLACEMENT CHARACTER}")
    return len(text) - len(text.encode("ascii", "ignore")) >= 3 * broken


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
