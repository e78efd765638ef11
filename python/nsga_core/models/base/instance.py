"""The protocol that each model implements, as one subclass of Instance."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self, cast

import numpy as np

from nsga_core._errors import InputError, counted, require_choice
from nsga_core._typing import PathLike
from nsga_core.exact.formulation import Formulated
from nsga_core.models.base import schema
from nsga_core.models.base.plan import Plan, Tables
from nsga_core.models.base.report import Report, number
from nsga_core.models.base.scene import Scene
from nsga_core.models.base.task import ModelTask
from nsga_core.search.task import Objectives


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Instance(Formulated):
    """The data of one planning problem, validated and read-only. Pass it to `optimize`.

    Attributes:
        model: The model's name.
        name: The instance's name. Its other fields are those on the model's page.
    """

    model: ClassVar[str]
    #: A dataclass of Plan, which gives the model its name.
    plan_type: ClassVar[type[Plan]]
    #: The generator's sizes, with their defaults.
    _sizes: ClassVar[dict[str, int]]
    #: The sizes of the paper's tests, in the order of `_sizes`.
    _paper_sizes: ClassVar[Sequence[Sequence[int]]]
    #: The searches, "default" and "paper".
    _presets: ClassVar[Mapping[str, Callable[[Any, Objectives, str], ModelTask]]]

    name: str = ""

    def __post_init__(self) -> None:
        for label, names in self._derived_sets(vars(self)).items():
            object.__setattr__(self, label, names)
        schema.validate(self)
        self._validate()
        if reason := self.why_infeasible():
            raise InputError(f"no plan can be feasible: {reason}")

    @property
    @abstractmethod
    def objectives(self) -> dict[str, str]:
        """The objectives that can be chosen, each with "min" or "max"."""

    def check(self, plan: Plan | Mapping[str, Any] | PathLike) -> Report:
        """Recompute a plan's objectives and constraints, with none of the search's code.

        Args:
            plan: A `Plan`, the content of its JSON file, or a path.

        Returns:
            The objectives, and all that is wrong with the plan.

        Raises:
            InputError: The plan cannot be read, or is for another model.

        Examples:
            >>> import nsga_core as nc
            >>> instance = nc.models.template("closed-loop")
            >>> instance.check(nc.optimize(instance, generations=1, seed=1).plan(0)).ok
            True
        """
        plan = self._as_plan(plan)
        report = Report()
        self._check_records(plan, report)
        if report.feasible:
            self.verify(plan, report)
        report.objectives = {name: float(value) for name, value in report.objectives.items()}
        for name, stated in plan.objectives.items() if report.objectives else ():
            actual = report.objectives.get(name)
            if actual is None:
                report.misstatements.append(f"the plan states {name!r}, which is no objective here")
            elif not math.isclose(stated, actual, rel_tol=1e-9, abs_tol=1e-6 + plan._leeway()):
                report.misstatements.append(
                    f"the plan states a {name} of {number(stated)}, but it is {number(actual)}"
                )
        return report

    @abstractmethod
    def read_plan(self, path: PathLike) -> Plan:
        """Read a plan of this instance.

        Args:
            path: JSON, a workbook, CSV files, or a solution in one of the model's public formats.

        Returns:
            The plan.

        Raises:
            InputError: The file cannot be read as a plan of this model.
        """

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The content of the instance's JSON file, which `from_dict` takes back."""

    @abstractmethod
    def save(self, path: PathLike) -> None:
        """Write the instance.

        Args:
            path: A .json or .xlsx file, or a folder for CSV files.

        Raises:
            InputError: The path cannot be written, or has another format's ending.
        """

    @abstractmethod
    def save_plan(self, plan: Plan | Mapping[str, Any] | PathLike, path: PathLike) -> None:
        """Write a plan. Its tables use the instance's names throughout.

        Args:
            plan: A plan, in any form that `check` takes.
            path: A .json, .xlsx or .geojson file, or a folder for CSV files.

        Raises:
            InputError: The plan does not fit the instance, or the path cannot be written.
        """

    def __repr__(self) -> str:
        return f"<{self.model} {self.name!r}: {self._summary()}>"

    def _summary(self) -> str:
        sizes = {label: len(getattr(self, label)) for label in schema.specs(self, schema.NameSet)}
        return ", ".join(counted(n, label.replace("_", " ")) for label, n in sizes.items() if n)

    @cached_property
    def _positions(self) -> dict[str, dict[str, int]]:
        """For each set, the position of each name."""
        return {
            label: {name: position for position, name in enumerate(getattr(self, label))}
            for label in schema.specs(self, schema.NameSet)
        }

    def _check_records(self, plan: Plan, report: Report) -> None:
        """That every name from `one_of` exists, and that every number is an amount."""
        for table, rows in plan._records().items():
            for column in fields(rows[0]) if rows and is_dataclass(rows[0]) else ():
                members = column.metadata.get("set")
                for row, record in enumerate(rows):
                    value = getattr(record, column.name)
                    if members and value not in self._positions[members]:
                        fault = f"{value!r} is not among the {members.replace('_', ' ')}"
                    elif isinstance(value, int | float) and not 0 <= value <= 1e30:
                        fault = f"is {value}, which is no amount"
                    else:
                        continue
                    report.fail(f"{table}[{row}]: {column.name} {fault}")

    def _as_plan(self, plan: Plan | Mapping[str, Any] | PathLike) -> Plan:
        if isinstance(plan, Plan):
            if plan.model != self.model:
                raise InputError(f"the plan's model is {plan.model!r}, not {self.model!r}")
            return self._aligned(plan)
        if isinstance(plan, Mapping):
            return self._aligned(self.plan_type._from_dict(dict(plan)))
        return self.read_plan(plan)

    def _as_shown(self, plan: Plan | Mapping[str, Any] | PathLike) -> tuple[Plan, Report]:
        """A plan that is to be converted or drawn, with its true objectives and its details."""
        plan = self._as_plan(plan)
        # Not a model's own `check`, which may follow the convention of a published solution.
        if not (report := Instance.check(self, plan)).objectives:
            raise InputError(f"the plan does not fit the instance: {report.violations[0]}")
        if not report.ok and self._may_be_misread(plan):
            raise InputError(
                "the plan stores no names and no longer checks, as if the instance's rows had been "
                f"sorted: {(report.violations + report.misstatements)[0]}. Use the instance that "
                "it was made for, or delete the plan's objectives to take it as it stands"
            )
        stated = {n: report.objectives[n] for n in plan.objectives if n in report.objectives}
        plan = replace(plan, objectives=stated or report.objectives)
        self._annotate(plan)
        return plan, report

    def _task(self, objectives: Sequence[str] | None, preset: str | None) -> ModelTask:
        presets = self._presets
        preset = require_choice("preset", "default" if preset is None else preset, presets)
        return presets[preset](self, self._chosen(objectives, preset), preset)

    def _chosen(self, objectives: Sequence[str] | None, preset: str = "default") -> Objectives:
        chosen = self._default_objectives(preset) if objectives is None else objectives
        if isinstance(chosen, str):
            chosen = [name.strip() for name in chosen.split(",")]
        senses = {
            require_choice("objective", n, self.objectives): self.objectives[n] for n in chosen
        }
        if len(senses) < len(chosen):
            raise InputError(f"an objective is named twice in {', '.join(chosen)}")
        return Objectives.parse(senses)

    # What a model provides, besides `_formulate`. Those that are not abstract are optional.

    @classmethod
    def _derived_sets(cls, sets: Mapping[str, Any]) -> dict[str, schema.Names]:
        """Sets that follow from the declared ones, and may index quantities too."""
        return {}

    def _validate(self) -> None:
        """Raise InputError for whatever the declaration alone does not rule out."""

    def why_infeasible(self) -> str | None:
        """Why no plan can be feasible, if that is plain to see."""
        return None

    def _default_objectives(self, preset: str) -> Sequence[str]:
        return list(self.objectives)

    @abstractmethod
    def verify(self, plan: Any, report: Report) -> None:
        """Put every objective and every violated constraint in the report, from the plan alone."""

    def _aligned(self, plan: Any) -> Plan:
        """A plan that holds positions, with those of this instance."""
        return cast(Plan, plan)

    def _may_be_misread(self, plan: Any) -> bool:
        """Whether a plan holds positions, and nothing to tell which instance they refer to."""
        return False

    def _annotate(self, plan: Any) -> None:
        """Add to a plan what it takes from the instance."""
        plan.details = self._details(plan)

    def _scene(self, plan: Any) -> Scene:
        """What the results page and GeoJSON show of a plan."""
        return Scene()

    def _details(self, plan: Any) -> Tables:
        """What follows from a plan's decisions, for its readers."""
        return {}

    @abstractmethod
    def _outline(self, plan: Any) -> dict[str, str]:
        """A few short columns that tell a plan from others in a table."""

    def draw(self, plan: Any, figure: Any) -> None:
        """Plot a plan on a matplotlib figure, or leave it empty if there is nothing to show."""

    @classmethod
    @abstractmethod
    def _generate(
        cls, name: str, rng: np.random.Generator, paper: int | None, **sizes: int
    ) -> Self:
        """A random instance, of the paper's test size `paper` if that is given."""
