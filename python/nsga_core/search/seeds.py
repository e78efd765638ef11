"""Seeds, which fit in 53 bits so that a JSON reader holds them exactly."""

import numpy as np

from nsga_core._errors import require_count


def choose_seed(seed: int | None) -> int:
    """The seed given, or a fresh one."""
    if seed is None:
        return int(np.random.SeedSequence().generate_state(1)[0])
    return require_count("seed", seed)


def spawn_seeds(seed: int, count: int) -> list[int]:
    """Seeds of independent streams."""
    children = np.random.SeedSequence(seed).spawn(count)
    return [int(child.generate_state(1, np.uint64)[0]) >> 11 for child in children]
