"""Call a user's function, here or in joblib workers, and find the candidates that it fails on."""

import pickle
import secrets
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from nsga_core._typing import Floats
from nsga_core.search.space import Space

#: Rows of the batch, with the function's output for them or a Failure.
Pieces: TypeAlias = list[tuple[range, Any]]

# In a worker: the latest run's function and space, by that run's token.
_received: dict[str, tuple[Any, Space]] = {}


@dataclass
class Failure:
    description: str
    error: BaseException

    def __reduce__(self) -> tuple[Any, ...]:
        # Not every exception survives pickling, and no traceback does.
        text = "".join(traceback.format_exception(self.error))
        return Failure, (self.description, RuntimeError(f"in a worker:\n{text}"))


def _attempt(function: Any, argument: Any) -> Any:
    try:
        return function(argument)
    except Exception as error:
        return Failure(f"{type(error).__name__}({str(error)!r})", error)


def _copied(output: Any) -> Any:
    """The function may reuse its arrays on the next call."""
    if isinstance(output, tuple | list):
        return (tuple if isinstance(output, tuple) else list)(map(_copied, output))
    return output.copy() if isinstance(output, np.ndarray) else output


def _call(
    function: Any, batch: bool, space: Space, genomes: Floats, first: int, keep_going: bool
) -> Pieces:
    rows = range(first, first + len(genomes))
    pieces: Pieces = []
    if not batch:
        for row, candidate in zip(rows, space.decode_each(genomes), strict=True):
            pieces.append((range(row, row + 1), _copied(_attempt(function, candidate))))
            if isinstance(pieces[-1][1], Failure) and not keep_going:
                break
        return pieces
    output = _attempt(function, space.decode(genomes))
    if not isinstance(output, Failure) or len(genomes) == 1:
        return [(rows, output)]
    # A batch that raises is halved until the candidates at fault are found.
    for start, end in pairwise((0, len(genomes) // 2, len(genomes))):
        half = _call(function, batch, space, genomes[start:end], first + start, keep_going)
        pieces += [(part, _copied(values)) for part, values in half]
        if isinstance(pieces[-1][1], Failure) and not keep_going:
            return pieces
    return pieces if keep_going else [(rows, output)]


def _call_in_worker(
    token: str, payload: bytes | None, batch: bool, genomes: Floats, first: int, keep_going: bool
) -> Pieces | None:
    """None if this worker needs the payload."""
    known = _received.get(token)
    if known is None:
        if payload is None:
            return None
        _received.clear()
        known = _received[token] = pickle.loads(payload)
    pieces = _call(known[0], batch, known[1], genomes, first, keep_going)
    return [(rows, _copied(output)) for rows, output in pieces]


class Caller:
    """Workers keep the function, with whatever data it holds, and are sent only genomes."""

    def __init__(self, function: Callable[[Any], Any] | None, batch: bool, n_jobs: int) -> None:
        self._function = function
        self._batch = batch
        self._n_jobs = n_jobs
        self._token = secrets.token_hex(8)
        self._payload: bytes | None = None

    def __call__(self, space: Space, genomes: Floats, *, keep_going: bool) -> Pieces:
        if self._n_jobs == 1:
            return _call(self._function, self._batch, space, genomes, 0, keep_going)
        import cloudpickle
        from joblib import Parallel, delayed

        if self._payload is None:
            self._payload = cloudpickle.dumps((self._function, space))
        # Several chunks for each worker even out candidates that take longer than others.
        chunks = min(len(genomes), self._n_jobs * (1 if self._batch else 4))
        waiting = list(pairwise(len(genomes) * chunk // chunks for chunk in range(chunks + 1)))
        pieces: Pieces = []
        payloads = 0
        while waiting:
            outputs = Parallel(self._n_jobs, batch_size=1)(
                delayed(_call_in_worker)(
                    self._token,
                    self._payload if number < payloads else None,
                    self._batch,
                    genomes[start:end],
                    start,
                    keep_going,
                )
                for number, (start, end) in enumerate(waiting)
            )
            pieces += [piece for output in outputs for piece in output or ()]
            waiting = [rows for rows, out in zip(waiting, outputs, strict=True) if out is None]
            payloads = self._n_jobs
        return sorted(pieces, key=lambda piece: piece[0].start)
