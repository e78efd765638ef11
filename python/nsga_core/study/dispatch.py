"""Carry out jobs through joblib, on local processes or a Dask cluster, and outlive dead workers."""

import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from nsga_core._errors import InputError, require_extra
from nsga_core.study.jobs import Job

_CONNECTING_SECONDS = 10


@contextmanager
def _backend(scheduler: str | None) -> Iterator[Any]:
    """Yields the Dask client, if there is one."""
    from joblib import parallel_config

    if scheduler is None:
        with parallel_config("loky", inner_max_num_threads=1):
            yield None
        return
    distributed = require_extra("distributed", "dask")
    try:
        client = distributed.Client(scheduler, timeout=_CONNECTING_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler {scheduler}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * _CONNECTING_SECONDS)
        except TimeoutError:
            raise InputError(f"the Dask scheduler {scheduler} has no workers") from None
        with parallel_config("dask"):
            yield client


def dispatch(
    jobs: Iterable[Job],
    workers: int,
    scheduler: str | None,
    on_done: Callable[[str, bytes | str], None],
    on_death: Callable[[str], None],
) -> None:
    """A dead worker ends joblib's whole call, and any run under way may have caused it.

    So each of those is made again alone, and fails only if it then kills its worker too.
    """
    from joblib import Parallel, delayed

    waiting, suspects = iter(jobs), deque[Job]()

    def attempt(batch: Iterable[Job]) -> tuple[list[Job], str]:
        under_way: dict[str, Job] = {}

        def calls() -> Iterator[Any]:
            for job in batch:
                under_way[job.cell.run_key(job.seed)] = job
                yield delayed(job)()

        count = workers if scheduler is None else -1
        results = None
        try:
            while True:
                try:
                    if results is None:
                        results = Parallel(count, batch_size=1, return_as="generator_unordered")(
                            calls()
                        )
                    key, outcome = next(results)
                except StopIteration:
                    return [], ""
                except Exception as error:
                    if not under_way:
                        raise
                    first_line = str(error).strip().partition("\n")[0]
                    return list(under_way.values()), f"{type(error).__name__}: {first_line}"[:200]
                on_done(key, outcome)
                del under_way[key]
        finally:
            if results is not None:
                with warnings.catch_warnings(action="ignore"):  # that tasks were cancelled
                    results.close()

    with _backend(scheduler) as client:
        while True:
            alone = [suspects.popleft()] if suspects else []
            lost, cause = attempt(alone or waiting)
            if lost and client is not None and client.status != "running":
                raise InputError(f"the Dask scheduler {scheduler} is gone; finished runs are kept")
            if lost and alone:
                on_done(lost[0].cell.run_key(lost[0].seed), f"its worker was lost ({cause})")
            elif lost:
                on_death(f"a worker was lost, and the {len(lost)} runs under way were made again")
                suspects.extend(lost)
            elif not alone:
                return
