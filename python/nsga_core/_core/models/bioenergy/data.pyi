from collections.abc import Mapping
from typing import Any

from nsga_core._core.models.base import CompiledInstance
from nsga_core._typing import Indices

class Compiled(CompiledInstance):
    def __init__(
        self,
        arrays: Mapping[str, Any],
        near: Indices,
        *,
        tour_rate: float,
        no_road: float,
        order_matters: bool,
        has_tight_fleet: bool,
        scale: float,
        stop_slots: int,
        link_slots: int,
    ) -> None: ...
    @property
    def stop_slots(self) -> int: ...
    @property
    def link_slots(self) -> int: ...
