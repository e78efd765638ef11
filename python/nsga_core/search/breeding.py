"""Make the next candidates: selection, crossover, mutation, repair and the test for duplicates."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import Any, TypeAlias

import numpy as np

from nsga_core._errors import InputError, require_choice
from nsga_core.kernels._arrays import Floats, Indices
from nsga_core.search import operators, selection
from nsga_core.search.adaptive import AdaptiveRate
from nsga_core.search.algorithms import Algorithm
from nsga_core.search.budget import Pace
from nsga_core.search.constraints import ConstraintRule, FeasibilityFirst
from nsga_core.search.operators import Crossover, Mutation, OneOf, Operator
from nsga_core.search.population import Context, Standing, new_rows
from nsga_core.search.space import Block
from nsga_core.search.task import Task

Bound: TypeAlias = list[tuple[Operator, Block]]

_FALLBACKS: dict[str, Any] = {
    "pop_size": 100,
    "crossover_rate": 0.9,
    "mutation_rate": 1.0,
    "constraints": FeasibilityFirst(),
    "eliminate_duplicates": True,
}
_ATTEMPTS = 20


class Breeder:
    """An algorithm's options, with every gap filled for one task."""

    def __init__(self, task: Task, algorithm: Algorithm) -> None:
        usual = task.algorithm()
        own = algorithm._own_defaults(len(task.objectives))
        options = _FALLBACKS | _given(usual) | own | _given(algorithm)
        self.task = task
        self.pop_size: int = options["pop_size"]
        self.constraints: ConstraintRule = options["constraints"]
        self._crossover_rate: float | AdaptiveRate = options["crossover_rate"]
        self._mutation_rate: float = options["mutation_rate"]
        self._eliminates: bool = options["eliminate_duplicates"]
        self._by_shares = options.get("offspring") == "shares"
        self._offspring = self.pop_size if self._by_shares else options.get("offspring")
        chosen = options.get("selection")
        if callable(chosen):
            self._select = selection.from_python(chosen)
        else:
            self._select = task.selection() if chosen is None else selection.SELECTIONS[chosen]
        self._crossovers = _bind(task, Crossover, algorithm.crossover, usual.crossover)
        self._mutations = _bind(task, Mutation, algorithm.mutation, usual.mutation)

    @property
    def offspring(self) -> int:
        """About how many children a generation has."""
        return self._offspring or self.pop_size

    def first(self, seeds: Floats, most: int, context: Context, pace: Pace) -> Floats:
        """A first population that includes the given genomes."""
        count = min(self.task.first_size(self.pop_size, len(seeds)), most)
        seeds = seeds[:count]
        if self.task.repairs:
            seeds = self.task.improve(seeds, context, pace)
        if self._eliminates:
            seeds = seeds[new_rows(context.workspace, seeds[:0], seeds, count)]
        rest = self._fill(
            lambda n: self.task.start(n, context, pace), seeds, count - len(seeds), context, pace
        )
        return np.concatenate((seeds, rest))

    def children(
        self, genomes: Floats, standing: Standing, most: int, context: Context, pace: Pace
    ) -> Floats:
        """The next generation, which is empty only if nothing new can be found."""
        rate = self._crossover_rate
        if isinstance(rate, AdaptiveRate):
            rate = rate._next(standing, context)
        breed: Callable[[int], Floats]
        if self._by_shares:
            pairs = _rounded(rate * self.pop_size / 2)
            mutants = max(_rounded(self._mutation_rate * self.pop_size), int(not pairs))
            count = min(2 * pairs + mutants, most)

            def breed(_: int) -> Floats:
                return self._by_share(genomes, standing, pairs, mutants, context)
        else:
            count = min(self.offspring, most)

            def breed(needed: int) -> Floats:
                # A few spare children cost less than a second round to replace duplicates.
                spare = needed // 16 + 4 if self._eliminates else 0
                return self._by_chance(genomes, standing, needed + spare, rate, context)

        found = self._fill(breed, genomes, count, context, pace)
        if len(found):
            return found
        return self._fill(
            lambda n: self.task.start(n, context, pace), genomes, count, context, pace
        )

    def _fill(
        self, make: Callable[[int], Floats], known: Floats, count: int, context: Context, pace: Pace
    ) -> Floats:
        if count == 0:
            return known[:0]
        if not self._eliminates:
            return self.task.improve(make(count)[:count], context, pace)
        found = known[:0]
        for _ in range(_ATTEMPTS):
            batch = self.task.improve(make(count - len(found)), context, pace)
            batch = np.concatenate((found, batch)) if len(found) else batch
            found = batch.take(new_rows(context.workspace, known, batch, count), 0)
            if len(found) == count:
                break
        return found

    def _by_chance(
        self, genomes: Floats, standing: Standing, count: int, rate: float, context: Context
    ) -> Floats:
        pairs = (count + 1) // 2
        parents = np.empty(2 * pairs, np.int32)
        self._select(standing, context, parents)
        children = genomes.take(parents, 0)
        _apply(self._crossovers, children, context.random.subset(pairs, rate), context)
        mutants = context.random.subset(2 * pairs, self._mutation_rate)
        _apply(self._mutations, children, mutants, context)
        return children

    def _by_share(
        self, genomes: Floats, standing: Standing, pairs: int, mutants: int, context: Context
    ) -> Floats:
        parents = np.empty(2 * pairs + mutants, np.int32)
        self._select(standing, context, parents[: 2 * pairs])
        selection.at_random(standing, context, parents[2 * pairs :])
        children = genomes.take(parents, 0)
        rows = np.arange(len(parents), dtype=np.int32)
        _apply(self._crossovers, children, rows[:pairs], context)
        _apply(self._mutations, children, rows[2 * pairs :], context)
        return children


def _apply(bound: Bound, genomes: Floats, chosen: Indices, context: Context) -> None:
    for operator, block in bound:
        operator._apply(genomes, chosen, block, context)


def _rounded(value: float) -> int:
    return int(value + 0.5)


def _given(algorithm: Algorithm) -> dict[str, Any]:
    values = {option.name: getattr(algorithm, option.name) for option in fields(Algorithm)}
    return {name: value for name, value in values.items() if value is not None}


def _bind(task: Task, kind: type, given: Any, usual: Any) -> Bound:
    """Each variable's operator: the one given, else the task's, else the usual for its kind."""
    blocks = task.space.blocks
    for name in given if isinstance(given, Mapping) else ():
        require_choice("variable", name, [block.name for block in blocks if block.name])
    bound = []
    for block in blocks:
        candidates = (x.get(block.name) if isinstance(x, Mapping) else x for x in (given, usual))
        fallback = operators.usual_operators(block.variable)[kind is Mutation]
        operator = _as_operator(kind, next((x for x in candidates if x is not None), fallback))
        if reason := operator._misfit(block.variable):
            target = repr(block.name) if block.name else type(block.variable).__name__
            raise InputError(f"{operator!r} cannot be used on {target}: {reason}")
        bound.append((operator, block))
    return bound


def _as_operator(kind: type, value: Any) -> Operator:
    if isinstance(value, kind | OneOf):
        return value
    if isinstance(value, Sequence) and not isinstance(value, str):
        return OneOf(tuple(_as_operator(kind, option) for option in value))
    if callable(value) and not isinstance(value, type):
        return (operators.PythonMutation if kind is Mutation else operators.PythonCrossover)(value)
    raise InputError(
        f"{kind.__name__.lower()} must be such an operator from nsga_core.operators, like "
        f"{'Polynomial()' if kind is Mutation else 'SBX()'}, or a function, not {value!r}"
    )
