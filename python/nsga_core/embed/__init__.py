"""The kernels inside other tools: see the modules `ctypes`, `numba`, `pymoo` and `deap` here."""

from pathlib import Path


def get_include() -> str:
    """Find the C header, for a compiler's include path.

    Returns:
        The folder that holds nsga_core.h.
    """
    return str(Path(__file__).parent.parent / "include")
