from collections.abc import Sequence

from nsga_core._typing import Floats

class Simplex:
    def __init__(
        self,
        matrix: Floats,
        rhs: Floats,
        cost: Floats,
        high: Floats,
        *,
        basis: Sequence[int] | None = ...,
        guess: Floats | None = ...,
        spare_columns: int = ...,
        seconds: float = ...,
    ) -> None: ...
    def solve(self, seconds: float = ...) -> None: ...
    def try_change(
        self,
        closed: Sequence[int],
        matrix: Floats,
        cost: Floats,
        high: Floats,
        *,
        cutoff: float,
        keep: bool,
    ) -> tuple[str, Floats]: ...
    def drop_closed(self) -> list[int]: ...
    @property
    def status(self) -> str: ...
    @property
    def x(self) -> Floats: ...
    @property
    def duals(self) -> Floats: ...
    @property
    def basis(self) -> list[int]: ...
    @property
    def value(self) -> float: ...
    @property
    def effort(self) -> int: ...
