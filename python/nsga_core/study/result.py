"""What a study returns."""

from dataclasses import dataclass, field

from nsga_core.study.assessment import Assessment
from nsga_core.study.comparisons import Rows
from nsga_core.study.design import Design


@dataclass(frozen=True, repr=False)
class StudyResult:
    """A study's tables, as in its CSV files. Each is a list of rows, and a row is a dict.

    `reused` counts the runs that were already in the folder.
    """

    runs: Rows
    summary: Rows
    tests: Rows
    ranking: Rows
    failures: Rows
    gaps: Rows
    reused: int
    _design: Design
    _assessments: list[Assessment]
    _maximised: dict[str, bool]
    _notes: list[str] = field(default_factory=list)

    @property
    def _algorithms(self) -> list[str]:
        return self._design.algorithms

    @property
    def _late_notes(self) -> list[str]:
        """The others were given before the runs."""
        return self._notes[len(self._design.notes) :]

    def __repr__(self) -> str:
        return f"<StudyResult: {len(self.runs)} runs, {len(self.failures)} failed>"
