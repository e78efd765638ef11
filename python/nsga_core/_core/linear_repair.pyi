from nsga_core._core.random import Random
from nsga_core._core.workspace import Workspace
from nsga_core._typing import Flags, Floats

class LinearRepair:
    def __init__(
        self,
        rows: Floats,
        low: Floats,
        high: Floats,
        gene_low: Floats,
        gene_high: Floats,
        is_integer: Flags,
        margin: float,
    ) -> None: ...
    def repair(self, workspace: Workspace, random: Random | None, genomes: Floats) -> Flags: ...
