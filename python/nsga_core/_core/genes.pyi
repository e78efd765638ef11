from nsga_core._typing import Floats

class Genes:
    start: int
    size: int
    whole: bool
    def __init__(self, start: int, low: Floats, high: Floats, whole: bool) -> None: ...

class Spread:
    def __init__(self, eta: float, fine: float = ...) -> None: ...
