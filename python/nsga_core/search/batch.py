"""The candidates of the generation under way, and what is known of them so far."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from nsga_core._typing import Flags, Floats
from nsga_core.io.arrays import StoredArrays, from_plain, to_plain
from nsga_core.search.outputs import Outputs


@dataclass(slots=True)
class Evaluations:
    """What a function gave for some candidates, in its own signs. NaN marks a failure."""

    genomes: Floats
    #: F, and G and H if the problem has them.
    parts: list[Floats]
    generation: Floats
    #: Objects: the cause of each failure or None, and a dict of extra outputs or None.
    causes: Any
    extras: Any

    @staticmethod
    def blank(genomes: Floats, outputs: Outputs, generation: int = 0) -> "Evaluations":
        count = len(genomes)
        parts = [np.full((count, width), np.nan) for width in outputs.widths.values()]
        generations = np.full(count, float(generation))
        return Evaluations(genomes, parts, generations, np.full(count, None), np.full(count, None))

    @staticmethod
    def joined(blocks: "list[Evaluations]") -> "Evaluations":
        def column(name: str) -> Any:
            return np.concatenate([getattr(block, name) for block in blocks])

        parts = [np.concatenate(each) for each in zip(*(x.parts for x in blocks), strict=True)]
        return Evaluations(
            column("genomes"), parts, column("generation"), column("causes"), column("extras")
        )

    def take(self, rows: Flags) -> "Evaluations":
        return Evaluations(
            self.genomes[rows],
            [part[rows] for part in self.parts],
            self.generation[rows],
            self.causes[rows],
            self.extras[rows],
        )

    def store(self, name: str, header: dict[str, Any], arrays: dict[str, Any]) -> None:
        header[name] = {"causes": self.causes.tolist(), "extras": to_plain(self.extras.tolist())}
        arrays |= {f"{name}.genomes": self.genomes, f"{name}.generation": self.generation}
        arrays |= {f"{name}.part{number}": part for number, part in enumerate(self.parts)}

    @staticmethod
    def load(
        name: str, header: Any, arrays: StoredArrays, genes: int, outputs: Outputs
    ) -> "Evaluations":
        count, widths = len(header[name]["causes"]), outputs.widths.values()
        return Evaluations(
            arrays.shaped(f"{name}.genomes", count, genes),
            [arrays.shaped(f"{name}.part{k}", count, width) for k, width in enumerate(widths)],
            arrays.shaped(f"{name}.generation", count),
            np.fromiter(header[name]["causes"], object, count),
            np.fromiter(from_plain(header[name]["extras"]), object, count),
        )


@dataclass(slots=True)
class Batch:
    """`genomes` are those of the `proposed` candidates that need an evaluation.

    `evaluations` and `is_finished` have a row for each, once evaluating has begun in pieces.
    """

    proposed: Floats
    genomes: Floats
    generation: int
    evaluations: Evaluations | None = None
    is_finished: Flags | None = None

    def begun(self, outputs: Outputs) -> tuple[Evaluations, Flags]:
        if self.evaluations is None or self.is_finished is None:
            self.is_finished = np.zeros(len(self.genomes), bool)
            self.evaluations = Evaluations.blank(self.genomes, outputs, self.generation)
        return self.evaluations, self.is_finished

    def move(self, row: int, genome: Floats) -> None:
        """Put another candidate in the place of an unfinished one."""
        self.proposed[(self.proposed == self.genomes[row]).all(axis=1)] = genome
        self.genomes[row] = genome
        if self.evaluations is not None:
            self.evaluations.genomes[row] = genome

    def unfinished(self) -> Floats:
        return self.genomes if self.is_finished is None else self.genomes[~self.is_finished]


class Supervisor(Protocol):
    """The run, as an evaluation in pieces sees it."""

    def is_out_of_time(self) -> bool: ...

    def note_progress(self) -> None:
        """Called now and then after pieces have finished, so that they can be saved."""
