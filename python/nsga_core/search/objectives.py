"""The names and senses of a problem's objectives."""

from collections.abc import Mapping
from dataclasses import dataclass

from nsga_core._errors import InputError, require_choice, require_count
from nsga_core._typing import Floats
from nsga_core.kernels._arrays import signs


@dataclass(frozen=True)
class Objectives:
    names: tuple[str, ...]
    maximize: tuple[bool, ...]

    @staticmethod
    def parse(objectives: int | Mapping[str, str]) -> "Objectives":
        if not isinstance(objectives, Mapping):
            count = require_count('objectives, if not like {"cost": "min"},', objectives, 1)
            objectives = {f"f{number + 1}": "min" for number in range(count)}
        if not objectives:
            raise InputError("there must be at least one objective")
        senses = [require_choice("sense", sense, ("min", "max")) for sense in objectives.values()]
        return Objectives(tuple(map(str, objectives)), tuple(sense == "max" for sense in senses))

    @property
    def signs(self) -> Floats:
        return signs(self.maximize, len(self.names))

    @property
    def senses(self) -> dict[str, str]:
        return {n: "max" if up else "min" for n, up in zip(self.names, self.maximize, strict=True)}

    def __len__(self) -> int:
        return len(self.names)
