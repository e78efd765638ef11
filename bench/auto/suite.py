"""The problems. Within each kind, every third is held out: nothing is tuned on those."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import cocoex
import numpy as np
from genoxide import problems as published
from genoxide.problems import multi_engineering as engineering
from pymoo.problems import get_problem

import nsga_core as nc
from bench.functions import dtlz2, zdt1

TOLERANCE = 1e-4


@dataclass(frozen=True)
class Case:
    name: str
    variable: object
    objectives: int
    #: Each takes a batch, and gives F, G or H.
    function: Callable
    constraints: Callable | None = None
    equalities: Callable | None = None
    #: The total violation, if there is a faster way to it.
    quick_violation: Callable | None = None
    #: Of the true front, if it is known. The ideal is stated where the peers come nowhere near it.
    nadir: object = None
    ideal: object = None
    kind: str = ""
    evaluations: int = 0
    is_held_out: bool = False

    def violation(self, X):
        if self.quick_violation:
            return self.quick_violation(X)
        total = np.zeros(len(X))
        if self.constraints:
            total += np.maximum(self.constraints(X), 0).sum(axis=1)
        if self.equalities:
            total += np.maximum(abs(self.equalities(X)) - TOLERANCE, 0).sum(axis=1)
        return total

    def widths(self):
        row = self.variable.high[None].copy()
        return [f(row).shape[1] if f else 0 for f in (self.constraints, self.equalities)]

    def problem(self):
        parts = [f for f in (self.function, self.constraints, self.equalities) if f]
        constraints, equalities = self.widths()
        return nc.Problem(
            self.function if len(parts) == 1 else lambda X: tuple(f(X) for f in parts),
            self.variable,
            objectives=self.objectives,
            constraints=constraints,
            equalities=equalities,
            tolerance=TOLERANCE,
        )


def from_genoxide(problem, name=None):
    low, high = np.broadcast_to(problem.genome.bounds, (problem.dimensions, 2)).T
    case = Case(
        name or problem.name,
        nc.Real(low, high),
        len(problem.objectives),
        problem.evaluate,
        nadir=problem.nadir_point,
    )
    if not problem.constraint_count:
        return case
    return replace(
        case,
        function=lambda X: problem.evaluate(X)[0],
        constraints=lambda X: np.array([problem.constraints(x) for x in X]),
        quick_violation=lambda X: problem.evaluate(X)[1],
    )


def violation_as_objective(problem):
    """As in the RE problems of Tanabe and Ishibuchi 2020."""
    case = from_genoxide(problem)
    return Case(
        f"{case.name}, violation as objective",
        case.variable,
        case.objectives + 1,
        lambda X: np.column_stack(problem.evaluate(X)),
    )


def from_pymoo(name, objectives, variables, nadir):
    problem = get_problem(name, n_var=variables, n_obj=objectives)
    title = f"{name.upper()}, {objectives} objectives"
    return Case(title, nc.Real(problem.xl, problem.xu), objectives, problem.evaluate, nadir=nadir)


def from_coco(number, size):
    suite = cocoex.Suite(
        "bbob-biobj", "instances:1", f"dimensions:{size} function_indices:{number}"
    )
    problem = suite.get_problem(0)
    return Case(
        f"bbob-biobj f{number}, {size} variables",
        nc.Real(-5, 5, size=size),
        2,
        lambda X, _alive=suite: np.array([problem(x) for x in X]),
        nadir=problem.largest_fvalues_of_interest,
    )


def curved(number, size=30):
    """UF1, UF2, UF4 and UF7 of Zhang et al. 2009."""
    j = np.arange(2, size + 1)

    def function(X):
        x, angle = X[:, :1], 6 * np.pi * X[:, :1] + j * np.pi / size
        path = np.sin(angle)
        if number == 2:
            swing = 0.3 * x**2 * np.cos(24 * np.pi * x + 4 * j * np.pi / size) + 0.6 * x
            path = swing * np.where(j % 2, np.cos(angle), path)
        y = abs(X[:, 1:] - path)
        misses = y / (1 + np.exp(2 * y)) if number == 4 else y**2
        front = {4: (x, 1 - x**2), 7: (x**0.2, 1 - x**0.2)}.get(number, (x, 1 - np.sqrt(x)))
        return np.hstack(front) + 2 * np.column_stack(
            [misses[:, j % 2 == odd].mean(axis=1) for odd in (1, 0)]
        )

    reach = np.full(size - 1, 2.0 if number == 4 else 1.0)
    return Case(f"UF{number}", nc.Real([0, *-reach], [1, *reach]), 2, function, nadir=[1, 1])


def thin_regions():
    """Published objectives under equalities or narrow bands of our own."""
    unit, rng = nc.Real(0, 1, size=10), np.random.default_rng(1)
    factors, returns = rng.normal(size=(20, 5)), rng.random(20)

    def spheres(X):
        return np.column_stack([((X - centre) ** 2).sum(axis=1) for centre in (0.1, 0.9)])

    def portfolio(X):
        return np.column_stack(
            (((X @ factors) ** 2).sum(axis=1) + (X**2).sum(axis=1), -X @ returns)
        )

    def radius(X):
        return ((X[:, 2:] - 0.4) ** 2).sum(axis=1, keepdims=True)

    def band(X):
        return abs(X[:, 1:4] - 0.25 * X[:, :1] ** 2 - 0.05) - 0.002

    def products(X):
        return np.column_stack((X[:, 0] * X[:, 1] - X[:, 2], X[:, 3] + X[:, 4] ** 2 - 0.8))

    def budget(X):
        return X.sum(axis=1, keepdims=True) - 1

    riskiest = portfolio(np.eye(20)[[returns.argmax()]])[0]
    boxes = [
        ([0, riskiest[1]], [riskiest[0], -returns.mean()]),
        ([0, 0, 0], [1.047] * 3),
        ([0, 0], [6.4, 6.4]),
        ([0, 0.518], [1, 1.144]),
        ([0, 0], [1, 2]),
        ([0, 0, 0], [1.179] * 3),
    ]
    members = [
        Case("Portfolio, shares sum to 1", nc.Real(0, 1, size=20), 2, portfolio, None, budget),
        Case("DTLZ2 on a sphere", unit, 3, dtlz2, None, lambda X: radius(X) - 0.25),
        Case("Two spheres, two equalities", unit, 2, spheres, None, products),
        Case("ZDT1 in three bands", unit, 2, zdt1, band),
        Case("ZDT1, sum of 1", unit, 2, zdt1, None, budget),
        Case("DTLZ2 in a shell", unit, 3, dtlz2, lambda X: abs(radius(X) - 0.5) - 0.001),
    ]
    return [replace(c, ideal=a, nadir=b) for c, (a, b) in zip(members, boxes, strict=True)]


def discrete():
    rng = np.random.default_rng(2)
    profits, weights = rng.integers(10, 101, (2, 500, 2)).astype(float)
    cities = rng.random((2, 100, 2))
    roads = np.linalg.norm(cities[:, :, None] - cities[:, None], axis=3)
    flows, spots = rng.integers(0, 20, (2, 25, 25)), roads[0, :25, :25]

    def tour(X):
        return roads[:, X, np.roll(X, 1, axis=1)].sum(axis=2).T

    def assignment(X):
        return np.einsum("kij,nij->nk", flows, spots[X[:, :, None], X[:, None]])

    def overweight(X):
        return X @ weights - weights.sum(axis=0) / 2

    return [
        Case("Knapsack, 500 items", nc.Binary(500), 2, lambda X: -(X @ profits), overweight),
        Case("Tour, 100 cities", nc.Permutation(100), 2, tour),
        Case("Quadratic assignment, 25 sites", nc.Permutation(25), 2, assignment),
    ]


def _kinds():
    e, p, named = engineering, published, from_genoxide
    designs = (e.WeldedBeam, e.DiscBrake, e.SpeedReducer, e.CarSideImpact)
    designs += (e.VehicleCrashworthiness, e.MarineDesign, e.WaterResourcePlanning)
    hard = (p.Mw3, p.Mw7, p.Mw5, p.Mw13, p.DasCmop1, p.Mw9, p.Ctp8, p.Osy, p.DasCmop2)
    yield (
        "Engineering design",
        5_000,
        [
            *(named(design()) for design in designs),
            *(violation_as_objective(design()) for design in (e.DiscBrake, e.WeldedBeam)),
        ],
    )
    yield (
        "Rotated or curved optima",
        10_000,
        [
            *(from_coco(number, 10) for number in (11, 28, 35)),
            *(curved(number) for number in (1, 7, 2)),
        ],
    )
    yield "Hard constraints", 20_000, [named(problem()) for problem in hard]
    yield "Thin regions, equalities", 10_000, thin_regions()
    yield (
        "5 and 8 objectives",
        20_000,
        [
            named(p.Wfg4(5), "WFG4, 5 objectives"),
            named(p.Dtlz1(5), "DTLZ1, 5 objectives"),
            named(p.Wfg9(5), "WFG9, 5 objectives"),
            from_pymoo("dtlz2", 8, 17, np.ones(8)),
            named(p.InvertedDtlz1(5), "Inverted DTLZ1, 5 objectives"),
            from_pymoo("wfg7", 8, 34, 2.0 * np.arange(1, 9)),
        ],
    )
    yield (
        "500 variables",
        25_000,
        [
            named(p.Zdt1(500), "ZDT1, 500 variables"),
            named(p.Dtlz2(3, 500), "DTLZ2, 500 variables"),
            named(p.Zdt3(500), "ZDT3, 500 variables"),
        ],
    )
    yield "Binary and permutation", 25_000, discrete()
    short = (p.Zdt1(8), e.WeldedBeam(), p.Dtlz2(3, 7), e.VehicleCrashworthiness())
    cases = [*map(named, short), from_coco(2, 5), named(e.DiscBrake())]
    yield "300 evaluations", 300, [replace(c, name=f"{c.name}, short") for c in cases]


def cases():
    return [
        replace(case, kind=kind, evaluations=evaluations, is_held_out=place % 3 == 2)
        for kind, evaluations, members in _kinds()
        for place, case in enumerate(members)
    ]
