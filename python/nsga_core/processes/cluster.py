"""A Dask cluster as a backend for `dispatch`."""

import queue
import threading
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from typing import Any

from nsga_core._errors import InputError, require_extra
from nsga_core.processes.dispatch import Backend, Call
from nsga_core.processes.pickling import sealed

CONNECTING_SECONDS = 10
FIRST_WORKER_SECONDS = 60
# Calls that wait at the scheduler, so that workers which join later find work at once.
_QUEUED_CALLS = 32


@contextmanager
def cluster_backend(address: str) -> Iterator[Backend]:
    with _connect(address) as client:
        try:
            client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
        except TimeoutError:
            raise InputError(f"the Dask scheduler {address} has no workers") from None
        yield partial(_results, client, address)


def _connect(address: str) -> Any:
    """Dask's own timeout does not cover a port that accepts the connection and stays silent."""
    distributed = require_extra("distributed", "dask")
    answer: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def connect() -> None:
        try:
            answer.put(
                distributed.Client(address, timeout=CONNECTING_SECONDS, set_as_default=False)
            )
        except Exception as error:
            answer.put(error)

    threading.Thread(target=connect, daemon=True).start()
    try:
        client = answer.get(timeout=1.5 * CONNECTING_SECONDS)
    except queue.Empty:
        client = TimeoutError("it does not answer as a scheduler; is that its dashboard's port?")
    if isinstance(client, Exception):
        raise InputError(f"cannot reach the Dask scheduler {address}: {client}")
    return client


def _results(client: Any, address: str, calls: Iterable[Call]) -> Generator[Any, None, None]:
    from distributed import KilledWorker

    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    waiting, futures = iter(calls), set[Any]()
    try:
        while True:
            room = _QUEUED_CALLS + 2 * sum(client.nthreads().values()) - len(futures)
            for call in islice(waiting, max(room, 0)):
                future = client.submit(*sealed(call), pure=False)
                futures.add(future)
                future.add_done_callback(finished.put)
            if not futures:
                return
            with suppress(queue.Empty):
                futures.remove(future := finished.get(timeout=1))
                yield future.result()
    except KilledWorker as error:
        raise BrokenExecutor("it killed every Dask worker that took it") from error
    except (ImportError, AttributeError) as error:
        raise InputError(f"a worker of {address} cannot load the run: {error}") from error
    except (OSError, CancelledError, RuntimeError) as error:
        raise InputError(f"the Dask scheduler {address} is gone; finished runs are kept") from error
    finally:
        if futures and client.status == "running":
            with suppress(OSError):
                client.cancel(list(futures))
