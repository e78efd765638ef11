"""What the exact methods need from a model."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.exact.program import Program
from nsga_core.search.task import Objectives, Solvable


class Formulation(ABC):
    """An instance's MILP, and the translation between its solutions and plans.

    For every feasible plan the program must hold a solution that is as good in each objective,
    or its bounds would prove nothing.
    """

    program: Program

    @abstractmethod
    def plan(self, x: Floats) -> Any:
        """The plan of a solution. Whole variables are exact; others may be off by rounding."""

    def values(self, plan: Any) -> Floats | None:
        """A solution with the objectives of a feasible plan, if the program holds every plan."""
        return None


class Formulated(Solvable):
    """A model's instance, as the exact methods see it."""

    @abstractmethod
    def _chosen(self, objectives: Sequence[str] | None, preset: str = "default") -> Objectives: ...

    @abstractmethod
    def _formulate(self, objectives: Sequence[str]) -> Formulation:
        """The MILP, with at least these objectives."""

    @abstractmethod
    def check(self, plan: Any) -> Any: ...

    @abstractmethod
    def _as_plan(self, plan: Any) -> Any: ...

    @abstractmethod
    def _details(self, plan: Any) -> Any: ...


def require_instance(instance: object) -> Formulated:
    if not isinstance(instance, Formulated):
        kind = type(instance).__name__
        raise InputError(f"a MILP needs an instance from nsga_core.read, not a {kind}")
    return instance
