"""Whole fronts of waste-routing, and how the search scales: `python -m bench.fronts [PART ...]`."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import nsga_core as nc
from bench import report, routing
from bench.plain_decoder import PlainProblem
from bench.report import best_times, duration, table, times
from tests.models.waste_routing.enumeration import true_fronts
from tests.models.waste_routing.instances import random_instance

METHODS = {
    "default search": {},
    "`paper` preset": {"preset": "paper"},
    "weighted sum": {"preset": "paper", "algorithm": nc.WeightedSum()},
    "goal programming": {"preset": "paper", "algorithm": nc.GoalProgramming()},
    "goal attainment": {"preset": "paper", "algorithm": nc.GoalAttainment()},
}
GENERATIONS = """
import re, sys, nsga_core as nc
def peak(): return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
instance = nc.models.generate("waste-routing", customers=int(sys.argv[1]), types=4, seed=1)
nc.optimize(nc.models.generate("waste-routing", customers=5), generations=0)
before = peak()
result = nc.optimize(instance, generations=3, seed=1, n_jobs=int(sys.argv[2]))
assert instance.check(result.plan(0)).ok
print(result.seconds / result.evaluations, result.seconds / 4, peak() - before, result.F[0, 0])
"""


def paper_instance(number):
    return nc.models.generate("waste-routing", paper=number, seed=number)


def paper_indicators(F):
    """Rabbani et al.'s NPS, SM1, SM2 and DM. A single point has no spacing."""
    kinds = ("euclidean", "city-block")
    spacings = [nc.analysis.spacing(F, kind=kind) if len(F) > 1 else np.nan for kind in kinds]
    return [len(F), *spacings, nc.analysis.diversification(F)]


def methods():
    volumes, indicators = [], []
    for number in range(1, 21):
        instance = paper_instance(number)
        results = [nc.optimize(instance, seconds=2, seed=1, **each) for each in METHODS.values()]
        if not all(instance.check(r.plan(row)).ok for r in results for row in range(len(r))):
            raise SystemExit(f"a plan of size {number} fails its check")
        fronts = [result.F * [1, -1] for result in results]
        merged = np.vstack(fronts)
        ideal, span = merged.min(axis=0), np.ptp(merged, axis=0)
        span[span == 0] = 1
        volumes.append([nc.analysis.hypervolume((F - ideal) / span, 1.1) for F in fronts])
        indicators.append([paper_indicators(F) for F in fronts])
    means = np.column_stack((np.mean(volumes, axis=0), np.nanmean(indicators, axis=0)))
    wins = (np.array(volumes) >= np.max(volumes, axis=1, keepdims=True) - 1e-9).sum(axis=0)
    rows = [
        [name, f"{mean[0]:.3f}", won, *(f"{value:.1f}" for value in mean[1:])]
        for name, mean, won in zip(METHODS, means, wins, strict=True)
    ]
    sizes = [[size, *(f"{v:.3f}" for v in row)] for size, row in enumerate(volumes, 1)]
    return (
        table(["Method", "Hypervolume", "Sizes where best", "NPS", "SM1", "SM2", "DM"], rows),
        "<details><summary>Hypervolume at each size</summary>",
        table(["Size", *METHODS], sizes),
        "</details>",
    )


def complete():
    found = total = whole = fronts = 0
    for seed in range(100, 110):
        instance = random_instance(seed, customers=6, depots=2, sites=3, types=2)
        pairs = [["cost", name] for name in instance.objectives if name != "cost"]
        for names, true in zip(pairs, true_fronts(instance, pairs), strict=True):
            result = nc.optimize(instance, objectives=names, seconds=2, seed=1)
            F = result.F[result.feasible]
            hits = sum(np.isclose(F, point, rtol=1e-8).all(axis=1).any() for point in true)
            found, total = found + hits, total + len(true)
            whole, fronts = whole + (hits == len(true) == len(F) > 0), fronts + (len(true) > 0)
    return (f"{whole} of {fronts} fronts are found whole, and {found} of their {total} points.",)


def cheap_end():
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        paper_instance(20).save(generated := Path(folder) / "paper-20.json")
        for path, second in (
            (generated, "separation"),
            (generated, "total_separation"),
            (report.DATA / "clrp-prins" / "coord100-10-3.dat", "longest_route"),
            (report.DATA / "clrp-prins" / "coord200-10-2.dat", "longest_route"),
            (report.DATA / "mdvrp-cordeau" / "pr04", "longest_route"),
            (report.DATA / "cvrp-X" / "X-n401-k29.vrp", "longest_route"),
        ):
            alone, both = (
                routing.solve(path, 10, 1),
                routing.solve(path, 20, 1, f"cost,{second}"),
            )
            rows.append(
                [
                    path.stem,
                    second,
                    f"{alone:,.0f}",
                    f"{both:,.0f}",
                    f"{routing.gap(both, alone):+.2f} %",
                ]
            )
    return (
        table(
            ["Instance", "Second objective", "Cost alone, 10 s", "With both, 20 s", "Difference"],
            rows,
        ),
    )


def paper_speed():
    rows = []
    for number in (1, 10, 15, 20):
        instance = paper_instance(number)
        plain, task = PlainProblem(instance), instance._task(None, "paper")
        genomes = task.space.sample(50, np.random.default_rng(0))
        if not np.allclose(plain.evaluate(genomes)[0], task.evaluate(genomes).F):
            raise SystemExit("the two decoders disagree")
        ours = partial(nc.optimize, instance, preset="paper", seed=1)
        result = ours()
        size = len(result.population)
        children = (result.evaluations - size) // result.generations
        algorithm = NSGA2(pop_size=size, n_offsprings=children, eliminate_duplicates=False)
        theirs = partial(minimize, plain, algorithm, ("n_eval", result.evaluations), seed=1)
        *own, peer = best_times([ours] * 8 + [theirs], 2)
        rows.append(
            [
                number,
                f"{result.evaluations:,}",
                duration(min(own)),
                duration(peer),
                times(peer / min(own)),
            ]
        )
    return (table(["Paper's size", "Evaluations", "nsga-core", "pymoo", "Speed-up"], rows),)


def scaling():
    rows = []
    for customers in (500, 1_000, 2_000, 5_000):
        commands = ([sys.executable, "-c", GENERATIONS, str(customers), jobs] for jobs in "12")
        one, two = (list(map(float, subprocess.check_output(c).split())) for c in commands)
        if one[3] != two[3]:
            raise SystemExit("the result depends on the number of cores")
        rows.append(
            [
                f"{customers:,}",
                duration(one[1]),
                duration(one[0]),
                f"{one[2]:.0f} MB",
                times(one[1] / two[1]),
            ]
        )
    return (
        table(
            ["Customers", "A generation", "A child", "Extra memory", "Speed-up on 2 cores"], rows
        ),
    )


PARTS = {
    "methods": methods,
    "complete": complete,
    "cheap-end": cheap_end,
    "paper-speed": paper_speed,
    "scaling": scaling,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        report.publish(part, *PARTS[part](), report.machine(*["pymoo"] * (part == "paper-speed")))
