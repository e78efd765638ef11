"""A model whose whole front can be listed, and the exact methods without their child process."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

import nsga_core as nc
from nsga_core.exact.solve import as_result, method_steps
from nsga_core.exact.work import Findings, Work
from nsga_core.models import Model, Plan, names, one_of, quantity, register
from tests import oracles


def solve_here(instance, objectives=None, *, deadline=math.inf, **options):
    chosen, findings = instance._chosen(objectives), Findings()
    Work(instance, chosen, method_steps(chosen, **options), deadline)(findings.add)
    return as_result(instance, chosen, findings)


@dataclass
class Packed:
    item: str = one_of("items")


@dataclass(kw_only=True)
class Packing(Plan):
    model = "knapsack"

    packed: list[Packed]


@register
class Knapsack(Model):
    plan_type = Packing
    senses = {"value": "max", "weight": "min", "risk": "min", "density": "min"}  # noqa: RUF012

    items: tuple = names()
    value: np.ndarray = quantity("items")
    weight: np.ndarray = quantity("items")
    risk: np.ndarray = quantity("items", low=-100)
    least: float = quantity(default=0)
    most: float = quantity(default=4)

    def variables(self):
        return nc.Binary(size=len(self.items))

    def evaluate(self, X):
        value, weight, count = X @ self.value, X @ self.weight, X.sum(axis=1)
        F = np.column_stack((value, weight, X @ self.risk + 5, weight / np.maximum(value, 1)))
        return F, np.maximum(np.maximum(count - self.most, self.least - count), 0)

    def decode(self, x):
        return Packing(packed=[Packed(self.items[item]) for item in np.flatnonzero(x)])

    def verify(self, plan, report):
        F, violation = self.evaluate(np.isin(self.items, [p.item for p in plan.packed])[None])
        report.at_most("the excess", violation[0], 0)
        report.objectives = dict(zip(self.senses, F[0], strict=True))

    def formulate(self, program):
        packed = program.binaries("packed", (len(self.items),))
        program.add(program.rows("least", low=self.least), packed)
        program.add(program.rows("most", high=self.most), packed)
        for name in ("value", "weight", "risk"):
            program.objective(name).add(packed, getattr(self, name))
        program.objective("risk").constant = 5
        program.objective("density").add(packed, self.weight)
        program.divisor("density").add(packed, self.value)
        return lambda x: self.decode(x[packed])


def knapsack(seed, items=6, **settings):
    rng = np.random.default_rng(seed)
    value, weight = rng.integers(1, 9, (2, items))
    names = [f"item {n}" for n in range(items)]
    return Knapsack(
        items=names, value=value, weight=weight, risk=rng.integers(-3, 4, items), **settings
    )


def true_front(instance, objectives):
    """Minimised."""
    F, violation = instance.evaluate(
        np.array(list(itertools.product((0, 1), repeat=len(instance.items))))
    )
    F = (F * [-1, 1, 1, 1])[violation == 0][:, [list(instance.senses).index(n) for n in objectives]]
    points = np.unique(F, axis=0).tolist()
    return np.array([p for p in points if not any(oracles.dominates(q, p) for q in points)])
