"""Work in a child process that reports as it goes.

HiGHS may overrun a time limit by minutes while it presolves, and hears no Ctrl-C. A process can
be ended at any moment, and what it has reported stays.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any, TypeAlias

Report: TypeAlias = Callable[[Any], None]

_START = (
    "import pickle, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); "
    "sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from nsga_core.exact.process import serve; serve()"
)


def run_apart(work: Callable[[Report], None], report: Report, deadline: float) -> str | None:
    """Pass on what `work` reports. Returns None if it ends, else "seconds" or "error"."""
    import cloudpickle

    request = pickle.dumps(sys.path) + cloudpickle.dumps(work)
    messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
    pipe = subprocess.PIPE
    child = subprocess.Popen([sys.executable, "-P", "-c", _START], stdin=pipe, stdout=pipe)
    requests, replies = child.stdin, child.stdout
    assert requests is not None and replies is not None

    def listen() -> None:
        try:
            requests.write(request)
            requests.flush()
            while True:
                messages.put(pickle.load(replies))
        except (OSError, EOFError, pickle.UnpicklingError):
            messages.put(("lost", None))
        except Exception as error:
            messages.put(("raised", error))

    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    try:
        while (left := deadline - monotonic()) > 0 or not messages.empty():
            with suppress(queue.Empty):
                kind, content = messages.get(timeout=min(max(left, 0), 0.25))
                if kind == "raised":
                    raise content
                if kind != "report":
                    return None if kind == "done" else "error"
                report(content)
        return "seconds"
    finally:
        child.kill()
        child.wait()
        listener.join()
        for stream in (requests, replies):
            with suppress(OSError):
                stream.close()


def serve() -> None:
    import cloudpickle

    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a stray print must not get among the replies

    def send(kind: str, content: Any) -> None:
        replies.write(cloudpickle.dumps((kind, content)))
        replies.flush()

    def end_with_parent() -> None:
        os.read(0, 1)
        os.kill(os.getpid(), signal.SIGTERM)

    try:
        work = pickle.load(sys.stdin.buffer)
        threading.Thread(target=end_with_parent, daemon=True).start()
        work(lambda content: send("report", content))
        send("done", None)
    except Exception as error:
        send("raised", error)
