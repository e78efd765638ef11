"""The rules that turn a problem's shape and the budget into a design."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from nsga_core._core import truncation
from nsga_core.search import operators, selection
from nsga_core.search.algorithms import Stage
from nsga_core.search.auto.algorithm import Auto
from nsga_core.search.auto.relaxation import Relaxation
from nsga_core.search.budget import Budget
from nsga_core.search.objectives import Objectives
from nsga_core.search.operators import SBX, DifferentialEvolution, OneOf, Operator
from nsga_core.search.problem_task import ProblemTask
from nsga_core.search.survival import ByWorth, Survival
from nsga_core.search.task import Task
from nsga_core.search.variables import Binary, Integer, Permutation, Real, Variable

_USUAL_POPULATION, _LEAST_POPULATION = 100, 12
# A permutation changes little in one step, and so needs more generations.
_PERMUTATION_OPTIONS = {"mutation_rate": 0.3, "pop_size": 50}
_MANY_GENES = 100
# Up to here a model of the function picks each generation's few offspring.
_SMALL_BUDGET, _SCREENED_OFFSPRING = 1_000, 8
_MOST_OBJECTIVES_BY_VOLUME = 3
# Constraints are relaxed for half the budget, but for no more evaluations than the first of these.
# Without any budget, it is the second.
_LONGEST_RELAXATION, _USUAL_RELAXATION = 50_000, 5_000


@dataclass(frozen=True, kw_only=True, repr=False)
class Design(Auto):
    """`Auto`, with its choices for one run."""

    survival: Survival
    mates_nearby: bool = False
    scales_constraints: bool = False
    screens: bool = False
    follows_equalities: bool = False
    words: dict[str, str] = field(default_factory=dict)

    def _stages(self, objectives: Objectives, pop_size: int) -> list[Stage]:
        return [Stage(1, lambda _: self.survival)]

    def _own_selection(self, objectives: Objectives, pop_size: int) -> selection.Selection | None:
        return selection.with_nearby_mates if self.mates_nearby else None


def choose(auto: Auto, task: Task, budget: Budget) -> Design:
    """A model keeps its own population and operators, which its local search depends on."""
    by_volume = len(task.objectives) <= _MOST_OBJECTIVES_BY_VOLUME
    design = Design(
        **{option.name: getattr(auto, option.name) for option in fields(Auto)},
        survival=ByWorth(truncation.VOLUME if by_volume else truncation.SHIFTED_DISTANCE),
    )
    if isinstance(task, ProblemTask):
        design = _with_constraints(_with_breeding(design, task, budget), task, budget)
    measure = "hypervolume contribution" if by_volume else "shift-based density"
    return replace(design, words={"survival": f"rank, then {measure}"} | _words(design, task))


def _with_breeding(design: Design, task: ProblemTask, budget: Budget) -> Design:
    variables, genes = [block.variable for block in task.space.blocks], task.space.size
    evaluations = budget.evaluations or math.inf
    per_generation = design.offspring if isinstance(design.offspring, int) else design.pop_size
    if budget.generations is not None:
        reached = (budget.generations + 1) * (per_generation or _USUAL_POPULATION)
        evaluations = evaluations if evaluations < reached else math.inf
    size = min(math.sqrt(evaluations), _USUAL_POPULATION)
    screens = (
        evaluations <= _SMALL_BUDGET
        and genes < min(_MANY_GENES, evaluations / 3)
        and all(isinstance(variable, Real | Integer | Binary) for variable in variables)
        and "H" not in task.outputs.names
        and design.offspring != "shares"
    )
    crossovers = [_crossover(variable, genes, len(task.objectives)) for variable in variables]
    by_name = {b.name: x for b, x in zip(task.space.blocks, crossovers, strict=True) if b.name}
    chosen: dict[str, Any] = {
        "pop_size": max(2 * round(size / 2), _LEAST_POPULATION),
        "offspring": _SCREENED_OFFSPRING if screens else None,
        "crossover": by_name or crossovers[0],
        "crossover_rate": 1.0 if genes >= _MANY_GENES else 0.9,
        "mutation_rate": 1.0,
    }
    if all(isinstance(variable, Permutation) for variable in variables):
        chosen |= {name: min(chosen[name], most) for name, most in _PERMUTATION_OPTIONS.items()}
    if isinstance(design.crossover, Mapping):
        design = replace(design, crossover={**by_name, **design.crossover})
    return replace(
        design,
        **{name: value for name, value in chosen.items() if getattr(design, name) is None},
        mates_nearby=all(variable._is_integer for variable in variables),
        screens=screens,
    )


def _crossover(variable: Variable, genes: int, objectives: int) -> Operator:
    if isinstance(variable, Permutation):
        edge, place = operators.Borrowing(by_edge=True), operators.Borrowing(by_edge=False)
        return OneOf((edge, edge, place, operators.Order()))
    if variable._is_integer:
        return operators.usual_operators(variable, genes)[0]
    if genes >= _MANY_GENES:
        return OneOf((SBX(), SBX(), operators.Resampling(0.5)))
    mixing, few_genes = SBX(line=0.2), DifferentialEvolution(rate=0.1)
    if objectives > _MOST_OBJECTIVES_BY_VOLUME:  # the members lie too far apart for whole steps
        return OneOf((SBX(), SBX(), mixing, few_genes))
    return OneOf((mixing, mixing, DifferentialEvolution(), few_genes))


def _with_constraints(design: Design, task: ProblemTask, budget: Budget) -> Design:
    if len(task.outputs.names) == 1 or design.constraints is not None:
        return design
    has_reals = not task.space.is_integer().all()
    length = _USUAL_RELAXATION if budget == Budget() else _LONGEST_RELAXATION
    relaxes = has_reals and not design.screens
    return replace(
        design,
        survival=Relaxation(design.survival, length) if relaxes else design.survival,
        scales_constraints=True,
        follows_equalities=has_reals and "H" in task.outputs.names,
    )


def _words(design: Design, task: Task) -> dict[str, str]:
    words = {"result": f"the best {design.points} points of all evaluated, by hypervolume"}
    if not isinstance(task, ProblemTask):
        return {"breeding": "the model's own"} | words
    offspring = f"{design.offspring or design.pop_size} in each generation"
    found = {
        "population": str(design.pop_size),
        "offspring": offspring + ", picked by a radial-basis model" * design.screens,
        "parents": "as given" if design.selection else "by tournament",
        "crossover": f"{_named(design.crossover)}, at rate {design.crossover_rate}",
        "mutation": f"{_named(design.mutation)}, at rate {design.mutation_rate}",
    }
    if design.mates_nearby and not design.selection:
        found["parents"] += ", with a mate nearby in the objectives"
    if design.constraints is not None:
        found["constraints"] = repr(design.constraints)
    elif design.scales_constraints:
        is_relaxed = isinstance(design.survival, Relaxation)
        found["constraints"] = "scaled, and " + ("relaxed at first" if is_relaxed else "strict")
    if design.follows_equalities:
        found["equalities"] = "offspring move onto a linear model of them"
    return found | words


def _named(operator: Any) -> str:
    if operator is None:
        return "the usual for each variable"
    if isinstance(operator, Mapping):
        return "; ".join(f"{name}: {_named(each)}" for name, each in operator.items())
    if isinstance(operator, OneOf | list | tuple):
        options = operator.options if isinstance(operator, OneOf) else operator
        return " or ".join(dict.fromkeys(map(_named, options)))
    return repr(operator) if isinstance(operator, Operator) else "your function"
