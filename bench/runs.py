"""Whole runs beside other libraries: `python -m bench.runs`."""

import random
import subprocess
import sys
from functools import partial
from statistics import geometric_mean
from time import perf_counter

import genoxide
import numpy as np
import pygmo
from deap import algorithms, base, creator, tools
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import nsga_core as nc
from bench import report
from bench.functions import FUNCTIONS, zdt1
from bench.report import best_times, duration, table, times
from nsga_core.embed.deap import selNSGA2
from nsga_core.embed.pymoo import NSGA2 as FasterNSGA2

PEAK = """
import resource, sys
from bench.functions import zdt1
import nsga_core as nc
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
problem = nc.Problem(zdt1, nc.Real(0, 1, size=30), objectives=2)
result = nc.optimize(problem, nc.NSGA2(pop_size=int(sys.argv[1])), generations=10, seed=1)
print((resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024, result.seconds)
"""


def ours(function, size, m, pop_size, generations):
    problem = nc.Problem(function, nc.Real(0, 1, size=size), objectives=m)
    return nc.optimize(
        problem, nc.NSGA2(pop_size=pop_size), generations=generations, seed=1
    ).evaluations


def with_genoxide(function, size, m, pop_size, generations):
    # By evaluations, since it does not evaluate a child that equals its parent.
    search = genoxide.Nsga2(
        genoxide.Real((0, 1), length=size),
        objectives=["minimize"] * m,
        population_size=pop_size,
        crossover=genoxide.SimulatedBinaryCrossover(15),
        mutation=genoxide.PolynomialMutation(20, rate=1 / size),
        seed=1,
    )
    return search.run(function, evaluations=pop_size * (generations + 1), batch=True).evaluations


def with_pymoo(function, size, m, pop_size, generations, algorithm=NSGA2):
    class Wrapped(Problem):
        def _evaluate(self, X, out, *args, **kwargs):
            out["F"] = function(X)

    problem = Wrapped(n_var=size, n_obj=m, xl=0, xu=1)
    result = minimize(problem, algorithm(pop_size=pop_size), ("n_gen", generations + 1), seed=1)
    return result.algorithm.evaluator.n_eval


def with_pygmo(function, size, m, pop_size, generations):
    class Wrapped:
        def fitness(self, x):
            return function(x[None])[0]

        def batch_fitness(self, flat):
            return function(flat.reshape(-1, size)).ravel()

        def get_bounds(self):
            return [0] * size, [1] * size

        def get_nobj(self):
            return m

    batches = pygmo.bfe(pygmo.member_bfe())
    search = pygmo.nsga2(gen=generations, cr=0.9, eta_c=15, m=1 / size, eta_m=20, seed=1)
    search.set_bfe(batches)
    population = pygmo.population(Wrapped(), pop_size, b=batches, seed=1)
    return pygmo.algorithm(search).evolve(population).problem.get_fevals()


def with_deap(select, pop_size, generations):
    random.seed(1)
    toolbox = base.Toolbox()
    toolbox.register("evaluate", lambda x: tuple(zdt1(np.array([x]))[0].tolist()))
    toolbox.register("mate", tools.cxSimulatedBinaryBounded, low=0, up=1, eta=15)
    toolbox.register("mutate", tools.mutPolynomialBounded, low=0, up=1, eta=20, indpb=1 / 30)
    toolbox.register("select", select)
    population = [creator.Individual(random.random() for _ in range(30)) for _ in range(pop_size)]
    algorithms.eaMuPlusLambda(
        population, toolbox, pop_size, pop_size, 0.7, 0.3, generations, verbose=False
    )


def whole_runs():
    for name, (function, size, m) in FUNCTIONS.items():
        for pop_size, generations, rounds in ((100, 250, 25), (1_000, 100, 7), (10_000, 20, 3)):
            setting = (function, size, m, pop_size, generations)
            needed = pop_size * (generations + 1)

            def call(library, setting=setting, needed=needed):
                if not needed <= library(*setting) < needed + setting[3]:
                    raise SystemExit(f"{library.__name__} made another number of evaluations")

            own, peer = best_times([partial(call, ours), partial(call, with_genoxide)], rounds)
            slow = (
                [partial(call, with_pygmo), partial(call, with_pymoo)] if pop_size <= 1_000 else []
            )
            others = [peer, *best_times(slow, 2 if pop_size == 100 else 1)]
            cells = [f"{duration(time)}, {times(time / own)}" for time in others]
            yield [
                name,
                f"{pop_size:,}",
                generations,
                duration(own),
                *cells,
                *[""] * (3 - len(cells)),
            ]


def added_time(library, function, *setting):
    """A run's time outside the function, for each evaluation."""
    inside = 0.0

    def timed(X):
        nonlocal inside
        started = perf_counter()
        F = function(X)
        inside += perf_counter() - started
        return F

    started = perf_counter()
    evaluations = library(timed, *setting)
    return (perf_counter() - started - inside) / evaluations


def overheads():
    for pop_size, generations, rounds in ((100, 250, 25), (2_000, 100, 5)):
        leads = []
        for name, problem in FUNCTIONS.items():
            turns = [
                [added_time(x, *problem, pop_size, generations) for x in (ours, with_genoxide)]
                for _ in range(rounds)
            ]
            own, peer = np.min(turns, axis=0)
            leads.append(peer / own)
            yield [name, f"{pop_size:,}", duration(own), duration(peer), times(peer / own)]
        yield ["Geometric mean", f"{pop_size:,}", "", "", times(geometric_mean(leads))]


def drop_ins():
    creator.create("Fitness", base.Fitness, weights=(-1.0, -1.0))
    creator.create("Individual", list, fitness=creator.Fitness)
    for pop_size, generations in ((100, 100), (1_000, 5)):
        run = partial(with_pymoo, *FUNCTIONS["ZDT1"], pop_size, generations)
        pairs = {
            "pymoo": (run, partial(run, algorithm=FasterNSGA2)),
            "DEAP": [
                partial(with_deap, s, pop_size, generations) for s in (tools.selNSGA2, selNSGA2)
            ],
        }
        for library, calls in pairs.items():
            before, after = best_times(calls, 2)
            yield [
                library,
                f"{pop_size:,}",
                generations,
                duration(before),
                duration(after),
                times(before / after),
            ]


def memory():
    for pop_size in (10_000, 30_000, 100_000):
        # Through a shell that forks, since a child of this process would inherit its peak.
        command = ["sh", "-c", '"$@"; :', "sh", sys.executable, "-c", PEAK, str(pop_size)]
        megabytes, seconds = map(float, subprocess.check_output(command, cwd=report.ROOT).split())
        yield [f"{pop_size:,}", f"{megabytes:.0f} MB", duration(seconds)]


def replications():
    problem = nc.Problem(zdt1, nc.Real(0, 1, size=30), objectives=2)
    instance = nc.models.generate("waste-routing", paper=20, seed=1)
    for name, subject, generations in (("ZDT1", problem, 7_000), ("waste-routing 20", instance, 2)):
        fronts = {}

        def replicate(jobs, subject=subject, generations=generations, fronts=fronts):
            runs = nc.replicate(subject, runs=4, generations=generations, seed=1, n_jobs=jobs)
            fronts[jobs] = [run.F.tolist() for run in runs]

        one, two = best_times([partial(replicate, 1), partial(replicate, 2)], 3)
        if fronts[1] != fronts[2]:
            raise SystemExit("the results depend on the number of workers")
        yield [name, duration(one), duration(two), times(one / two)]


PARTS = {
    "speed": (
        whole_runs,
        ["Problem", "Population", "Generations", "nsga-core", "genoxide", "pygmo", "pymoo"],
    ),
    "overhead": (overheads, ["Problem", "Population", "nsga-core", "genoxide", "Lead"]),
    "drop-ins": (
        drop_ins,
        ["Library", "Population", "Generations", "As it is", "With the drop-in", "Speed-up"],
    ),
    "memory": (memory, ["Population", "Extra memory", "10 generations"]),
    "replications": (replications, ["Four runs of", "1 worker", "2 workers", "Speed-up"]),
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        rows, header = PARTS[part]
        peers = {
            "speed": ("genoxide", "pygmo", "pymoo"),
            "overhead": ("genoxide",),
            "drop-ins": ("pymoo", "deap"),
        }
        report.publish(part, table(header, list(rows())), report.machine(*peers.get(part, ())))
