"""The least cost of a plain CVRP: a few chains that each anneal once, over the whole run.

A chain is warm until near the end, and so would lose to its own parent in survival. It therefore
lives in the run's memory, and each generation's child is a cooled copy of it.
"""

import math

import numpy as np

from nsga_core._core.models.waste_routing import improvement
from nsga_core._core.models.waste_routing.capacitated import improvement as capacitated
from nsga_core._core.models.waste_routing.data import Compiled
from nsga_core._typing import Floats
from nsga_core.search.population import Context

_KEY = "chains"
#: In typical arcs.
_FIRST_TEMPERATURE, _LAST_TEMPERATURE = 2.0, 0.035
_MOVES_PER_SECOND = 400_000
# Over the run, for each customer: the full temperature needs this many moves, and a further chain
# pays from this many.
_AMPLE_MOVES, _MOVES_PER_CHAIN = 100, 20_000


def restart(context: Context) -> None:
    """Forget the chains. The next genomes are first plans, which are too raw to start one."""
    context.memory[_KEY] = np.empty((0, 0))


def have_started(context: Context) -> bool:
    return len(context.memory.get(_KEY, ())) > 0


def advance(
    compiled: Compiled, children: Floats, context: Context, moves: float, seconds: float, size: int
) -> None:
    """Replace the first children by what the chains reach, with `moves` for each child.

    Until the chains have started, the children must be feasible. `size` counts the customers.
    """
    pace, chains = context.pace(), context.memory.get(_KEY)
    by_count = moves * len(children) / (pace.end - pace.start or 1e-9)
    effort = min(pace.seconds * _MOVES_PER_SECOND, by_count) / size
    first = max(_FIRST_TEMPERATURE * min(math.sqrt(effort / _AMPLE_MOVES), 1), _LAST_TEMPERATURE)
    start = pace.progress()
    end = min(max(pace.end, start + max(seconds, 0) / pace.seconds), 1)
    if chains is None:
        count = max(int(min(effort / _MOVES_PER_CHAIN, len(children))), 1)
        chains = context.memory[_KEY] = children[:count].copy()
    elif not len(chains):
        del context.memory[_KEY]
        chains, start, end, moves, seconds = children.copy(), 1, 1, moves / 4, seconds / 4
    count = min(len(chains), len(children))
    capacitated.improve(
        context.workspace,
        compiled,
        chains[:count],
        children[:count],
        context.random.seed(),
        temperature=improvement.temperature_at(start, first, _LAST_TEMPERATURE),
        final_temperature=improvement.temperature_at(end, first, _LAST_TEMPERATURE),
        moves=moves * len(children) / count,
        seconds=seconds,
        threads=pace.jobs,
    )
