"""Benchmarks. Each command rewrites its own part of docs/benchmarks.md."""

import os

# Before NumPy loads: every comparison is on one thread unless it says otherwise.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
