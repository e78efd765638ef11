"""A child process that can be killed at any moment, with whatever it has started.

It serves calls that may hang or crash: a user's function, and HiGHS, which can overrun a time
limit by minutes and hears no Ctrl-C. A pool such as joblib's cannot kill one worker alone, or
tell which call killed one.
"""

import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import IO, Any, TypeAlias

from nsga_core.processes.pickling import portable_error
from nsga_core.processes.signals import become_worker

Report: TypeAlias = Callable[[Any], None]

_START = (
    "import pickle, sys; sys.path[:], *arguments = pickle.load(sys.stdin.buffer); "
    "from nsga_core.processes.worker import serve; serve(*arguments)"
)
_POLL_SECONDS = 0.25
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


class WorkerLostError(Exception):
    """The process ended during a call. The message says how."""


class WorkerTimeoutError(Exception):
    """A call passed its deadline, and the process was killed."""


class Worker:
    """Takes one call at a time. `threads` limits the thread pools of numerical libraries."""

    def __init__(self, threads: int | None = None) -> None:
        limits = dict.fromkeys(_THREAD_LIMITS if threads else (), str(threads))
        output = _copy_of_stdout()
        try:
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-c", _START],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=limits | dict(os.environ),
                pass_fds=output,
                start_new_session=os.name == "posix",
            )
        finally:
            for descriptor in output:
                os.close(descriptor)
        self._requests: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._killer = weakref.finalize(self, _kill, self._child, self._requests, os.getpid())
        self._requests.put(pickle.dumps((sys.path, sys.argv, os.getpid(), output)))
        # A pipe blocks both ways, and the caller must stay free to keep its deadline.
        threading.Thread(
            target=_send, args=(self._requests, self._child.stdin), daemon=True
        ).start()
        threading.Thread(
            target=_receive, args=(self._child.stdout, self._replies), daemon=True
        ).start()

    @property
    def is_alive(self) -> bool:
        return self._child.poll() is None

    def kill(self) -> None:
        self._killer()

    def call(
        self, function: Callable[..., Any], deadline: float = math.inf, report: Report | None = None
    ) -> Any:
        """With `report`, the function gets a way to send it messages while it works."""
        import cloudpickle

        self._requests.put(pickle.dumps(cloudpickle.dumps((function, report is not None))))
        while True:
            kind, content = self._next_reply(deadline)
            if kind == "raised":
                raise content
            if kind == "returned":
                return content
            assert report is not None
            report(content)

    def _next_reply(self, deadline: float) -> Any:
        while True:
            left, has_ended = deadline - monotonic(), not self.is_alive
            try:
                reply = self._replies.get(timeout=min(max(left, 0), _POLL_SECONDS))
            except queue.Empty:
                if left <= 0:
                    self.kill()
                    raise WorkerTimeoutError from None
                if not has_ended:  # a process that it forked may keep the pipe open
                    continue
                reply = None
            if reply is not None:
                return pickle.loads(reply)
            with suppress(subprocess.TimeoutExpired):
                self._child.wait(1)
            self.kill()
            raise WorkerLostError(_how_it_ended(self._child.wait()))


def _copy_of_stdout() -> tuple[int, ...]:
    """The child's own standard output carries the replies, so its prints need another way."""
    if os.name != "posix":
        return ()
    import fcntl

    try:
        return (fcntl.fcntl(1, fcntl.F_DUPFD_CLOEXEC, 3),)
    except OSError:
        return ()


def _how_it_ended(status: int) -> str:
    if status >= 0:
        return f"exit status {status}"
    return f"signal {-status}, {signal.strsignal(-status)}"


def _kill(child: "subprocess.Popen[bytes]", requests: Any, owner: int) -> None:
    if os.getpid() != owner:  # a forked copy of the parent
        return
    requests.put(None)
    with suppress(OSError):
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(child.pid)], capture_output=True)
        else:
            os.killpg(child.pid, signal.SIGKILL)
    child.kill()
    child.wait()


def _send(requests: Any, pipe: IO[bytes]) -> None:
    with suppress(OSError), pipe:
        while (request := requests.get()) is not None:
            pipe.write(request)
            pipe.flush()


def _receive(pipe: IO[bytes], replies: Any) -> None:
    with suppress(OSError, EOFError, pickle.UnpicklingError), pipe:
        while True:
            replies.put(pickle.load(pipe))
    replies.put(None)


def serve(argv: list[str], parent: int, output: tuple[int, ...]) -> None:
    import cloudpickle

    become_worker(parent)
    sys.argv[:] = argv
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")

    def send(kind: str, content: Any) -> None:
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, ValueError, AttributeError):
                stream.flush()
        pickle.dump(cloudpickle.dumps((kind, content)), replies)
        replies.flush()

    with suppress(EOFError, BrokenPipeError):
        request = pickle.load(sys.stdin.buffer)  # which may have read ahead
        # Whatever is called must neither read the requests nor print among the replies.
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(output[0] if output else 2, 1)
        while True:
            try:
                function, reports = pickle.loads(request)
                arguments = [lambda content: send("report", content)] if reports else []
                send("returned", function(*arguments))
            except Exception as error:
                send("raised", portable_error(error))
            request = pickle.load(requests)
