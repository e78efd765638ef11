"""What an algorithm's `crossover`, `mutation`, `crossover_rate` and `constraints` can be."""

from nsga_core.search.adaptive import AdaptiveRate
from nsga_core.search.constraints import AdaptivePenalty, FeasibilityFirst, StaticPenalty
from nsga_core.search.operators import (
    SBX,
    Arithmetic,
    BitFlip,
    DifferentialEvolution,
    Insertion,
    Order,
    Polynomial,
    RandomReset,
    Reversal,
    RowFlip,
    Swap,
    UniformMask,
    WeightMapping,
)

__all__ = [
    "SBX",
    "AdaptivePenalty",
    "AdaptiveRate",
    "Arithmetic",
    "BitFlip",
    "DifferentialEvolution",
    "FeasibilityFirst",
    "Insertion",
    "Order",
    "Polynomial",
    "RandomReset",
    "Reversal",
    "RowFlip",
    "StaticPenalty",
    "Swap",
    "UniformMask",
    "WeightMapping",
]
