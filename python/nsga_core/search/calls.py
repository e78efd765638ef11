"""One call of a user's function: in this process, in a worker that can be killed, or elsewhere."""

import os
import pickle
import secrets
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, count
from math import inf
from time import monotonic
from typing import Any, Literal

from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.processes import signals
from nsga_core.processes.pickling import portable_error, sealed
from nsga_core.search.noise import OwnNoise
from nsga_core.search.outputs import Outputs, Reading, in_row_order
from nsga_core.search.space import Space

# A smaller function goes with every call to an executor, and a larger one only on request.
_SMALL_PAYLOAD_BYTES = 50_000
_KEPT_FUNCTIONS = 4


@dataclass(slots=True)
class Failure:
    """A call gave no values. An unusable output is the function's fault, and no candidate's."""

    kind: Literal["raised", "timed out", "crashed", "lost", "unusable"]
    fault: str
    error: BaseException | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Failure, (self.kind, self.fault, self.error and portable_error(self.error))


@dataclass(slots=True)
class Success:
    reading: Reading
    extras: list[dict[str, Any]] | None


Outcome = Success | Failure


@dataclass(frozen=True)
class Function:
    """A user's function, from genomes to an outcome."""

    function: Callable[[Any], Any]
    is_batched: bool
    space: Space
    outputs: Outputs
    keeps_extras: bool

    def __call__(self, genomes: Floats) -> Outcome:
        given = (
            self.space.decode(genomes) if self.is_batched else self.space.decode_each(genomes)[0]
        )
        requests = signals.requests
        try:
            output = self.function(given)
        except (Exception, SystemExit) as error:
            return raised(error)
        finally:
            if signals.requests != requests:
                signals.repeat_request()
        return self.read(output, genomes)

    def read(self, output: Any, genomes: Floats) -> Outcome:
        rows = len(genomes) if self.is_batched else None
        try:
            if self.is_batched and "pandas" in sys.modules:
                output = in_row_order(output, genomes)
            reading = self.outputs.read(output, rows)
        except InputError as error:
            return Failure("unusable", str(error))
        except Exception as error:  # an object of the user's may fail in any way as it is read
            return Failure("unusable", f"the function's output cannot be read: {error!r}", error)
        extras = reading.extras_by_row(rows) if self.keeps_extras and reading.extras else None
        reading.extras.clear()
        return Success(reading, extras)


def raised(error: BaseException) -> Failure:
    if isinstance(error, SystemExit) and signals.comes_from_a_handler(error):
        raise error
    return Failure("raised", f"raised {type(error).__name__}({str(error)!r})", error)


def _pickled(function: Function) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(function))
    except Exception as error:
        raise InputError(f"the function cannot be sent to workers: {error}") from error


class WorkerCalls:
    """Makes each call in an idle worker, or a new one. Several threads may call at once."""

    def __init__(self, function: Function, timeout: float | None, jobs: int) -> None:
        self._payload = _pickled(function)
        self._timeout = timeout
        self._threads = max((os.cpu_count() or 1) // jobs, 1) if jobs > 1 else None
        # The first worker goes on with the function's own noise, as this process would.
        self._noise_seeds = chain([None], count(1))
        self._lock = threading.Lock()
        self._workers: set[Any] | None = set()
        self._idle: list[Any] = []

    def __call__(self, genomes: Floats) -> Outcome:
        from nsga_core.processes.worker import WorkerLostError, WorkerTimeoutError

        worker, call = self._take_worker(), partial(_call_stored, "", genomes)
        try:
            outcome: Outcome = worker.call(call, monotonic() + (self._timeout or inf))
        except WorkerTimeoutError:
            return Failure("timed out", f"passed the timeout of {self._timeout:g} s")
        except WorkerLostError as error:
            return Failure("crashed", f"killed its worker ({error})")
        self._idle.append(worker)
        return outcome

    def _take_worker(self) -> Any:
        from nsga_core.processes.worker import Worker, WorkerLostError

        with self._lock:
            if self._workers is None:
                raise InputError("the run has ended")
            self._workers = {worker for worker in self._workers if worker.is_alive}
            while self._idle:
                if (worker := self._idle.pop()).is_alive:
                    return worker
            self._workers.add(worker := Worker(self._threads))
            noise_seed = next(self._noise_seeds)
        try:  # apart from the call, whose timeout must not count the imports
            worker.call(partial(_store, "", self._payload, None, noise_seed))
        except (WorkerLostError, ImportError, AttributeError) as error:
            raise InputError(f"a worker cannot load the function: {error}") from error
        return worker

    def close(self) -> None:
        with self._lock:
            workers, self._workers = self._workers or (), None
        for worker in workers:
            worker.kill()


# In a worker: the latest runs' functions, with whatever data they hold.
_stored: dict[str, Callable[[Floats], Outcome]] = {}


def _store(token: str, payload: bytes, timeout: float | None, noise_seed: int | None) -> None:
    function = pickle.loads(payload)
    if noise_seed is not None:
        function = replace(function, function=OwnNoise(function.function, noise_seed))
    _stored[token] = function if timeout is None else WorkerCalls(function, timeout, 1)
    for old in list(_stored)[:-_KEPT_FUNCTIONS]:
        _stored.pop(old, None)


def _call_stored(token: str, genomes: Floats) -> Outcome:
    return _stored[token](genomes)


def _call_remotely(
    token: str, payload: bytes | None, timeout: float | None, genomes: Floats, _unique: int
) -> bytes | None:
    """None asks for the function. An executor's own pickling may not cope with the outcome."""
    import cloudpickle

    if token not in _stored:
        if payload is None:
            return None
        _store(token, payload, timeout, secrets.randbits(64))
    return bytes(cloudpickle.dumps(_call_stored(token, genomes)))


class ExecutorCalls:
    """Calls through an executor whose workers are other processes, perhaps on other machines."""

    def __init__(self, function: Function, timeout: float | None, executor: Executor) -> None:
        self._payload = _pickled(function)
        self._timeout = timeout
        self._executor = executor
        self._token = secrets.token_hex(8)

    def submit(self, genomes: Floats, *, with_function: bool) -> "Future[Any]":
        is_sent = with_function or len(self._payload) < _SMALL_PAYLOAD_BYTES
        payload = self._payload if is_sent else None
        # Dask takes two equal calls for one, and would answer a retry with the first failure.
        unique = secrets.randbits(64)
        call = partial(_call_remotely, self._token, payload, self._timeout, genomes, unique)
        return self._executor.submit(*sealed(call))
