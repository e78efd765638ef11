"""Make long, independent calls on joblib's workers or a Dask cluster, and outlive dead workers."""

import os
import pickle
import sys
from collections import deque
from collections.abc import Callable, Generator, Hashable, Iterable, Iterator, Mapping
from concurrent.futures import BrokenExecutor
from contextlib import closing
from functools import partial
from typing import Any, TypeAlias, TypeVar

from nsga_core._errors import InputError, ignoring_warnings, require_count
from nsga_core.processes.signals import become_worker

Call: TypeAlias = Callable[[], Any]
#: Yields what the calls return, in any order. It raises BrokenExecutor if a worker dies.
Backend: TypeAlias = Callable[[Iterable[Call]], Generator[Any, None, None]]
Key = TypeVar("Key", bound=Hashable)


def count_jobs(n_jobs: int) -> int:
    """The number of workers, where -1 means all cores, as in joblib."""
    if require_count("n_jobs", n_jobs, -1024, 1024) == 0:
        raise InputError("n_jobs must be a number of workers, or -1 for all cores, not 0")
    if n_jobs > 0:
        return int(n_jobs)
    from joblib import cpu_count

    return max(int(cpu_count() + 1 + n_jobs), 1)


def joblib_backend(workers: int, **config: Any) -> Backend:
    """`config` is for `joblib.parallel_config`, and goes over any that the program has set."""
    from joblib import Parallel, delayed, parallel_config

    def results(calls: Iterable[Call]) -> Generator[Any, None, None]:
        with parallel_config(**config):
            pool = Parallel(
                workers,
                batch_size=1,
                return_as="generator_unordered",
                initializer=_start_worker,
                initargs=(os.getpid(),),
            )
        outputs = None
        try:
            outputs = pool(delayed(call)() for call in calls)
            for output in outputs:  # noqa: UP028 (`yield from` would close it, with a warning)
                yield output
        except pickle.PicklingError as error:
            cause = str(error.__cause__ or error).strip('"\n').rpartition("\n")[2]
            raise InputError(f"the problem cannot be sent to workers: {cause}") from error
        finally:
            if outputs is not None:
                with ignoring_warnings(module="joblib"):  # that tasks were cancelled
                    outputs.close()

    return results


def _start_worker(parent: int) -> None:
    # On Windows, a virtual environment's launcher stands between a worker and its parent.
    if os.getpid() != parent and (os.getppid() == parent or sys.platform == "win32"):
        from multiprocessing import current_process

        if current_process().name.startswith("LokyProcess"):
            become_worker(parent)


def _keyed(key: Key, call: Call) -> tuple[Key, Any]:
    return key, call()


def dispatch(
    calls: Iterable[tuple[Key, Call]],
    backend: Backend,
    on_done: Callable[[Key, Any], None],
    on_lost: Callable[[Key, str], None],
) -> int:
    """A dead worker ends all the calls under way, and any of them may have caused it.

    So each of those is made again alone, and is lost only if it then kills its worker too.
    Returns how many were made again.
    """
    waiting, suspects, repeated = iter(calls), deque[tuple[Key, Call]](), 0
    while True:
        alone = [suspects.popleft()] if suspects else []
        unfinished, cause = _attempt(alone or waiting, backend, on_done)
        if unfinished and alone:
            on_lost(alone[0][0], f"its worker was lost ({cause})")
        elif unfinished:
            suspects.extend(unfinished.items())
            repeated += len(unfinished)
        elif not alone:
            return repeated


def _attempt(
    calls: Iterable[tuple[Key, Call]], backend: Backend, on_done: Callable[[Key, Any], None]
) -> tuple[Mapping[Key, Call], str]:
    under_way: dict[Key, Call] = {}

    def started() -> Iterator[Call]:
        for key, call in calls:
            under_way[key] = call
            yield partial(_keyed, key, call)

    try:
        with closing(backend(started())) as results:
            for key, value in results:
                on_done(key, value)
                del under_way[key]
    except BrokenExecutor as error:
        if not under_way:
            raise
        return under_way, f"{type(error).__name__}: {str(error).strip().splitlines()[0]}"[:200]
    return {}, ""
