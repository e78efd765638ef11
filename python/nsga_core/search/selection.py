"""Who becomes a parent. Consecutive parents form a pair."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from nsga_core._core import selection
from nsga_core._errors import InputError
from nsga_core._typing import Floats, Indices
from nsga_core.kernels._arrays import as_indices
from nsga_core.search.population import Context, Standing, finite, spans

Selection: TypeAlias = Callable[[Standing, int, Context], Indices]

_MATE_DRAWS = 3


def tournament(standing: Standing, count: int, context: Context) -> Indices:
    return selection.tournament(
        context.workspace, context.random, standing.rank, standing.score, count
    )


def ranked_roulette(standing: Standing, count: int, context: Context) -> Indices:
    out = np.empty(count, np.int32)
    selection.ranked_roulette(context.workspace, context.random, standing.rank, standing.score, out)
    return out


def _spin(values: Floats, count: int, context: Context) -> Indices:
    out = np.empty(count, np.int32)
    selection.roulette(context.workspace, context.random, values, out)
    return out


def roulette(standing: Standing, count: int, context: Context) -> Indices:
    # The wheel weighs by the lead on the worst row, so an extra row at 0 gives 1 / (rank + 1).
    return _spin(np.append(-1 / (standing.rank + 1.0), 0.0)[:, None], count, context)


def objective_roulette(standing: Standing, count: int, context: Context) -> Indices:
    return _spin(standing.fitness, count, context)


def at_random(standing: Standing, count: int, context: Context) -> Indices:
    return context.random.integers(len(standing.rank), count)


def with_nearby_mates(standing: Standing, count: int, context: Context) -> Indices:
    """A tournament's winner mates with the nearest in objectives of a few other winners."""
    parents, F = tournament(standing, count, context), finite(standing.fitness)
    selection.mate_nearby(context.random, F / spans(F.min(0), F.max(0)), _MATE_DRAWS, parents)
    return parents


SELECTIONS: dict[str, Selection] = {
    "tournament": tournament,
    "ranked-roulette": ranked_roulette,
    "roulette": roulette,
    "objective-roulette": objective_roulette,
    "random": at_random,
}


def from_python(function: Callable[..., Any]) -> Selection:
    def select(standing: Standing, count: int, context: Context) -> Indices:
        rank, score = standing.rank.copy(), standing.score.copy()
        drawn = function(rank, score, count, context.random.generator())
        parents = as_indices("the selection's result", drawn, len(rank))
        if len(parents) != count:
            raise InputError(f"the selection returned {len(parents)} parents, not {count}")
        return parents

    return select
