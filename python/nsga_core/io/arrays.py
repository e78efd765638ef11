"""A NumPy .npz of arrays with a JSON header, for checkpoints and results. It holds no pickle."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from nsga_core._errors import InputError

_DAMAGE = (ValueError, LookupError, TypeError, AttributeError, EOFError, RuntimeError)


def to_npz(header: Mapping[str, Any], arrays: Mapping[str, Any]) -> bytes:
    content = io.BytesIO()
    np.savez(content, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays)
    return content.getvalue()


class StoredArrays(dict[str, Any]):
    def shaped(self, name: str, *shape: int, dtype: type = np.float64) -> Any:
        """The compiled code trusts shapes and types."""
        if self[name].shape != shape or self[name].dtype != dtype:
            raise ValueError(f"{name} has shape {self[name].shape} and type {self[name].dtype}")
        return np.ascontiguousarray(self[name])


@contextmanager
def reading_npz(path: Path, kind: str, latest: int) -> Iterator[tuple[Any, StoredArrays]]:
    """Yields the header and the arrays. Whatever is missing from them is reported as damage."""
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as stored:
            arrays = StoredArrays(stored)
        header = json.loads(arrays["header"].tobytes())
        if (found := header.get("kind", "checkpoint")) != kind:
            raise InputError(f"{path} is a {found}, and not a {kind}")
        if header["format_version"] > latest:
            raise InputError(
                f"{path} has format_version {header['format_version']}, and this version "
                f"reads up to {latest}; upgrade nsga-core"
            )
        yield header, arrays
    except InputError:
        raise
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    except (*_DAMAGE, OSError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path} is not a whole nsga-core {kind} ({error})") from error


def to_plain(value: Any) -> Any:
    """A user's value as JSON data, which `from_plain` gives back. Other objects become text."""
    if isinstance(value, np.generic) and value.dtype.kind in "fbiuU":
        value = value.item()
    if value is None or type(value) in (str, int, float, bool):
        return value
    if isinstance(value, np.ndarray) and value.dtype.kind in "fbiuU":
        return {"array": [value.dtype.str, value.shape, value.ravel().tolist()]}
    if isinstance(value, complex):
        return {"complex": [value.real, value.imag]}
    if isinstance(value, Mapping):
        return {"dict": [[to_plain(key), to_plain(item)] for key, item in value.items()]}
    if isinstance(value, list | tuple):
        items = [to_plain(item) for item in value]
        return items if isinstance(value, list) else {"tuple": items}
    return {
        "text": value.__name__ if callable(value) and hasattr(value, "__name__") else str(value)
    }


def from_plain(data: Any) -> Any:
    if isinstance(data, list):
        return [from_plain(item) for item in data]
    if not isinstance(data, dict):
        return data
    ((kind, content),) = data.items()
    if kind == "array":
        return np.array(content[2], content[0]).reshape(content[1])
    if kind == "dict":
        return {from_plain(key): from_plain(item) for key, item in content}
    if kind == "complex":
        return complex(*content)
    return tuple(from_plain(content)) if kind == "tuple" else content
