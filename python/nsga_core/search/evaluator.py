"""Make a batch's calls of the function, one after another or on workers as they become free."""

import os
import pickle
import sys
from collections.abc import Callable
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    wait,
)
from dataclasses import replace
from typing import Any

from nsga_core._errors import InputError, note
from nsga_core._typing import Floats
from nsga_core.search.batch import Batch, Supervisor
from nsga_core.search.call_queue import Call, CallQueue, Policy
from nsga_core.search.calls import ExecutorCalls, Failure, Function, Outcome, WorkerCalls
from nsga_core.search.result import EvaluationError

_POLL_SECONDS = 0.1


class Evaluator:
    def __init__(
        self, function: Function, policy: Policy, n_jobs: int, executor: Executor | None
    ) -> None:
        self.function, self.policy = function, policy
        self._n_jobs = n_jobs
        self._given_executor = executor
        self.is_in_process = n_jobs == 1 and executor is None and policy.timeout is None
        self._positional: list[Any] | None = None
        self._call: Callable[[Floats], Outcome] | None = None
        self._executor: Executor | None = None
        self._remote: ExecutorCalls | None = None

    def _checked(self, outcome: Outcome) -> Outcome:
        """Labels that are read by position must stay the same."""
        if isinstance(outcome, Failure) or not (labels := outcome.reading.positional):
            return outcome
        if self._positional is None and outcome.reading.doubt:
            note(outcome.reading.doubt)
        first = self._positional = self._positional or labels
        are_names = all(isinstance(label, str) for label in labels)
        if labels == first or not (are_names or set(labels) == set(first)):
            return outcome
        remedy = "name the objectives and constraints, and return None for a failure"
        return Failure("unusable", f"the function returned {first} and then {labels}; {remedy}")

    def evaluate(self, batch: Batch, supervisor: Supervisor, first: Outcome | None = None) -> None:
        """Fill the batch. `first` is the outcome of a call on all that is unfinished in it."""
        call = self._call or self._start()
        pieces = self._n_jobs
        if self._given_executor is not None and pieces == 1:
            pieces = getattr(self._given_executor, "_max_workers", None) or os.cpu_count() or 1
        queue = CallQueue(self.function, self.policy, batch, pieces if first is None else 1)
        if first is not None:
            queue.settle(queue.calls.pop(), self._checked(first))
        if self._executor is not None:
            self._in_parallel(queue, supervisor, self._executor, call)
        while _goes_on(queue, supervisor):
            piece = queue.calls.popleft()
            queue.settle(piece, self._checked(call(queue.genomes(piece))))
            supervisor.note_progress()
        queue.raise_error()

    def _start(self) -> Callable[[Floats], Outcome]:
        from concurrent.futures import ThreadPoolExecutor

        timeout, executor, jobs = self.policy.timeout, self._given_executor, self._n_jobs
        uses_threads = False
        if executor is None and jobs > 1 and (backend := _joblib_backend()) is not None:
            uses_threads = getattr(backend, "uses_threads", False)
            executor = backend.client.get_executor() if hasattr(backend, "client") else None
        self._call, self._executor = self.function, executor
        if executor is not None and not isinstance(executor, ThreadPoolExecutor):
            self._remote = ExecutorCalls(self.function, timeout, executor)
        elif timeout is not None or (executor is None and jobs > 1 and not uses_threads):
            self._call = WorkerCalls(self.function, timeout, jobs)
        if executor is None and jobs > 1:
            self._executor = ThreadPoolExecutor(jobs)
        return self._call

    def _in_parallel(
        self,
        queue: CallQueue,
        supervisor: Supervisor,
        executor: Executor,
        local: Callable[[Floats], Outcome],
    ) -> None:
        """Each candidate goes to the next worker that is free."""
        running: dict[Future[Any], Call] = {}

        def submit(call: Call) -> "Future[Any]":
            if self._remote is None:
                return executor.submit(local, queue.genomes(call))
            return self._remote.submit(queue.genomes(call), with_function=call.needs_function)

        try:
            while running or _goes_on(queue, supervisor):
                while _goes_on(queue, supervisor) and not (
                    running and (queue.calls[0].goes_alone or _only(running).goes_alone)
                ):
                    call = queue.calls.popleft()
                    running[submit(call)] = call
                for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                    self._collect(future, running.pop(future), queue)
                supervisor.note_progress()
                if _must_stop(queue, supervisor):  # what has begun is waited for, and kept
                    running = {f: call for f, call in running.items() if not f.cancel()}
        except (BrokenExecutor, CancelledError) as error:
            raise EvaluationError(f"the executor has failed: {error!r}") from error
        finally:
            for future, call in running.items():
                if not future.cancel() and future.done() and future.exception() is None:
                    self._collect(future, call, queue)

    def _collect(self, future: "Future[Any]", call: Call, queue: CallQueue) -> None:
        if self._remote is None:
            queue.settle(call, self._checked(future.result()))
        elif type(error := future.exception()).__name__ == "KilledWorker":
            queue.settle(call, Failure("lost", "killed every Dask worker that took it"))
        elif isinstance(error, ImportError | AttributeError):
            raise InputError(f"the executor's workers cannot load the function: {error}") from error
        elif (content := future.result()) is None:
            queue.calls.appendleft(replace(call, needs_function=True))
        else:
            queue.settle(call, self._checked(pickle.loads(content)))

    def close(self) -> None:
        call, executor = self._call, self._executor
        self._call = self._executor = self._remote = None
        if executor is not None and executor is not self._given_executor:
            executor.shutdown(wait=False)
        if isinstance(call, WorkerCalls):
            call.close()


def _only(running: "dict[Future[Any], Call]") -> Call:
    return next(iter(running.values()))


def _must_stop(queue: CallQueue, supervisor: Supervisor) -> bool:
    return bool(queue.errors) or (queue.has_finished_any and supervisor.is_out_of_time())


def _goes_on(queue: CallQueue, supervisor: Supervisor) -> bool:
    return bool(queue.calls) and not _must_stop(queue, supervisor)


def _joblib_backend() -> Any:
    """The backend of an enclosing `joblib.parallel_config`, if the program uses joblib."""
    parallel = sys.modules.get("joblib.parallel")
    return parallel and parallel.get_active_backend()[0]
