from nsga_core._core.genes import Genes
from nsga_core._core.random import Random
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Floats, Indices

def borrow(
    workspace: Workspace,
    random: Random,
    genes: Genes,
    by_edge: bool,
    children: Floats,
    chosen: Indices,
) -> None: ...
def deal_items(
    workspace: Workspace, random: Random, genes: Genes, children: Floats, chosen: Indices
) -> None: ...
def replace_item(
    random: Random, genes: Genes, rate: float, children: Floats, chosen: Indices
) -> None: ...
