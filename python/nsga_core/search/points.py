"""Evaluated candidates, as a user sees them."""

from dataclasses import dataclass
from typing import Any

from nsga_core._errors import require_extra
from nsga_core._typing import Flags, Floats
from nsga_core.io.sheets import Cell
from nsga_core.io.tables import label
from nsga_core.search.objectives import Objectives
from nsga_core.search.population import Members
from nsga_core.search.space import Space


@dataclass(frozen=True, eq=False, repr=False)
class Points:
    """Candidates `X`, with objectives `F` in the user's own signs and free of penalties."""

    _members: Members
    _space: Space
    _objectives: Objectives

    @property
    def X(self) -> Any:
        """An array with a row for each candidate, or a dict of them if variables are named."""
        return self._space.decode(self._members.genomes)

    @property
    def F(self) -> Floats:
        return self._members.F * self._objectives.signs

    @property
    def violation(self) -> Floats:
        return self._members.violation.copy()

    @property
    def feasible(self) -> Flags:
        return self._members.violation <= 0

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of the columns of F."""
        return self._objectives.names

    @property
    def maximize(self) -> tuple[bool, ...]:
        return self._objectives.maximize

    @property
    def _senses(self) -> dict[str, str]:
        return self._objectives.senses

    @property
    def _minimised(self) -> Floats:
        return self._members.F

    def __len__(self) -> int:
        return len(self._members)

    def _variable_columns(self) -> list[tuple[str, Any]]:
        return self._space.table(self._members.genomes)

    def _columns(self) -> list[tuple[str, Any]]:
        return [
            *self._variable_columns(),
            *zip(self.objectives, self.F.T, strict=True),
            ("violation", self.violation),
            ("feasible", self.feasible),
        ]

    def to_frame(self) -> Any:
        """A pandas DataFrame of variables, objectives, `violation` and `feasible`."""
        return as_frame(self._columns())


def distinct(columns: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
    """For files: a variable that is called like a later column gets another title."""
    labels = [label(title) for title, _ in columns]
    last = {each: place for place, each in enumerate(labels)}
    return [
        (title if last[labels[place]] == place else f"{title} variable {place + 1}", values)
        for place, (title, values) in enumerate(columns)
    ]


def to_cells(values: Any) -> list[Cell]:
    """The options of a Choice may be any objects."""
    return [x if isinstance(x, str | int | float) else str(x) for x in values.tolist()]


def as_frame(columns: list[tuple[str, Any]]) -> Any:
    pandas = require_extra("pandas", "frame")
    # Keyed by place, so that a variable and an objective of one name both stay.
    frame = pandas.DataFrame({place: values for place, (_, values) in enumerate(columns)})
    return frame.set_axis([name for name, _ in columns], axis=1).infer_objects()
