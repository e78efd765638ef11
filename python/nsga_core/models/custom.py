"""The base of a model from outside the package.

The built-in models use the wider protocol of Instance, which may change. This one will not.
"""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from nsga_core._errors import InputError
from nsga_core._typing import Floats
from nsga_core.exact.formulation import Formulation
from nsga_core.exact.program import Program
from nsga_core.kernels._arrays import as_shape, refuse, refuse_negative
from nsga_core.kernels._labels import in_order
from nsga_core.models.base.plan import Plan
from nsga_core.models.base.task import ModelTask
from nsga_core.models.formats.storable import StorableInstance
from nsga_core.search.bounds import where_defined
from nsga_core.search.space import Space, Variables
from nsga_core.search.task import Objectives


class Model(StorableInstance):
    """Subclass it, declare the data with `names` and `quantity`, and pass it to `register`.

    Besides what is declared here, it must give `plan_type` and `verify`, and may give
    `why_infeasible` and `draw`, as the built-in models do.
    """

    #: The objectives, each with "min" or "max".
    senses: ClassVar[Mapping[str, str]]
    #: The arguments of `random_data`, with their defaults.
    sizes: ClassVar[Mapping[str, int]] = {}

    @abstractmethod
    def variables(self) -> Variables:
        """What the search varies, as for a Problem."""

    @abstractmethod
    def evaluate(self, X: Any) -> tuple[ArrayLike, ArrayLike]:
        """For a batch: a column for each of `senses`, and a violation that is 0 if feasible."""

    @abstractmethod
    def decode(self, x: Any) -> Plan:
        """The plan of one candidate."""

    def formulate(self, program: Program) -> Callable[[Floats], Plan]:
        """State the MILP, and return the function that gives a solution's plan."""
        raise InputError(f"the model {self.model} has no MILP")

    @classmethod
    def random_data(cls, rng: np.random.Generator, **sizes: int) -> Mapping[str, Any]:
        """The fields of a random instance."""
        raise InputError(f"the model {cls.model} has no generator")

    @property
    def objectives(self) -> dict[str, str]:
        return dict(self.senses)

    def _formulate(self, objectives: Sequence[str]) -> Formulation:
        program = Program()
        return _Stated(program, self.formulate(program))

    def _outline(self, plan: Any) -> dict[str, str]:
        return {name: str(len(records)) for name, records in plan._records().items()}

    @classmethod
    def _generate(
        cls, name: str, rng: np.random.Generator, paper: int | None, **sizes: int
    ) -> Self:
        return cls(name=name, **cls.random_data(rng, **sizes))


def complete(kind: type[Model]) -> None:
    """Make the class a dataclass, with what the rest of the package looks for."""
    if not (isinstance(kind, type) and issubclass(kind, Model)):
        raise InputError(f"{kind!r} is no subclass of nsga_core.models.Model")
    missing = [name for name in ("plan_type", "senses") if not hasattr(kind, name)]
    if missing := missing + sorted(kind.__abstractmethods__):
        raise InputError(f"{kind.__name__} lacks {', '.join(missing)}")
    Objectives.parse(kind.senses)
    kind.model = kind.plan_type.model
    kind._sizes, kind._paper_sizes, kind._presets = dict(kind.sizes), (), {"default": _Search}
    if "__dataclass_fields__" not in vars(kind):
        dataclass(frozen=True, kw_only=True, eq=False, repr=False)(kind)


@dataclass
class _Stated(Formulation):
    program: Program
    read: Callable[[Floats], Plan]

    def plan(self, x: Floats) -> Plan:
        return self.read(x)


class _Search(ModelTask):
    instance: Model

    def __init__(self, instance: Model, objectives: Objectives, preset: str) -> None:
        self._score_names = list(instance.senses)
        super().__init__(instance, objectives, preset)
        self.space = Space(instance.variables())

    def _scores(self, genomes: Floats) -> Floats:
        return where_defined(self._checked_scores, self.space, genomes)

    def _checked_scores(self, genomes: Floats) -> Floats:
        given = self.instance.evaluate(self.space.decode(genomes))
        if not isinstance(given, tuple) or len(given) != 2:
            raise InputError("evaluate must return a pair: the objectives and the violation")
        F = in_order("evaluate's objectives", given[0], self._score_names)
        F = as_shape("evaluate's objectives", F, len(genomes), len(self._score_names))
        violation = as_shape("evaluate's violation", given[1], len(genomes))
        refuse("evaluate's objectives", F, ~np.isfinite(F), "is not finite")
        refuse_negative("evaluate's violation", violation)
        return np.column_stack((F, violation))

    def _decode(self, genome: Floats) -> Plan:
        return self.instance.decode(self.space.decode_each(genome[None])[0])
