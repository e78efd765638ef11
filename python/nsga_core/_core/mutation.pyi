from nsga_core._core.genes import Genes, Spread
from nsga_core._core.random import Random
from nsga_core._typing import Floats, Indices

POLYNOMIAL: int
RESET: int
FLIP: int
SWAP: int
REVERSAL: int
INSERTION: int

def change_genes(
    random: Random,
    genes: Genes,
    kind: int,
    rate: float,
    spread: Spread | None,
    children: Floats,
    chosen: Indices,
) -> None: ...
def move_genes(
    random: Random, genes: Genes, kind: int, rate: float, children: Floats, chosen: Indices
) -> None: ...
def flip_rows(genes: Genes, columns: int, children: Floats, chosen: Indices) -> None: ...
