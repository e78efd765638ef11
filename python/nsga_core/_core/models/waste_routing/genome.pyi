from nsga_core._core.models.waste_routing.data import Compiled

PENALTIES: int
WEIGHT_RANGE: int

def layout(compiled: Compiled) -> dict[str, slice]: ...
