"""Make the next candidates: selection, crossover, mutation, repair and the test for duplicates."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from functools import partial
from typing import Any

import numpy as np

from nsga_core._core.rows import gather, stack
from nsga_core._core.sieve import Sieve
from nsga_core._errors import InputError, require_choice
from nsga_core._typing import Floats, Indices
from nsga_core.search import operators, selection
from nsga_core.search.adaptive import AdaptiveRate
from nsga_core.search.algorithms import Algorithm
from nsga_core.search.constraints import ConstraintRule, FeasibilityFirst
from nsga_core.search.operators import Crossover, Mutation, OneOf, Operator, Step
from nsga_core.search.population import Context, Members, Standing
from nsga_core.search.task import Task

_FALLBACKS: dict[str, Any] = {
    "pop_size": 100,
    "crossover_rate": 0.9,
    "mutation_rate": 1.0,
    "constraints": FeasibilityFirst(),
    "eliminate_duplicates": True,
}
_RETRIES = 20


class Breeder:
    """An algorithm's options, with every gap filled for one task."""

    def __init__(self, task: Task, algorithm: Algorithm, context: Context) -> None:
        usual = task.algorithm()
        own = algorithm._own_defaults(task.objectives)
        options = _FALLBACKS | _given(usual) | own | _given(algorithm)
        self.task = task
        self._context = context
        self.sieve = Sieve(context.workspace)
        self.pop_size: int = options["pop_size"]
        self.constraints: ConstraintRule = options["constraints"]
        self._crossover_rate: float | AdaptiveRate = options["crossover_rate"]
        self._mutation_rate: float = options["mutation_rate"]
        self._eliminates: bool = options["eliminate_duplicates"]
        self._by_shares = options.get("offspring") == "shares"
        #: About how many children a generation has.
        self.offspring: int = (
            self.pop_size if self._by_shares else options.get("offspring", self.pop_size)
        )
        chosen = options.get("selection")
        if callable(chosen):
            self._select = selection.from_python(chosen)
        else:
            own_selection = algorithm._own_selection(task.objectives, self.pop_size)
            self._select = selection.SELECTIONS.get(chosen or "", own_selection or task.selection())
        self._crossovers = _bind(task, context, Crossover, algorithm.crossover, usual.crossover)
        self._mutations = _bind(task, context, Mutation, algorithm.mutation, usual.mutation)

    def first(self, seeds: Floats, known: Floats, most: int) -> Floats:
        """A first population that includes the given genomes. `known` ones cost no evaluation."""
        count = min(self.task.first_size(self.pop_size, len(known) + len(seeds)), len(known) + most)
        seeds = seeds[: count - len(known)].copy()
        if self.task.repairs:
            seeds = self.task.improve(seeds, self._context)
        seeds = stack(known, seeds)
        if self._eliminates:
            seeds = self.sieve.keep_new(seeds[:0], seeds, count)
        return stack(seeds, self._fill(self._fresh, seeds, count - len(seeds)))

    def children(self, population: Members, standing: Standing, most: int) -> Floats:
        """The next generation, which is empty only if nothing new can be found."""
        return self._bred(population.genomes, standing, self.offspring, most)

    def _bred(self, genomes: Floats, standing: Standing, count: int, most: int = 2**31) -> Floats:
        rate = self._crossover_rate
        if isinstance(rate, AdaptiveRate):
            rate = rate._next(standing, self._context)
        if self._by_shares:
            pairs = _rounded(rate * self.pop_size / 2)
            mutants = max(_rounded(self._mutation_rate * self.pop_size), int(not pairs))
            count = 2 * pairs + mutants
            breed = partial(self._by_share, genomes, standing, pairs, mutants)
        else:
            breed = partial(self._by_chance, genomes, standing, rate)
        count = count if count < most else most
        found = self._fill(breed, genomes, count)
        return found if len(found) else self._fill(self._fresh, genomes, count)

    def fitness(
        self, parents: Members, children: Members, evaluated: Members
    ) -> tuple[Floats, Floats]:
        """The objectives and the violation to rank both on. Some children may be from a cache."""
        F, violation = stack(parents.F, children.F), stack(parents.violation, children.violation)
        return self.constraints._fitness(F, violation, self._context)

    def follow(self, parents: Members, children: Members, rows: Indices, kept: Members) -> None:
        """Note that those rows of the two are the next population."""
        self.sieve.follow(parents.genomes, children.genomes, rows, kept.genomes)

    def _fill(self, make: Callable[[int], Floats], known: Floats, count: int) -> Floats:
        if count == 0:
            return known[:0]
        improve, context = self.task.improve, self._context
        if not self._eliminates:
            return improve(make(count)[:count], context)
        found = self.sieve.keep_new(known, improve(make(count), context), count)
        retries = _RETRIES
        while len(found) < count and retries:
            more = stack(found, improve(make(count - len(found)), context))
            found, retries = self.sieve.keep_new(known, more, count), retries - 1
        return found

    def _fresh(self, count: int) -> Floats:
        return self.task.start(count, self._context)

    def _by_chance(self, genomes: Floats, standing: Standing, rate: float, count: int) -> Floats:
        # A few spare children cost less than a second round to replace duplicates.
        pairs = (count + 1 + (count // 16 + 4 if self._eliminates else 0)) // 2
        subset = self._context.random.subset
        children = gather(genomes, genomes, self._select(standing, 2 * pairs, self._context))
        crossed, mutants = subset(pairs, rate), subset(2 * pairs, self._mutation_rate)
        return self._vary(children, crossed, mutants)

    def _by_share(
        self, genomes: Floats, standing: Standing, pairs: int, mutants: int, _count: int
    ) -> Floats:
        parents = np.concatenate(
            (
                self._select(standing, 2 * pairs, self._context),
                selection.at_random(standing, mutants, self._context),
            )
        )
        rows = np.arange(len(parents), dtype=np.int32)
        return self._vary(gather(genomes, genomes, parents), rows[:pairs], rows[2 * pairs :])

    def _vary(self, children: Floats, pairs: Indices, mutants: Indices) -> Floats:
        for step in self._crossovers:
            step(children, pairs)
        for step in self._mutations:
            step(children, mutants)
        return children


def _rounded(value: float) -> int:
    return int(value + 0.5)


def _given(algorithm: Algorithm) -> dict[str, Any]:
    values = {option.name: getattr(algorithm, option.name) for option in fields(Algorithm)}
    return {name: value for name, value in values.items() if value is not None}


def _bind(task: Task, context: Context, kind: type, given: Any, usual: Any) -> list[Step]:
    """Each variable's operator: the one given, else the task's, else the usual for its kind."""
    blocks = task.space.blocks
    for name in given if isinstance(given, Mapping) else ():
        require_choice("variable", name, [block.name for block in blocks if block.name])
    bound = []
    for block in blocks:
        candidates = (x.get(block.name) if isinstance(x, Mapping) else x for x in (given, usual))
        fallback = operators.usual_operators(block.variable, task.space.size)[kind is Mutation]
        operator = _as_operator(kind, next((x for x in candidates if x is not None), fallback))
        if reason := operator._misfit(block.variable):
            target = repr(block.name) if block.name else type(block.variable).__name__
            raise InputError(f"{operator!r} cannot be used on {target}: {reason}")
        bound.append(operator._bind(block, context))
    return bound


def _as_operator(kind: type, value: Any) -> Operator:
    if isinstance(value, Operator) and isinstance(value, kind | OneOf):
        return value
    if isinstance(value, Sequence) and not isinstance(value, str):
        return OneOf(tuple(_as_operator(kind, option) for option in value))
    if callable(value) and not isinstance(value, type):
        return (operators.PythonMutation if kind is Mutation else operators.PythonCrossover)(value)
    raise InputError(
        f"{kind.__name__.lower()} must be such an operator from nsga_core.operators, like "
        f"{'Polynomial()' if kind is Mutation else 'SBX()'}, or a function, not {value!r}"
    )
