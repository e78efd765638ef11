"""Crossover and mutation. Each works in place on one variable's columns."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, TypeAlias

import numpy as np

from nsga_core._core import combinatorial, crossover, mutation
from nsga_core._core.genes import Spread
from nsga_core._errors import InputError, require_count, require_number
from nsga_core._typing import Floats, Indices
from nsga_core.search.population import Context
from nsga_core.search.space import Block
from nsga_core.search.variables import Binary, Choice, Integer, Permutation, Real, Subset, Variable

#: Changes the chosen pairs or rows of a matrix of genomes.
Step: TypeAlias = Callable[[Floats, Indices], None]

_FULL_LINE_GENES, _NO_LINE_GENES = 30, 100


class Operator(ABC):
    _kinds: ClassVar[tuple[type[Variable], ...]] = (Variable,)
    _moves_values: ClassVar[bool] = False

    @abstractmethod
    def _bind(self, block: Block, context: Context) -> Step: ...

    def _misfit(self, variable: Variable) -> str | None:
        """Why the operator cannot be used on a variable, if it cannot."""
        if not isinstance(variable, self._kinds):
            return f"it works on {' and '.join(kind.__name__ for kind in self._kinds)}"
        if self._moves_values and np.ptp(variable._gene_bounds, axis=1).any():
            return "it moves values between places, whose bounds must then be the same"
        return None


class Crossover(Operator):
    """The chosen pairs p are rows 2p and 2p + 1."""


class Mutation(Operator):
    """Changes the chosen rows."""


@dataclass(frozen=True, kw_only=True)
class SBX(Crossover):
    """Simulated binary crossover, on half of the genes (Deb and Agrawal 1995).

    Args:
        eta: The distribution index. A higher one keeps children nearer their parents.
        line: The share of real pairs that instead step along the line through both parents. That
            can follow a constraint or a valley that no single gene does.

    Raises:
        InputError: An argument is out of range.
    """

    eta: float = 15.0
    line: float = 0.0
    _kinds = (Real, Integer)

    def __post_init__(self) -> None:
        require_number("eta", self.eta)
        require_number("line", self.line, 0, 1)

    def _bind(self, block: Block, context: Context) -> Step:
        return partial(crossover.sbx, context.random, block.genes, Spread(self.eta), self.line)


@dataclass(frozen=True, kw_only=True)
class DifferentialEvolution(Crossover):
    """Each parent moves by a multiple of the difference of two others (Storn and Price 1997).

    Args:
        scale: That multiple, often called F.
        rate: The probability that a gene takes part, often called CR; one gene always does. 1 suits
            variables that must change together, and a low rate independent ones.

    Raises:
        InputError: An argument is out of range.
    """

    scale: float = 0.5
    rate: float = 1.0
    _kinds = (Real, Integer)

    def __post_init__(self) -> None:
        require_number("scale", self.scale, 0, 2)
        require_number("rate", self.rate, 0, 1)

    def _bind(self, block: Block, context: Context) -> Step:
        tools = context.workspace, context.random, block.genes
        return partial(crossover.differential, *tools, self.scale, self.rate)


@dataclass(frozen=True)
class Resampling(Crossover):
    """Genes are drawn afresh, with probability `rate`, from the parents' normal distribution."""

    rate: float

    def _bind(self, block: Block, context: Context) -> Step:
        tools = context.workspace, context.random, block.genes
        return partial(crossover.resample, *tools, self.rate)


@dataclass(frozen=True)
class Borrowing(Crossover):
    """Each permutation takes one edge, or else one position, from the other."""

    by_edge: bool

    def _bind(self, block: Block, context: Context) -> Step:
        tools = context.workspace, context.random, block.genes
        return partial(combinatorial.borrow, *tools, self.by_edge)


@dataclass(frozen=True)
class ItemDeal(Crossover):
    """Two subsets keep their common items, and the others are dealt out afresh."""

    def _bind(self, block: Block, context: Context) -> Step:
        return partial(combinatorial.deal_items, context.workspace, context.random, block.genes)


@dataclass(frozen=True)
class ItemExchange(Mutation):
    """A subset gives up one item for another."""

    def _bind(self, block: Block, context: Context) -> Step:
        return partial(combinatorial.replace_item, context.random, block.genes, block.share / 2)


@dataclass(frozen=True)
class Arithmetic(Crossover):
    """Children are mirrored weighted means of their parents, with one weight for all genes."""

    _kinds = (Real, Integer)

    def _bind(self, block: Block, context: Context) -> Step:
        return partial(crossover.arithmetic, context.random, block.genes)


@dataclass(frozen=True)
class UniformMask(Crossover):
    """Each gene is exchanged with probability one half."""

    _kinds = (Real, Integer, Binary, Choice)

    def _bind(self, block: Block, context: Context) -> Step:
        return partial(crossover.uniform_mask, context.random, block.genes)


@dataclass(frozen=True)
class Order(Crossover):
    """OX: a child keeps a stretch of one parent, and the rest follows in the other's order."""

    _kinds = (Permutation,)

    def _bind(self, block: Block, context: Context) -> Step:
        return partial(crossover.order, context.workspace, context.random, block.genes)


@dataclass(frozen=True)
class WeightMapping(Crossover):
    """After one cut, a child's own tail is reordered to the rank pattern of the other's."""

    _kinds = (Permutation, Real, Integer)
    _moves_values = True

    def _bind(self, block: Block, context: Context) -> Step:
        return partial(crossover.weight_mapping, context.workspace, context.random, block.genes)


@dataclass(frozen=True, kw_only=True)
class _RatedMutation(Mutation):
    rate: float | None = None
    _kind: ClassVar[int]

    def __post_init__(self) -> None:
        if self.rate is not None:
            require_number("rate", self.rate, 0, 1)


class _GeneMutation(_RatedMutation):
    def _steps(self) -> Spread | None:
        return None

    def _bind(self, block: Block, context: Context) -> Step:
        rate = min(block.share / block.variable.size, 0.5) if self.rate is None else self.rate
        return partial(
            mutation.change_genes, context.random, block.genes, self._kind, rate, self._steps()
        )


@dataclass(frozen=True, kw_only=True)
class Polynomial(_GeneMutation):
    """Polynomial mutation (Deb and Goyal 1996).

    Args:
        rate: The probability for each gene. By default it is one over the problem's number of
            genes, and at most 1/2.
        eta: The distribution index. A higher one takes shorter steps.
        fine: The share of steps that are cut to a sixteenth, for precision late in a run.

    Raises:
        InputError: An argument is out of range.
    """

    eta: float = 20.0
    fine: float = 0.0
    _kinds = (Real, Integer)
    _kind = mutation.POLYNOMIAL

    def __post_init__(self) -> None:
        super().__post_init__()
        require_number("eta", self.eta)
        require_number("fine", self.fine, 0, 1)

    def _steps(self) -> Spread:
        return Spread(self.eta, self.fine)


class RandomReset(_GeneMutation):
    """Mutation that gives genes another value at random.

    Args:
        rate: The probability for each gene. By default it is one over the problem's number of
            genes, and at most 1/2.

    Raises:
        InputError: An argument is out of range.
    """

    _kinds = (Real, Integer, Binary, Choice)
    _kind = mutation.RESET


class BitFlip(_GeneMutation):
    """Mutation that flips bits.

    Args:
        rate: The probability for each gene. By default it is one over the problem's number of
            genes, and at most 1/2.

    Raises:
        InputError: An argument is out of range.
    """

    _kinds = (Binary,)
    _kind = mutation.FLIP


class _Move(_RatedMutation):
    _moves_values = True

    def _bind(self, block: Block, context: Context) -> Step:
        rate = block.share if self.rate is None else self.rate
        return partial(mutation.move_genes, context.random, block.genes, self._kind, rate)


class Swap(_Move):
    """Mutation that exchanges two genes.

    Args:
        rate: The probability of the move. By default it is the variable's share of all genes.

    Raises:
        InputError: An argument is out of range.
    """

    _kind = mutation.SWAP


class Reversal(_Move):
    """Mutation that reverses a stretch of genes.

    Args:
        rate: The probability of the move. By default it is the variable's share of all genes.

    Raises:
        InputError: An argument is out of range.
    """

    _kind = mutation.REVERSAL


class Insertion(_Move):
    """Mutation that moves one gene to another place.

    Args:
        rate: The probability of the move. By default it is the variable's share of all genes.

    Raises:
        InputError: An argument is out of range.
    """

    _kind = mutation.INSERTION


@dataclass(frozen=True, kw_only=True)
class RowFlip(Mutation):
    """Mutation that reads the genes as a matrix, and reverses the order of its rows.

    Args:
        columns: The width of that matrix.

    Raises:
        InputError: An argument is out of range.
    """

    columns: int

    def __post_init__(self) -> None:
        require_count("columns", self.columns, 1)

    def _misfit(self, variable: Variable) -> str | None:
        if variable.size % self.columns:
            return f"{variable.size} values do not fill rows of {self.columns}"
        bounds = np.stack(variable._gene_bounds).reshape(2, -1, self.columns)
        return None if (bounds == bounds[:, ::-1]).all() else "the rows' bounds differ"

    def _bind(self, block: Block, context: Context) -> Step:
        return partial(mutation.flip_rows, block.genes, self.columns)


@dataclass(frozen=True)
class OneOf(Operator):
    """One of several operators, drawn anew for each pair or child."""

    options: tuple[Operator, ...]

    def _misfit(self, variable: Variable) -> str | None:
        return next(filter(None, (option._misfit(variable) for option in self.options)), None)

    def _bind(self, block: Block, context: Context) -> Step:
        steps = [option._bind(block, context) for option in self.options]

        def step(genomes: Floats, chosen: Indices) -> None:
            for option, rows in zip(steps, context.random.deal(chosen, len(steps)), strict=True):
                option(genomes, rows)

        return step


def _store(genomes: Floats, rows: Indices, block: Block, source: str, values: Any) -> None:
    genes = block.encode(source, values)
    if len(genes) != len(rows):
        raise InputError(f"{source} has {len(genes)} rows, but {len(rows)} went in")
    genomes[rows, block.columns] = genes


@dataclass(frozen=True)
class PythonCrossover(Crossover):
    function: Callable[..., Any]

    def _bind(self, block: Block, context: Context) -> Step:
        return partial(self._cross, block, context)

    def _cross(self, block: Block, context: Context, genomes: Floats, chosen: Indices) -> None:
        if len(chosen):
            sides = (2 * chosen, 2 * chosen + 1)
            parents = [block.decode(genomes[rows]) for rows in sides]
            children = self.function(*parents, context.random.generator())
            if not isinstance(children, tuple | list) or len(children) != 2:
                raise InputError("a crossover function must return two arrays of children")
            for rows, values in zip(sides, children, strict=True):
                _store(genomes, rows, block, "the crossover's result", values)


@dataclass(frozen=True)
class PythonMutation(Mutation):
    function: Callable[..., Any]

    def _bind(self, block: Block, context: Context) -> Step:
        return partial(self._mutate, block, context)

    def _mutate(self, block: Block, context: Context, genomes: Floats, chosen: Indices) -> None:
        if len(chosen):
            values = self.function(block.decode(genomes[chosen]), context.random.generator())
            _store(genomes, chosen, block, "the mutation's result", values)


def usual_operators(variable: Variable, genes: int) -> tuple[Operator, Operator]:
    """The default crossover and mutation for a kind of variable, among that many genes in all."""
    if isinstance(variable, Permutation):
        return Order(), OneOf((Reversal(), Insertion(), Swap()))
    if isinstance(variable, Binary):
        return UniformMask(), BitFlip()
    if isinstance(variable, Choice):
        return UniformMask(), RandomReset()
    if isinstance(variable, Subset):
        return ItemDeal(), ItemExchange()
    if variable._is_integer:
        return SBX(), Polynomial()
    # A step along a line keeps a child near its parent in every gene, and so wins on convergence
    # while it mixes nothing. With many genes that soon leaves a population of near copies.
    fading = min(max((_NO_LINE_GENES - genes) / (_NO_LINE_GENES - _FULL_LINE_GENES), 0), 1)
    return SBX(line=0.2 * fading), Polynomial(fine=0.3 * fading)
