"""Faster parts for pymoo's algorithms, and an `NSGA2` that has them all.

Most of pymoo's time goes on handling individuals one at a time, so these work on whole arrays.
"""

from typing import Any

import numpy as np
from pymoo.algorithms.moo import nsga2
from pymoo.core.duplicate import DefaultDuplicateElimination
from pymoo.core.evaluator import Evaluator
from pymoo.core.individual import Individual, default_config
from pymoo.core.mating import Mating
from pymoo.core.population import Population
from pymoo.core.repair import NoRepair
from pymoo.core.survival import Survival
from pymoo.core.variable import get
from pymoo.operators.crossover import sbx
from pymoo.operators.mutation import pm
from pymoo.operators.selection import tournament

from nsga_core.embed._standing import survivors
from nsga_core.kernels._pareto import CrowdingRule, prunes

__all__ = ["NSGA2", "PM", "SBX", "DuplicateElimination", "RankAndCrowding", "TournamentSelection"]
from nsga_core.search.cache import keys_of


def _variables(pop: Any) -> Any:
    return np.array([individual.X for individual in pop.flat])


def _keys(pop: Any) -> list[bytes]:
    return keys_of(_variables(pop).astype(np.float64).reshape(len(pop), -1))


def _violations(problem: Any, pop: Any) -> Any:
    if not problem.has_constraints():
        return np.zeros(len(pop))
    return np.array([individual.CV[0] for individual in pop])


class RankAndCrowding(Survival):  # type: ignore[misc]
    """Like pymoo's own. `crowding="pruning"` spreads the front more evenly than pymoo does."""

    def __init__(self, *, crowding: CrowdingRule = "classic") -> None:
        super().__init__(filter_infeasible=True)
        prunes(crowding)
        self._crowding = crowding

    def _do(self, problem: Any, pop: Any, *args: Any, n_survive: int, **kwargs: Any) -> Any:
        F = np.array([individual.F for individual in pop])
        rows, ranks, distances = survivors(F, n_survive, self._crowding)
        kept = pop[rows]
        for individual, rank, distance in zip(kept, ranks, distances, strict=True):
            individual.data.update(rank=rank, crowding=distance)
        return kept


def _binary_tournament(pop: Any, P: Any, algorithm: Any, **_: Any) -> Any:
    rule = getattr(algorithm, "tournament_type", "comp_by_dom_and_crowding")
    if rule == "comp_by_rank_and_crowding":
        F = np.array([[individual.data.get("rank")] for individual in pop], float)
    else:
        F = np.array([individual.F for individual in pop])
    violation = _violations(algorithm.problem, pop)
    crowding = np.array([individual.data.get("crowding") for individual in pop], float)

    def lead(values: Any) -> Any:
        """1 where the first of a pair dominates, -1 where the second does, else 0."""
        first, second = values[P[:, 0]], values[P[:, 1]]
        return (first < second).any(axis=1).astype(int) - (second < first).any(axis=1)

    leads = lead(F)
    leads = np.where(leads, leads, lead(-crowding[:, None]))
    leads = np.where((violation[P] > 0).any(axis=1), lead(violation[:, None]), leads)
    ties = np.flatnonzero(leads == 0)
    leads[ties] = 1 - 2 * algorithm.random_state.integers(2, size=len(ties))
    return np.where(leads > 0, P[:, 0], P[:, 1])


class TournamentSelection(tournament.TournamentSelection):  # type: ignore[misc]
    """The binary tournament of pymoo's NSGA2: by violation, then dominance, then crowding."""

    def __init__(self) -> None:
        super().__init__(func_comp=_binary_tournament)


class SBX(sbx.SBX):  # type: ignore[misc]
    """pymoo's own, with the same arguments and the same children."""

    def do(self, problem: Any, pop: Any, parents: Any = None, *args: Any, **kwargs: Any) -> Any:
        rng = kwargs.get("random_state")
        is_usual = isinstance(pop, np.ndarray) and self.n_offsprings == 2 and parents is None
        if not is_usual or rng is None:
            return super().do(problem, pop, parents, *args, **kwargs)
        X = _variables(pop.T).reshape(2, len(pop), problem.n_var)
        X = X if self.vtype is None else X.astype(self.vtype)
        is_crossed = rng.random(len(pop)) < get(self.prob, size=len(pop))
        if is_crossed.any():
            X[:, is_crossed] = self._do(problem, X, *args, **kwargs)[:, is_crossed]
        children = np.empty(2 * len(pop), object)
        for number, row in enumerate(X.reshape(-1, problem.n_var)):
            child = children[number] = Individual()
            child.X = row.copy()  # a view would keep its whole generation alive
        return children.view(Population)


class PM(pm.PM):  # type: ignore[misc]
    """pymoo's own, with the same arguments and the same children."""

    def do(self, problem: Any, pop: Any, inplace: bool = True, *args: Any, **kwargs: Any) -> Any:
        if (rng := kwargs.get("random_state")) is None or not inplace:
            return super().do(problem, pop, inplace, *args, **kwargs)
        mutants = self._do(problem, _variables(pop), *args, **kwargs)
        is_mutated = rng.random(len(pop)) <= get(self.prob, size=len(pop))
        for individual, row in zip(pop[is_mutated], mutants[is_mutated], strict=True):
            individual.X = row.copy()
        return pop


class DuplicateElimination(DefaultDuplicateElimination):  # type: ignore[misc]
    """Finds equal variables by hashing, where pymoo measures the distance of every pair."""

    def __init__(self) -> None:
        super().__init__(epsilon=0)

    def _do(self, pop: Any, other: Any, is_duplicate: Any) -> Any:
        seen = set(() if other is None else _keys(other))
        for number, key in enumerate(_keys(pop)):
            is_duplicate[number] |= key in seen
            if other is None:
                seen.add(key)
        return is_duplicate


class _Evaluator(Evaluator):  # type: ignore[misc]
    def _eval(self, problem: Any, pop: Any, evaluate_values_of: Any, **kwargs: Any) -> None:
        options = {"return_values_of": evaluate_values_of, "return_as_dictionary": True}
        out = problem.evaluate(_variables(pop), **options, **kwargs)
        individuals = pop.tolist()
        for name, values in out.items():
            if name in ("F", "G", "H") and isinstance(values, np.ndarray):
                rows = map(np.array, values) if values.size else [np.empty(0)] * len(pop)
                for individual, row in zip(individuals, rows, strict=True):
                    setattr(individual, name, row)
            elif values is not None:
                pop.set(name, values)
        for individual in individuals:
            individual.evaluated.update(out)
        usual, has_both = default_config(), problem.has_constraints() and {"G", "H"} <= out.keys()
        if has_both and all(each.config == usual for each in individuals):
            excess = np.maximum(out["G"] - usual["cv_ieq"]["eps"], 0).sum(axis=1)
            excess += np.maximum(np.abs(out["H"]) - usual["cv_eq"]["eps"], 0).sum(axis=1)
            for individual, violation in zip(individuals, excess[:, None], strict=True):
                individual.CV = violation


class _Mating(Mating):  # type: ignore[misc]
    def _do(self, problem: Any, pop: Any, n_offsprings: int, *args: Any, **kwargs: Any) -> Any:
        # A few spare children cost less than a second round to replace duplicates.
        return super()._do(problem, pop, n_offsprings + n_offsprings // 12 + 4, *args, **kwargs)


class _NoRepair(NoRepair):  # type: ignore[misc]
    def do(self, problem: Any, pop: Any, **kwargs: Any) -> Any:
        return pop


class NSGA2(nsga2.NSGA2):  # type: ignore[misc]
    """pymoo's own, with the parts above in place of its defaults."""

    def __init__(self, pop_size: int = 100, **options: Any) -> None:
        parts = {
            "selection": TournamentSelection(),
            "crossover": SBX(eta=15, prob=0.9),
            "mutation": PM(eta=20),
            "survival": RankAndCrowding(),
            "repair": _NoRepair(),
            "evaluator": _Evaluator(),
        }
        if options.get("eliminate_duplicates", True) is True:
            options["eliminate_duplicates"] = DuplicateElimination()
        options |= {name: part for name, part in parts.items() if options.get(name) is None}
        super().__init__(pop_size, **options)
        if options.get("mating") is None:
            given = [options[name] for name in ("selection", "crossover", "mutation")]
            self.mating = _Mating(
                *given, repair=self.repair, eliminate_duplicates=self.eliminate_duplicates
            )

    def _set_optimum(self, **kwargs: Any) -> None:
        if _violations(self.problem, self.pop).min() > 0:
            super()._set_optimum(**kwargs)
        else:
            self.opt = self.pop[[individual.data.get("rank") == 0 for individual in self.pop]]
