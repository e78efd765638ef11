from nsga_core._core.genes import Genes, Spread
from nsga_core._core.random import Random
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats, Indices

def sbx(
    random: Random, genes: Genes, spread: Spread, line: float, children: Floats, chosen: Indices
) -> None: ...
def arithmetic(random: Random, genes: Genes, children: Floats, chosen: Indices) -> None: ...
def uniform_mask(random: Random, genes: Genes, children: Floats, chosen: Indices) -> None: ...
def order(
    workspace: Workspace, random: Random, genes: Genes, children: Floats, chosen: Indices
) -> None: ...
def weight_mapping(
    workspace: Workspace, random: Random, genes: Genes, children: Floats, chosen: Indices
) -> None: ...
def differential(
    workspace: Workspace,
    random: Random,
    genes: Genes,
    scale: float,
    rate: float,
    children: Floats,
    chosen: Indices,
) -> None: ...
def resample(
    workspace: Workspace,
    random: Random,
    genes: Genes,
    rate: float,
    children: Floats,
    chosen: Indices,
) -> None: ...
