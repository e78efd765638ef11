"""What operating systems offer to change a folder safely. Each step is skipped where none does."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from pathlib import Path
from time import monotonic, sleep

# Linking more files than this, as in a home folder, would take too long.
_MOST_ENTRIES = 50_000
_LOCK_SECONDS = 10
_AT_FDCWD, _EXCHANGE = -100, 2


@contextmanager
def _opened(folder: Path) -> Iterator[int]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def sync_folder(folder: Path) -> None:
    """Make the names in a folder survive a power cut."""
    with suppress(OSError), _opened(folder) as descriptor:
        os.fsync(descriptor)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """A holder that has been suspended is waited for only a short while."""
    with ExitStack() as stack:
        with suppress(OSError, ImportError):
            import fcntl

            descriptor, end = stack.enter_context(_opened(folder)), monotonic() + _LOCK_SECONDS
            while monotonic() < end:
                with suppress(BlockingIOError):
                    fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    break
                sleep(0.01)
        yield


def _exchange(one: Path, other: Path) -> None:
    """Swap two names in one step."""
    import ctypes

    library, names = ctypes.CDLL(None, use_errno=True), (os.fsencode(one), os.fsencode(other))
    if sys.platform == "darwin":
        status = library.renamex_np(*names, _EXCHANGE)
    else:
        status = library.renameat2(_AT_FDCWD, names[0], _AT_FDCWD, names[1], _EXCHANGE)
    if status:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def _entries(folder: Path) -> Iterator[str]:
    for parent, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".partial-")]
        yield from (os.path.relpath(Path(parent, name), folder) for name in (*folders, *files))


@contextmanager
def behind_a_copy(folder: Path, spare: Path) -> Iterator[Path]:
    """Yields where to change a folder, while a copy made of hard links stands in its place.

    Readers, and a kill, then see all the changes or none. The folder itself comes back, so a
    shell that is in it stays there. Without hard links or an exchange, it is changed in place.
    """
    entries = set(islice(_entries(folder), _MOST_ENTRIES))
    try:
        if os.name != "posix" or len(entries) == _MOST_ENTRIES:
            raise OSError
        ignore = shutil.ignore_patterns(".partial-*")
        shutil.copytree(folder, spare, symlinks=True, ignore=ignore, copy_function=os.link)
        for parent, _, _ in os.walk(spare):
            sync_folder(Path(parent))
        _exchange(folder, spare)
    except (OSError, AttributeError):
        shutil.rmtree(spare, ignore_errors=True)
        spare = folder
    try:
        yield spare
    finally:
        if spare != folder:
            _exchange(folder, spare)
            sync_folder(folder.parent)
            for name in sorted(set(_entries(spare)) - entries):  # made meanwhile by others
                with suppress(OSError):
                    if not (folder / name).exists():
                        (spare / name).rename(folder / name)
            shutil.rmtree(spare, ignore_errors=True)
