from nsga_core._core._arrays import Floats, Indices
from nsga_core._core.genes import Genes, Spread
from nsga_core._core.random import Random

POLYNOMIAL: int
RESET: int
FLIP: int
SWAP: int
REVERSAL: int
INSERTION: int

def change_genes(
    random: Random,
    genomes: Floats,
    rows: Indices,
    genes: Genes,
    kind: int,
    rate: float,
    spread: Spread | None,
) -> None: ...
def move_genes(random: Random, genomes: Floats, rows: Indices, genes: Genes, kind: int) -> None: ...
def flip_rows(genomes: Floats, rows: Indices, genes: Genes, columns: int) -> None: ...
