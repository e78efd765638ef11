from nsga_core._core.types cimport f64, i32, isize

import numpy as np


cdef class Random:
    """The one source of chance in a run."""

    def __init__(self, state):
        self.stream.a, self.stream.b, self.stream.c, self.stream.d = state

    @property
    def state(self):
        return [self.stream.a, self.stream.b, self.stream.c, self.stream.d]

    def seed(self):
        """64 bits with which to start another stream."""
        return next_bits(&self.stream)

    def generator(self):
        """A NumPy generator on a stream of its own."""
        return np.random.default_rng(self.seed())

    def subset(self, isize count, f64 probability):
        """Each of 0 to count - 1, with that probability."""
        chosen = np.empty(count, np.int32)
        cdef i32[::1] out = chosen
        cdef isize i, size = 0
        with nogil:
            for i in range(count):
                out[size] = <i32>i
                size += probability >= 1 or uniform(&self.stream) < probability
        return chosen[:size]
