"""A user's own problem."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from nsga_core._errors import InputError, require_choice, require_count, require_number
from nsga_core.kernels._penalties import EQUALITY_TOLERANCE
from nsga_core.search.call_queue import Policy
from nsga_core.search.linear import LinearConstraints, Region
from nsga_core.search.noise import OwnNoise
from nsga_core.search.objectives import Objectives
from nsga_core.search.outputs import Outputs
from nsga_core.search.space import Space, Variables


@dataclass(frozen=True)
class Definition:
    """A Problem's arguments, checked."""

    function: Callable[[Any], Any] | None
    space: Space
    objectives: Objectives
    outputs: Outputs
    tolerance: float
    is_batched: bool
    repair: Callable[[Any], Any] | None
    policy: Policy
    name: str | None
    #: Whether the user chose the name, and so vouches that it stands for one function.
    is_named: bool
    region: Region | None = None

    @property
    def given_name(self) -> str | None:
        return self.name if self.is_named else None


class Problem:
    """A function to optimise over some variables.

    The function takes a batch of n candidates and returns F, of shape (n, objectives). With
    constraints it returns (F, G), and with equalities also H. It may instead return a dict or a
    DataFrame that has these values by name, and any extra outputs beside them.

    Args:
        function: The function, or None for ask and tell.
        variables: One variable, such as `Real(0, 1, size=5)`, or a dict of them by name.
        objectives: A count, a list of names, or a dict of "min" or "max" by name.
        constraints: The count or the names of G, which is feasible at or below 0.
        equalities: The count or the names of H, which is feasible near 0.
        tolerance: How far from 0 an equality may be.
        linear: `LinearConstraints`, or a list of them.
        batch: If false, the function takes one candidate at a time.
        repair: A function that takes a batch and returns it repaired.
        on_error: "raise", or "skip" to rank a failed candidate last and count it.
        timeout: The seconds after which a call is killed. The function then runs in a worker.
        retries: How often a candidate that fails is evaluated again.
        name: Identifies the problem in checkpoints.

    Raises:
        InputError: An argument is invalid, or no candidate can meet `linear`.

    Examples:
        >>> import nsga_core as nc
        >>> def f(x):
        ...     return x[0] ** 2, (x[0] - 1) ** 2
        >>> problem = nc.Problem(f, nc.Real(0, 1), objectives=2, batch=False)
        >>> nc.optimize(problem, generations=5, seed=1).F.shape[1]
        2
    """

    def __init__(
        self,
        function: Callable[[Any], Any] | None,
        variables: Variables,
        *,
        objectives: int | Mapping[str, str],
        constraints: int | Sequence[str] = 0,
        equalities: int | Sequence[str] = 0,
        tolerance: float = EQUALITY_TOLERANCE,
        linear: LinearConstraints | Sequence[LinearConstraints] | None = None,
        batch: bool = True,
        repair: Callable[[Any], Any] | None = None,
        on_error: Literal["raise", "skip"] = "raise",
        timeout: float | None = None,
        retries: int = 0,
        name: str | None = None,
    ) -> None:
        for label, value in (("function", function), ("repair", repair)):
            if value is not None and not callable(value):
                raise InputError(f"{label} must be callable, not {value!r}")
        if timeout is not None and not require_number("timeout", timeout):
            raise InputError("timeout must be above zero, or None for no limit")
        parsed, space = Objectives.parse(objectives), Space(variables)
        self._definition = Definition(
            function,
            space,
            parsed,
            _outputs(parsed, isinstance(objectives, Mapping), constraints, equalities),
            require_number("tolerance", tolerance),
            batch,
            repair,
            Policy(
                require_choice("on_error", on_error, ("raise", "skip")) == "skip",
                require_count("retries", retries),
                timeout,
            ),
            name or name_of(function),
            bool(name),
            None
            if linear is None or (isinstance(linear, Sequence) and not linear)
            else Region(linear, space),
        )


def _outputs(objectives: Objectives, are_named: bool, constraints: Any, equalities: Any) -> Outputs:
    names, named = {"F": objectives.names}, ["F"] * are_named
    for part, option, given in (("G", "constraints", constraints), ("H", "equalities", equalities)):
        if isinstance(given, list | tuple) and all(isinstance(name, str) for name in given):
            taken = [name for each in names.values() for name in each]
            for name in (x for x in given if x in taken or given.count(x) > 1):
                raise InputError(f"{option} repeats the name {name!r}")
            names[part], named = tuple(given), [*named, part]
        else:
            count = require_count(f"{option}, if not a list of names,", given)
            names[part] = tuple(f"{part.lower()}{number + 1}" for number in range(count))
    return Outputs({part: each for part, each in names.items() if each}, tuple(named))


def name_of(function: object) -> str | None:
    function = function.function if isinstance(function, OwnNoise) else function
    return None if function is None else getattr(function, "__qualname__", type(function).__name__)
