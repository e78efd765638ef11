"""Lay variables side by side in one matrix of genomes, and translate to and from it."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np

from nsga_core._core.genes import Genes
from nsga_core._errors import InputError
from nsga_core._typing import Flags, Floats
from nsga_core.io.arrays import from_plain, to_plain
from nsga_core.search.variables import (
    Binary,
    Choice,
    Integer,
    Permutation,
    Real,
    Shares,
    Subset,
    Variable,
)

Variables: TypeAlias = Variable | Mapping[str, Variable]

_KINDS = {
    kind.__name__: kind for kind in (Shares, Real, Integer, Binary, Choice, Permutation, Subset)
}


class Block:
    """One variable's columns. `share` is its part of all the genes."""

    def __init__(self, name: str | None, variable: Variable, start: int, total: int) -> None:
        self.name = name
        self.variable = variable
        self.columns = slice(start, start + variable.size)
        self.share = variable.size / total
        self.is_scalar = name is not None and variable._is_scalar
        self.genes = Genes(start, *variable._gene_bounds, variable._is_integer)

    def decode(self, genomes: Floats) -> Any:
        values = self.variable._decode(genomes[:, self.columns])
        return values[:, 0] if self.is_scalar else values

    def decode_each(self, genomes: Floats) -> Any:
        if self.is_scalar:
            return self.variable._decode_scalars(genomes[:, self.columns.start])
        return self.decode(genomes)

    def encode(self, source: str, values: Any) -> Floats:
        label = source if self.name is None else f"{source}[{self.name!r}]"
        return self.variable._encode(label, values)

    def titles(self) -> list[str]:
        """Of its columns in a table."""
        name = self.name or "x"
        return [name] if self.is_scalar else [f"{name}[{c}]" for c in range(self.variable.size)]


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
                "variables must be a Real, Integer, Binary, Choice, Permutation, Subset or "
                f"Shares, or a dict of them by name, not {variables!r}"
            )
        self.variables = named if self.is_named else variables
        self.size: int = sum(variable.size for variable in named.values())
        self.blocks: list[Block] = []
        for name, variable in named.items():
            start = self.blocks[-1].columns.stop if self.blocks else 0
            self.blocks.append(Block(name, variable, start, self.size))
        self.needs_repair = any(variable._needs_repair for variable in named.values())
        self._is_plain = type(variables) is Real and variables._scale is None

    def gene_bounds(self) -> tuple[Floats, Floats]:
        low, high = np.hstack([block.variable._gene_bounds for block in self.blocks])
        return low, high

    def is_integer(self) -> Flags:
        """For each gene."""
        variables = [block.variable for block in self.blocks]
        return np.repeat([x._is_integer for x in variables], [x.size for x in variables])

    def repair(self, genomes: Floats) -> None:
        for block in self.blocks:
            if block.variable._needs_repair:
                block.variable._repair(genomes[:, block.columns])

    def __reduce__(self) -> tuple[Any, ...]:
        return Space, (self.variables,)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        return np.hstack([block.variable._sample(count, rng) for block in self.blocks])

    def decode(self, genomes: Floats) -> Any:
        """A fresh array in the variable's own type, or a dict of them by name."""
        if self._is_plain:
            return genomes.copy()
        if self.is_named:
            return {block.name: block.decode(genomes) for block in self.blocks}
        return self.blocks[0].decode(genomes)

    def decode_each(self, genomes: Floats) -> list[Any]:
        """One candidate for each row, with single values as plain Python ones."""
        if not self.is_named:
            batch = self.decode(genomes)
            return [batch[0]] if len(batch) == 1 else list(batch)  # iterating is slow to start
        names = [block.name for block in self.blocks]
        columns = [block.decode_each(genomes) for block in self.blocks]
        return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]

    def table(self, genomes: Floats) -> list[tuple[str, Any]]:
        """Each column's title and values."""
        return [
            column
            for block in self.blocks
            for column in zip(
                block.titles(),
                block.decode(genomes).reshape(len(genomes), block.variable.size).T,
                strict=True,
            )
        ]

    def encode(self, source: str, X: Any) -> Floats:
        """Genomes for values that came from a user's `source`, checked against the variables."""
        if hasattr(X, "columns"):
            X = self._from_frame(source, X)
        if not self.is_named:
            return self.blocks[0].encode(source, X)
        names = [block.name for block in self.blocks]
        if not isinstance(X, Mapping) or set(X) != set(names):
            raise InputError(f"{source} must be a dict with the keys {names}")
        parts = [block.encode(source, X[block.name]) for block in self.blocks]
        if len({len(part) for part in parts}) > 1:
            lengths = dict(zip(names, map(len, parts), strict=True))
            raise InputError(f"{source} must have as many rows for each name, not {lengths}")
        return np.hstack(parts)

    def _from_frame(self, source: str, frame: Any) -> Any:
        columns, values = list(frame.columns), {}
        if not self.is_named and self.blocks[0].titles()[0] not in columns:
            return frame
        for block in self.blocks:
            for title in (title for title in block.titles() if columns.count(title) != 1):
                raise InputError(f"{source} needs one column {title!r}, and has {columns}")
            values[block.name] = np.asarray(frame[block.titles()])
        return values if self.is_named else values[None]

    def to_plain(self) -> list[dict[str, Any]]:
        """As JSON data."""
        return [_plain_block(block) for block in self.blocks]

    @staticmethod
    def from_plain(blocks: list[dict[str, Any]]) -> "Space":
        variables = {
            block["name"]: _KINDS[block["kind"]](**from_plain(block["arguments"]))
            for block in blocks
        }
        return Space(variables.get(None, variables))


def _plain_block(block: Block) -> dict[str, Any]:
    variable = block.variable
    kind = next(name for name, kind in _KINDS.items() if isinstance(variable, kind))
    return {"name": block.name, "kind": kind, "arguments": to_plain(variable._arguments())}
