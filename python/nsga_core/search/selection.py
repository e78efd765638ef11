"""Who becomes a parent. Consecutive parents form a pair."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from nsga_core._core import selection
from nsga_core._errors import InputError
from nsga_core.kernels._arrays import Indices, as_indices
from nsga_core.search.population import Context, Standing

Selection: TypeAlias = Callable[[Standing, Context, Indices], None]


def tournament(standing: Standing, context: Context, out: Indices) -> None:
    selection.tournament(context.workspace, context.random, standing.rank, standing.score, out)


def ranked_roulette(standing: Standing, context: Context, out: Indices) -> None:
    selection.ranked_roulette(context.workspace, context.random, standing.rank, standing.score, out)


def roulette(standing: Standing, context: Context, out: Indices) -> None:
    # The wheel weighs by the lead on the worst row, so an extra row at 0 gives 1 / (rank + 1).
    merit = np.append(-1 / (standing.rank + 1.0), 0.0)
    selection.roulette(context.workspace, context.random, merit[:, None], out)


def objective_roulette(standing: Standing, context: Context, out: Indices) -> None:
    selection.roulette(context.workspace, context.random, standing.fitness, out)


def at_random(standing: Standing, context: Context, out: Indices) -> None:
    equal = np.zeros((len(standing.rank), 1))
    selection.roulette(context.workspace, context.random, equal, out)


SELECTIONS: dict[str, Selection] = {
    "tournament": tournament,
    "ranked-roulette": ranked_roulette,
    "roulette": roulette,
    "objective-roulette": objective_roulette,
    "random": at_random,
}


def from_python(function: Callable[..., Any]) -> Selection:
    def select(standing: Standing, context: Context, out: Indices) -> None:
        rank, score = standing.rank.copy(), standing.score.copy()
        drawn = function(rank, score, len(out), context.random.generator())
        parents = as_indices("the selection's result", drawn, len(rank))
        if len(parents) != len(out):
            raise InputError(f"the selection returned {len(parents)} parents, not {len(out)}")
        out[:] = parents

    return select
