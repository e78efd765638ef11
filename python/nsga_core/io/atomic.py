"""Write a file, or a set of files, so that the old or the new ones are there, whole and synced."""

import os
import secrets
import shutil
import stat
from collections.abc import Collection, Iterable, Iterator, Mapping
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from pathlib import Path
from time import sleep
from typing import Self

from nsga_core._errors import InputError
from nsga_core._typing import PathLike
from nsga_core.io.folders import behind_a_copy, locked, sync_folder
from nsga_core.processes.signals import uninterrupted

# Syncs that overlap share the file system's commits.
_SYNCING_THREADS = 8
#: Windows's codes for denied access and for a sharing violation, and the seconds between tries.
_IN_USE, _PAUSES = (5, 32), (0.01, 0.05, 0.2, 0.5)


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        hint = "; close any program that has it open, such as Excel" * _is_in_use(error)
        raise InputError(f"cannot write {path}: {error.strerror or error}{hint}") from error


def _is_in_use(error: OSError) -> bool:
    """Windows does not replace or move a file that some program has open."""
    return getattr(error, "winerror", None) in _IN_USE


def _replace(source: Path, destination: Path) -> None:
    """A virus scanner or an indexer holds a new file only for a moment."""
    for pause in _PAUSES:
        try:
            source.replace(destination)
            return
        except OSError as error:
            if not _is_in_use(error):
                raise
        sleep(pause)
    source.replace(destination)


def _temporary_in(folder: Path) -> Path:
    return folder / f".partial-{secrets.token_hex(6)}"


def _take_permissions(new: Path, old: Path) -> None:
    try:
        earlier = old.stat()
    except OSError:
        return
    if hasattr(os, "chown"):
        for owner in (earlier.st_uid, -1):  # only root can give a file away
            with suppress(OSError):
                os.chown(new, owner, earlier.st_gid)
                break
    with suppress(OSError):  # some file systems have no permissions
        new.chmod(stat.S_IMODE(earlier.st_mode))


def _sync_file(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def write_bytes(path: PathLike, content: bytes, *, sync: bool = True) -> None:
    """Without `sync`, a power cut may leave the new file damaged."""
    target = Path(path)
    with _reporting(target):
        if target.exists() and not target.is_file():
            # Renaming over a device such as /dev/stdout would replace the device.
            target.write_bytes(content)
            return
        final = target.resolve()
        final.parent.mkdir(parents=True, exist_ok=True)
        temporary = _temporary_in(final.parent)
        try:
            with temporary.open("wb") as file:
                _take_permissions(temporary, final)
                file.write(content)
                if sync:
                    file.flush()
                    os.fsync(file.fileno())
            _replace(temporary, final)
        finally:
            temporary.unlink(missing_ok=True)
        if sync:
            sync_folder(final.parent)


def require_writable(folder: Path) -> None:
    """Fail now, and not after a long search, if nothing can be written in a folder."""
    with _reporting(folder):
        probe = _temporary_in(next(p for p in (folder, *folder.absolute().parents) if p.exists()))
        probe.mkdir()
        probe.rmdir()


class Transaction:
    """Files for a folder, which are written aside first, so that a full disk harms nothing."""

    def __init__(self, folder: Path) -> None:
        from concurrent.futures import ThreadPoolExecutor

        self._folder = folder.resolve()
        self._staging = _temporary_in(self._folder)
        self._pool = ThreadPoolExecutor(_SYNCING_THREADS)
        self._syncs: list[Future[None]] = []

    def __enter__(self) -> Self:
        with _reporting(self._folder):
            self._staging.mkdir(parents=True, mode=0o700)
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(cancel_futures=True)
        shutil.rmtree(self._staging, ignore_errors=True)

    def stage(self, content: bytes) -> int:
        """Gives a number by which `commit` knows the file."""
        path = self._staging / f"new-{len(self._syncs)}"
        with _reporting(self._folder):
            path.write_bytes(content)
        self._syncs.append(self._pool.submit(_sync_file, path))
        return len(self._syncs) - 1

    @contextmanager
    def exclusive(self) -> Iterator[None]:
        """No other transaction changes the folder in this context. Commit within it."""
        with _reporting(self._folder):
            for sync in self._syncs:
                sync.result()
        with locked(self._folder.parent):
            yield

    def commit(self, files: Mapping[str, int], obsolete: Collection[str] = ()) -> None:
        """Put staged files in place, in this order, and remove the obsolete ones. Others stay."""
        with (
            _reporting(self._folder),
            uninterrupted(),
            behind_a_copy(self._folder, _temporary_in(self._folder.parent)) as folder,
        ):
            staging = folder / self._staging.name
            parents = {(folder / name).parent for name in files}
            for parent in parents:
                parent.mkdir(parents=True, exist_ok=True)
            for name, number in files.items():
                _take_permissions(staging / f"new-{number}", folder / name)
            names = [*reversed(list(files)), *(name for name in obsolete if name not in files)]
            leaving = [folder / name for name in names if (folder / name).is_file()]
            moves = [(path, staging / f"old-{number}") for number, path in enumerate(leaving)]
            _move_all(moves + [(staging / f"new-{n}", folder / name) for name, n in files.items()])
            for parent in {path.parent for path in leaving} - parents - {folder}:
                with suppress(OSError):  # it holds files of the user's
                    parent.rmdir()
            for parent in {folder, *parents, *(each.parent for each in parents - {folder})}:
                sync_folder(parent)


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    done: list[tuple[Path, Path]] = []
    try:
        for source, destination in moves:
            _replace(source, destination)
            done.append((source, destination))
    except BaseException:
        for source, destination in reversed(done):
            _replace(destination, source)
        raise


def write_files(
    folder: Path, files: Iterable[tuple[str, bytes]], obsolete: Collection[str] = ()
) -> None:
    """Put `files` in a folder and remove the `obsolete` ones, all or nothing."""
    with Transaction(folder) as transaction:
        staged = {name: transaction.stage(content) for name, content in files}
        with transaction.exclusive():
            transaction.commit(staged, obsolete)
