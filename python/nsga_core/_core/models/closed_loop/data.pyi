from collections.abc import Sequence

from nsga_core._typing import Flags, Floats

class Compiled:
    def __init__(
        self,
        *,
        counts: Sequence[int],
        links: Sequence[tuple[int, int]],
        most_open: Sequence[int],
        is_existing: Flags,
        is_missing: Flags | None,
        transport: Floats,
        fixed: Floats,
        unit: Floats,
        capacity: Floats,
        demand: Floats,
        returns: Floats,
        need: Floats,
        ratio: Floats,
    ) -> None: ...
