"""Linear constraints that every candidate meets before it is evaluated."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from nsga_core._core.linear_repair import LinearRepair
from nsga_core._core.random import Random
from nsga_core._core.workspace import Workspace
from nsga_core._errors import InputError, require_choice
from nsga_core._typing import Flags, Floats
from nsga_core.kernels._arrays import as_floats, one_or_each, refuse
from nsga_core.search.population import Context
from nsga_core.search.scales import StepScale
from nsga_core.search.space import Block, Space
from nsga_core.search.variables import Binary, Integer, Real, Shares

# Real values keep this far from an inequality's limit, as a share of the row's range, so that it
# holds however the sum is rounded. A region without an interior gets no margin, nor does one with
# integers, where a choice such as "closed" may leave none.
_MARGIN = 1e-11
_TRIALS = 50


@dataclass(frozen=True, eq=False)
class LinearConstraints:
    """The constraints low <= A @ x <= high, which every candidate meets.

    Pass them to `Problem(linear=...)`. Equal limits make an equality.

    Args:
        A: A row for each constraint, and a column for each value of the variables in their order.
            For named variables it may be a dict of columns by name, in which a name that is left
            out is zero.
        low: One lower limit, or one for each row.
        high: One upper limit, or one for each row.

    Raises:
        InputError: The shapes do not agree. It is raised when the `Problem` is made.
    """

    A: ArrayLike | Mapping[str, ArrayLike]
    _: KW_ONLY
    low: ArrayLike = -np.inf
    high: ArrayLike = np.inf


def _columns(name: str, given: Any, width: int) -> Floats:
    values = as_floats(name, given.toarray() if hasattr(given, "toarray") else given)
    refuse(name, values, ~np.isfinite(values), "is not finite")
    matrix = values.reshape(-1, 1) if width == 1 and values.ndim < 2 else np.atleast_2d(values)
    if matrix.ndim != 2 or matrix.shape[1] != width:
        raise InputError(f"{name} must have {width} columns, but has shape {values.shape}")
    return matrix


def _matrix(given: Any, space: Space) -> Floats:
    if hasattr(given, "columns") and space.is_named:
        titles = [title for block in space.blocks for title in block.titles()]
        for title in given.columns:
            require_choice("column of linear's A", title, titles)
        given = given.reindex(columns=titles, fill_value=0)
    if not isinstance(given, Mapping):
        return _columns("linear's A", given, space.size)
    blocks = {block.name: block for block in space.blocks if block.name}
    parts = {
        name: _columns(
            f"linear's A[{name!r}]",
            values,
            blocks[require_choice("variable in linear's A", name, blocks)].variable.size,
        )
        for name, values in given.items()
    }
    heights = {name: len(part) for name, part in parts.items()}
    if len(set(heights.values())) != 1:
        raise InputError(f"linear's A must have as many rows for each name, not {heights}")
    matrix = np.zeros((max(heights.values()), space.size))
    for name, part in parts.items():
        matrix[:, blocks[name].columns] = part
    return matrix


def _rows(given: Any, space: Space) -> tuple[Floats, Floats, Floats]:
    if isinstance(given, LinearConstraints):
        ends = given.low, given.high
    elif all(hasattr(given, name) for name in ("A", "lb", "ub")):  # SciPy's LinearConstraint
        ends = given.lb, given.ub
    else:
        raise InputError(f"linear must be a LinearConstraints or a list of them, not {given!r:.60}")
    matrix = _matrix(given.A, space)
    low, high = (
        one_or_each(f"linear's {name}", values, len(matrix))
        for name, values in zip(("low", "high"), ends, strict=True)
    )
    refuse("linear's low", low, np.isnan(low) | (low == np.inf), "is no lower limit")
    refuse("linear's high", high, np.isnan(high) | (high == -np.inf), "is no upper limit")
    refuse("linear's low", low, low > high, "is above high")
    if len(matrix) and np.isinf(low).all() and np.isinf(high).all():
        raise InputError("LinearConstraints needs a limit: give low, high or both")
    return matrix, low, high


def _steps(block: Block, is_used: bool) -> tuple[Floats, Floats]:
    """A value is the first of these plus its gene times the second."""
    variable = block.variable
    if isinstance(scale := variable._scale, StepScale):
        return variable.low, scale.step
    if is_used and (variable._scale or not isinstance(variable, Real | Integer | Binary)):
        raise InputError(
            f"linear constraints cannot hold {block.name or 'the variable'!r}, which is a "
            f"{type(variable).__name__}{' with log=True' if variable._scale else ''}; "
            "return that constraint from the function"
        )
    return np.zeros(variable.size), np.ones(variable.size)


class Region:
    """A problem's linear constraints on its genes, with the sums of any Shares among them."""

    def __init__(self, given: Any, space: Space) -> None:
        groups = given if isinstance(given, Sequence) else [given]
        parts = [_rows(group, space) for group in groups]
        for block in (block for block in space.blocks if isinstance(block.variable, Shares)):
            total = np.zeros((1, space.size))
            total[0, block.columns] = 1
            parts.append((total, np.ones(1), np.ones(1)))
        matrix, low, high = (np.concatenate(each) for each in zip(*parts, strict=True))
        first, step = np.hstack([_steps(b, bool(matrix[:, b.columns].any())) for b in space.blocks])
        offset = (matrix * first).sum(axis=1)
        self._space, self._used = space, np.flatnonzero(matrix.any(axis=0))
        if not len(self._used):
            raise InputError("linear's A holds nothing but zeros")
        self._rows = np.ascontiguousarray((matrix * step)[:, self._used])
        self._low, self._high = low - offset, high - offset
        self._margin = 0.0 if space.is_integer()[self._used].any() else _MARGIN
        examples = self._examples()
        if self._margin and not len(examples):
            self._margin = 0.0
            examples = self._examples()
        if not len(examples):
            raise InputError(self._why_empty())
        self._example = examples[0]

    def repairer(self) -> LinearRepair:
        """It has working memory, so each run needs its own."""
        gene_low, gene_high = self._bounds
        is_integer = self._space.is_integer()[self._used]
        return LinearRepair(
            self._rows, self._low, self._high, gene_low, gene_high, is_integer, self._margin
        )

    def _examples(self) -> Floats:
        random, repairer = Random([1, 2, 3, 4]), self.repairer()
        for _ in range(_TRIALS):
            genes = np.ascontiguousarray(self._space.sample(1, random.generator())[:, self._used])
            if repairer.repair(Workspace(), random, genes)[0]:
                return genes
        return np.empty((0, len(self._used)))

    def _why_empty(self) -> str:
        low, high = (self._rows * bound for bound in self._bounds)
        least, most = np.minimum(low, high).sum(axis=1), np.maximum(low, high).sum(axis=1)
        for row in np.flatnonzero((least > self._high) | (most < self._low)):
            return f"row {row} of the linear constraints cannot be met within the variables' bounds"
        if self._space.is_integer()[self._used].any():
            return (
                "no candidate was found that meets all the linear constraints in integers; if "
                "there is one, return the hardest of them from the function instead"
            )
        return "the linear constraints contradict each other within the variables' bounds"

    def meets(self, genomes: Floats) -> Flags:
        """Within rounding error, for candidates that were not made here."""
        terms = genomes[:, None, self._used] * self._rows
        values, slack = terms.sum(axis=2), 1e-9 * np.abs(terms).sum(axis=2)
        met: Flags = ((values >= self._low - slack) & (values <= self._high + slack)).all(axis=1)
        return met

    def repair(self, repairer: LinearRepair, genomes: Floats, context: Context) -> None:
        """In place. A genome that cannot be repaired takes those genes from one that could."""
        genes = np.ascontiguousarray(genomes[:, self._used])
        is_met = repairer.repair(context.workspace, context.random, genes)
        if not is_met.all():
            donors = genes[is_met] if is_met.any() else self._example[None]
            genes[~is_met] = donors[context.random.integers(len(donors), int((~is_met).sum()))]
        genomes[:, self._used] = np.clip(genes, self._bounds[0], self._bounds[1])

    @cached_property
    def _bounds(self) -> list[Floats]:
        return [bound[self._used] for bound in self._space.gene_bounds()]

    def digest(self) -> str:
        parts = self._used.astype(np.float64), self._rows, self._low, self._high
        return hashlib.sha256(b"".join(part.tobytes() for part in parts)).hexdigest()[:16]
