"""What must be done to calls and errors before they travel between processes."""

import pickle
import traceback
from collections.abc import Callable
from typing import Any


class RemoteTracebackError(Exception):
    """The text of a traceback in a worker, as the cause of the error that it belongs to."""


class _WithTraceback:
    def __init__(self, error: BaseException, text: str) -> None:
        self._error, self._text = error, text

    def __reduce__(self) -> tuple[Any, ...]:
        return _caused, (self._error, self._text)


def _caused(error: BaseException, text: str) -> BaseException:
    error.__cause__ = RemoteTracebackError(f"in a worker:\n{text}")
    return error


def portable_error(error: BaseException) -> Any:
    """Unpickles as the error with its traceback, or as a RuntimeError if it cannot be pickled."""
    import cloudpickle

    text = "".join(traceback.format_exception(error))
    try:
        pickle.loads(cloudpickle.dumps(error))
    except Exception:
        error = RuntimeError(f"{type(error).__name__}: {error}")
    return _WithTraceback(error, text)


class _Call:
    def __init__(self, function: Callable[[], Any]) -> None:
        self._function = function

    def __reduce__(self) -> tuple[Any, ...]:
        return self._function, ()


def sealed(function: Callable[[], Any]) -> tuple[Callable[[bytes], Any], bytes]:
    """The arguments of an executor's `submit`, for a call that is made by unpickling it.

    So any executor can take closures, and a Dask scheduler need not be able to import them.
    """
    import cloudpickle

    return pickle.loads, cloudpickle.dumps(_Call(function))
