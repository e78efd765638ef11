"""Lay variables side by side in one matrix of genomes, and translate to and from it."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from nsga_core._core.genes import Genes
from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.search.variables import Real, Variable

Variables: TypeAlias = Variable | Mapping[str, Variable]


class Block:
    """One variable's columns. `share` is its part of all the genes."""

    def __init__(self, name: str | None, variable: Variable, start: int, total: int) -> None:
        self.name = name
        self.variable = variable
        self.columns = slice(start, start + variable.size)
        self.share = variable.size / total
        self.genes = Genes(start, variable.low, variable.high, variable._is_whole)

    def decode(self, genomes: Floats) -> Any:
        values = self.variable._decode(genomes[:, self.columns])
        return values[:, 0] if self.name is not None and self.variable._is_scalar else values

    def encode(self, source: str, values: Any) -> Floats:
        label = source if self.name is None else f"{source}[{self.name!r}]"
        return self.variable._encode(label, values)


class Space:
    def __init__(self, variables: Variables) -> None:
        named: dict[Any, Any] = (
            dict(variables) if isinstance(variables, Mapping) else {None: variables}
        )
        self.is_named = isinstance(variables, Mapping)
        if not named or not all(
            isinstance(variable, Variable) and isinstance(name, str) == self.is_named
            for name, variable in named.items()
        ):
            raise InputError(
                "variables must be a Real, Integer, Binary, Choice or Permutation, "
                f"or a dict of them by name, not {variables!r}"
            )
        self.variables = variables
        self.size: int = sum(variable.size for variable in named.values())
        self.blocks: list[Block] = []
        for name, variable in named.items():
            start = self.blocks[-1].columns.stop if self.blocks else 0
            self.blocks.append(Block(name, variable, start, self.size))

    def __reduce__(self) -> tuple[Any, ...]:
        return Space, (self.variables,)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        return np.hstack([block.variable._sample(count, rng) for block in self.blocks])

    def decode(self, genomes: Floats) -> Any:
        """A fresh array in the variable's own type, or a dict of them by name."""
        if type(self.variables) is Real:
            return genomes.copy()
        if self.is_named:
            return {block.name: block.decode(genomes) for block in self.blocks}
        return self.blocks[0].decode(genomes)

    def decode_each(self, genomes: Floats) -> list[Any]:
        """One candidate for each row, with single values as plain Python ones."""
        batch = self.decode(genomes)
        if not self.is_named:
            return list(batch)
        columns = [x.tolist() if x.ndim == 1 else x for x in batch.values()]
        return [dict(zip(batch, row, strict=True)) for row in zip(*columns, strict=True)]

    def encode(self, source: str, X: Any) -> Floats:
        """Genomes for values that came from a user's `source`, checked against the variables."""
        if not self.is_named:
            return self.blocks[0].encode(source, X).copy()
        names = [block.name for block in self.blocks]
        if not isinstance(X, Mapping) or set(X) != set(names):
            raise InputError(f"{source} must be a dict with the keys {names}")
        parts = [block.encode(source, X[block.name]) for block in self.blocks]
        if len({len(part) for part in parts}) > 1:
            lengths = dict(zip(names, map(len, parts), strict=True))
            raise InputError(f"{source} must have as many rows for each name, not {lengths}")
        return np.hstack(parts)
