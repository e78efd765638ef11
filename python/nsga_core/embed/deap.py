"""Selection for DEAP: `toolbox.register("select", selNSGA2)`."""

from collections.abc import Sequence
from importlib import import_module
from typing import Any

import numpy as np

from nsga_core._errors import InputError, require_choice, require_count
from nsga_core.embed._standing import survivors
from nsga_core.kernels._pareto import CrowdingRule

__all__ = ["selNSGA2"]


def selNSGA2(
    individuals: Sequence[Any], k: int, nd: str = "standard", *, crowding: CrowdingRule = "classic"
) -> list[Any]:
    """Like `deap.tools.selNSGA2`; sets `fitness.crowding_dist` on the chosen.

    A fitness with a `dominates` of its own is sorted by DEAP, since only that can honour it.
    """
    require_choice("nd", nd, ("standard", "log"))
    if own := next(filter(_has_own_dominance, {type(x.fitness) for x in individuals}), None):
        if crowding != "classic":
            raise InputError(f'{own.__name__} has its own dominates, so crowding must be "classic"')
        # DEAP's "log" sort would ignore it.
        return list(import_module("deap.tools").selNSGA2(list(individuals), k, "standard"))
    values = [individual.fitness.wvalues for individual in individuals]
    violation = None
    if not all(values):
        # A ConstrainedFitness that breaks a constraint has no values, and loses to all that do.
        violation = np.array([not each for each in values], np.float64)
        for row in np.flatnonzero(violation).tolist():
            if not _violates(individuals[row].fitness):
                raise InputError(f"individual {row} has not been evaluated")
        values = [each or (0.0,) * len(individuals[0].fitness.weights) for each in values]
    rows, _, distances = survivors(-np.array(values), require_count("k", k), crowding, violation)
    for row, distance in zip(rows, distances, strict=True):
        individuals[row].fitness.crowding_dist = distance
    return [individuals[row] for row in rows]


def _has_own_dominance(kind: Any) -> bool:
    return hasattr(kind, "dominates") and kind.dominates.__module__ != "deap.base"


def _violates(fitness: Any) -> bool:
    excesses = getattr(fitness, "constraint_violation", None)
    return excesses is not None and bool(sum(excesses) > 0)
