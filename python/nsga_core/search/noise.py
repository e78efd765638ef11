"""Give each replication and each worker noise of its own, where a function holds a generator.

Else every worker would draw the same numbers from its copy of that generator.
"""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from nsga_core.search.introspection import fingerprint, generators_in, state_of


class OwnNoise:
    """A function whose generators are reseeded, from their states and `seed`, at its first call.

    A generator that the call does not advance is data, as for common random numbers. It gets its
    state back, and the call is made again.
    """

    def __init__(self, function: Callable[[Any], Any], seed: int) -> None:
        if isinstance(function, OwnNoise):
            seed |= function._seed << 64
            function = function.function
        self.function: Callable[[Any], Any] = function
        self._seed: int = seed
        self._lock = threading.Lock()
        self._originals: list[tuple[Any, Any]] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return OwnNoise, (self.function, self._seed)

    def __call__(self, X: Any) -> Any:
        if self._originals is None:
            with self._lock:
                if self._originals is None and (generators := generators_in(self.function)):
                    return self._first_call(X, generators)
                self._originals = self._originals or []
        return self.function(X)

    def _first_call(self, X: Any, generators: list[Any]) -> Any:
        originals = [(generator, state_of(generator)) for generator in generators]
        for number, generator in enumerate(generators):
            mark = int(fingerprint(generator) or "0", 16)
            _reseed(generator, np.random.SeedSequence([self._seed, number, mark]))
        marks, output, failure = list(map(fingerprint, generators)), None, None
        try:
            output = self.function(_copied(X))
        except (Exception, SystemExit) as error:
            failure = error
        finally:
            unused = [
                pair
                for pair, mark in zip(originals, marks, strict=True)
                if fingerprint(pair[0]) == mark
            ]
            _restore(unused)
            # A call that failed before it drew anything has shown nothing.
            if failure is None or len(unused) < len(originals):
                self._originals = originals
        if failure is not None:
            raise failure
        return self.function(X) if unused else output

    def restore(self) -> None:
        """Give the generators the states that they had before the first call."""
        _restore(self._originals or [])


def _copied(X: Any) -> Any:
    """The function may write to its arrays. The options of a Choice keep their identity."""
    if type(X) is dict:
        return {name: x.copy() if type(x) is np.ndarray else x for name, x in X.items()}
    return X.copy()


def _reseed(generator: Any, stream: np.random.SeedSequence) -> None:
    if isinstance(generator, np.random.BitGenerator):
        generator.state = type(generator)(stream).state
    else:
        generator.seed(int(stream.generate_state(1)[0]))


def _restore(originals: list[tuple[Any, Any]]) -> None:
    for generator, state in originals:
        if isinstance(generator, np.random.BitGenerator):
            generator.state = state
        else:
            (getattr(generator, "setstate", None) or generator.set_state)(state)
