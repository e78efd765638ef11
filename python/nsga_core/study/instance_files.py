"""The instances of a folder or a pattern: finding them, and reading each only while it is used."""

import glob
import hashlib
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from nsga_core._errors import InputError, ignoring_warnings
from nsga_core.io.books import table_files
from nsga_core.io.documents import naming
from nsga_core.io.tables import label
from nsga_core.io.text import read_bytes
from nsga_core.models import Instance, Model, read
from nsga_core.models.formats.instance_tables import SETTINGS

_OTHER_ENDINGS = (
    *(".sol", ".res", ".tour", ".csv", ".tsv", ".toml", ".md", ".rst", ".html", ".pdf", ".png"),
    *(".jpg", ".svg", ".zip", ".7z", ".gz", ".tgz", ".py", ".sh", ".log", ".bak", ".ini", ".db"),
)
_OTHER_NAMES = re.compile(r"[.~]|(read_?me|licen[cs]e|copying|solutions|__macosx)\b", re.IGNORECASE)
_UNKNOWN_FORMAT = "is in none of the formats"


@dataclass(frozen=True)
class InstanceFile:
    """Stands for an instance in a design and in a job, so that neither holds its data."""

    path: Path
    rounding: str | None
    digest: str


def _digest(path: Path) -> str:
    with naming(path):
        files = table_files(path) if path.is_dir() else [path]
        return "".join(hashlib.sha256(read_bytes(file)).hexdigest() for file in files)


@lru_cache(maxsize=1)
def _read_again(file: InstanceFile) -> Instance:
    with ignoring_warnings(module="nsga_core"):  # they were given at the first reading
        instance = read(file.path, rounding=file.rounding)
    if _digest(file.path) != file.digest:
        raise InputError(f"{file.path} has changed since the study began; start the study again")
    return instance


def loaded(source: Any) -> Any:
    """The instance of an InstanceFile, or any other problem as it is."""
    return _read_again(source) if isinstance(source, InstanceFile) else source


@dataclass(frozen=True)
class NamedProblem:
    name: str
    problem: Any
    path: Path | None = None
    #: What the study keeps in place of the problem.
    file: InstanceFile | None = None


def _is_one_instance(path: Path) -> bool:
    """A folder is one instance if it has an instance's table of settings."""
    if not path.is_dir():
        return True
    with naming(path):
        return any(label(file.stem) == SETTINGS for file in table_files(path))


def _natural_order(path: Path) -> tuple[list[Any], Path]:
    """X-n101 comes before X-n1001, and 20-5-1 before 20-5-1b."""
    parts = re.split(r"(\d+)", (path.parent / path.stem).as_posix().casefold())
    return [int(part) if k % 2 else part for k, part in enumerate(parts)], path


def _members(path: Path, folder: Path) -> list[Path] | None:
    """What a folder holds or a pattern matches. None if the path is that of one instance."""
    try:
        if path.exists():
            return None if _is_one_instance(path) else list(path.iterdir())
        # The study's own folder is no pattern, whatever signs its name has.
        pattern = str(path.relative_to(folder) if path.is_relative_to(folder) else path)
        if glob.escape(pattern) == pattern:
            return None
        return [folder / found for found in glob.glob(pattern, root_dir=folder, recursive=True)]  # noqa: PTH207
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def read_instances(
    path: Path, folder: Path, rounding: str | None, ignored: Collection[Path], notes: list[str]
) -> Iterator[NamedProblem]:
    """One at a time. What is left out of a set is added to `notes`, unless its name says why."""
    if (members := _members(path, folder)) is None:
        yield NamedProblem(path.stem, read(path, rounding=rounding), path)
        return
    unread: dict[Path, InputError] = {}
    endings, instance, others = set[str](), None, list[str]()
    for member in sorted(set(members), key=_natural_order):
        is_other = member.suffix.lower() in _OTHER_ENDINGS or _OTHER_NAMES.match(member.name)
        if is_other or member.resolve() in ignored:
            continue
        if not (member.is_file() or (member.is_dir() and _is_one_instance(member))):
            others.append(member.name)
            continue
        try:
            file = InstanceFile(member.resolve(), rounding, _digest(member))
            instance = read(member, rounding=rounding)
        except InputError as error:
            unread[member] = InputError(str(error))  # without the traceback, which holds the data
            continue
        endings.add(member.suffix.lower())
        # A worker that read the file itself might not know a model of the user's own.
        yield NamedProblem(
            member.stem, instance, member, None if isinstance(instance, Model) else file
        )
    if instance is None:
        cause = f"; {next(iter(unread.values()))}" if unread else ""
        if not unread and any(member.suffix.lower() == ".csv" for member in members):
            cause = f"; if its CSV files are one instance, the table {SETTINGS!r} is missing"
        raise InputError(f"no instance is found at {path}{cause}")
    for member, fault in unread.items():
        if _UNKNOWN_FORMAT in str(fault) or _is_plan(instance, member):
            others.append(member.name)
        elif member.suffix.lower() in endings:
            raise InputError(f"{fault}; repair it, or leave it out with a narrower pattern")
        else:
            notes.append(f"left out of the instances: {fault}")
    if others:
        notes.append(f"left out of {path}, as no instances: {some_of(others)}")


def _is_plan(instance: Instance, path: Path) -> bool:
    try:
        with ignoring_warnings(module="nsga_core"):
            instance.read_plan(path)
    except InputError:
        return False
    return True


def some_of(names: list[str], most: int = 10) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if names[most:] else "")
