"""Write a file or a set of files so that a failure leaves the earlier ones as they were."""

import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from nsga_core._errors import InputError
from nsga_core._typing import PathLike


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error


def _temporary_in(folder: Path) -> Path:
    return folder / f".partial-{secrets.token_hex(6)}"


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
                file.write(content)
                if sync:
                    file.flush()
                    os.fsync(file.fileno())
            temporary.replace(final)
        finally:
            temporary.unlink(missing_ok=True)


def require_writable(folder: Path) -> None:
    """Fail now, and not after a long search, if nothing can be written in a folder."""
    with _reporting(folder):
        probe = _temporary_in(next(p for p in (folder, *folder.absolute().parents) if p.exists()))
        probe.mkdir()
        probe.rmdir()


def write_files(
    folder: Path, files: Iterable[tuple[str, bytes]], obsolete: Sequence[str] = ()
) -> None:
    """Put `files` in a folder and remove the `obsolete` ones, all or nothing.

    Everything is written aside first, so a full disk harms nothing. Other files stay.
    """
    with _reporting(folder):
        staging = _temporary_in(folder)
        moves: list[tuple[Path, Path]] = []
        try:
            staging.mkdir(parents=True)
            names = []
            for number, (name, content) in enumerate(files):
                (staging / f"new-{number}").write_bytes(content)
                names.append(name)
            for parent in {(folder / name).parent for name in names}:
                parent.mkdir(parents=True, exist_ok=True)
            leaving = [folder / name for name in {*obsolete, *names} if (folder / name).is_file()]
            swaps = [(path, staging / f"old-{number}") for number, path in enumerate(leaving)]
            swaps += [(staging / f"new-{n}", folder / name) for n, name in enumerate(names)]
            for source, destination in swaps:
                source.replace(destination)
                moves.append((source, destination))
        except BaseException:
            for source, destination in reversed(moves):
                destination.replace(source)
            shutil.rmtree(staging, ignore_errors=True)
            raise
        shutil.rmtree(staging, ignore_errors=True)
