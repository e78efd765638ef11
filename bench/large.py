"""The search against `exact` with equal time: at large sizes, and on the OR-Library's instances."""

import argparse
import csv
import json
import subprocess
import sys

import numpy as np

import nsga_core as nc
from bench.report import DATA, machine, publish, table
from nsga_core.models.base import schema
from nsga_core.models.registry import model_named

SEED = 101


def minimised(result):
    return result.F * np.where(result.maximize, -1, 1)


def hypervolumes(reference, *fronts):
    """Normalised by the reference's ideal and nadir, up to the point 1.1."""
    ideal, span = reference.min(axis=0), np.ptp(reference, axis=0)
    span = np.where(span > 1e-9 * np.abs(ideal), span, np.maximum(np.abs(ideal), 1e-9))
    return [nc.analysis.hypervolume((F - ideal) / span, 1.1) if len(F) else 0 for F in fronts]


def ten_times(model, kept):
    kind = model_named(model)
    sizes = zip(kind._sizes, max(kind._paper_sizes, key=sum), strict=True)
    return {name: count * (1 if name in kept else 10) for name, count in sizes}


def large_sizes(model):
    return {
        "closed-loop": lambda: ten_times(model, ["periods"]),
        "treatment-network": lambda: ten_times(model, ["types", "classes"]),
        "bioenergy": lambda: {"centres": 100, "sites": 20, "vehicles": 30, "periods": 12},
        "energy-portfolio": lambda: {"sources": 8, "areas": 30, "periods": 25},
    }[model]()


def one_run(model, method, seconds, seed):
    """In a process of its own, so that the peak memory is this run's."""
    import resource

    instance = nc.models.generate(model, seed=SEED, **large_sizes(model))
    if method == "search":
        result = nc.optimize(instance, seconds=seconds, seed=seed)
    else:
        result = nc.solve_exact(instance, seconds=seconds)
    whose = (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    peak = max(resource.getrusage(who).ru_maxrss for who in whose) / 1024
    ends = minimised(result).argmin(axis=0).tolist() if len(result) else []
    assert all(instance.check(result.plan(row)).ok for row in ends)
    arrays = (getattr(instance, name) for name in schema.specs(instance, schema.Quantity))
    size = sum(getattr(array, "nbytes", 0) for array in arrays) / 2**20
    print(json.dumps([minimised(result).tolist(), result.seconds, peak, size]))


def large(model, seconds):
    def run(method, seed):
        options = ["--only", method, "--seconds", str(seconds), "--seed", str(seed)]
        command = [sys.executable, "-m", "bench.large", model, *options]
        return json.loads(subprocess.check_output(command))

    runs = {f"search, seed {seed}": run("search", seed) for seed in (1, 2, 3)}
    runs["exact"] = run("exact", 0)
    fronts = [np.array(run[0]) for run in runs.values()]
    every = np.concatenate([F for F in fronts if len(F)])
    volumes = hypervolumes(every[nc.is_nondominated(every)], *fronts)
    rows = [
        [method, len(F), f"{volume:.3f}", f"{took:.1f} s", f"{peak:,.0f} MB"]
        for (method, (F, took, peak, _)), volume in zip(runs.items(), volumes, strict=True)
    ]
    sizes = ", ".join(f"{n} {name.replace('_', ' ')}" for name, n in large_sizes(model).items())
    publish(
        f"large-{model}",
        f"**{model}** with {sizes}: {runs['exact'][3]:.2g} MB of data.",
        table(["Method", "Points", "Hypervolume", "Time", "Peak memory"], rows),
        machine("highspy"),
    )


def facility_location():
    folder, rows = DATA / "cflp-orlib", []
    with (folder / "best_known.csv").open() as file:
        optima = {row["instance"]: float(row["best_known"]) for row in csv.DictReader(file)}
    for name, optimum in optima.items():
        instance = nc.read(folder / f"{name}.txt")
        found = nc.optimize(instance, objectives=["cost"], seconds=10, seed=1)
        exact = nc.solve_exact(instance, objectives=["cost"])
        assert instance.check(found.plan(0)).ok and exact.proven.all()
        gaps = [f"{round(100 * (r.F[0, 0] / optimum - 1), 4) + 0:.4f} %" for r in (found, exact)]
        rows.append([name, f"{optimum:,.3f}", *gaps, f"{exact.seconds:.1f} s"])
    header = ["Instance", "Optimum", "Search gap", "Exact gap", "Exact time"]
    publish("cflp-orlib", table(header, rows), machine("highspy"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", help='a model, or "cflp-orlib"')
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--seed", type=int, default=1, help="of that run")
    parser.add_argument("--only", choices=["search", "exact"], help="print one run's raw result")
    given = parser.parse_args()
    if given.model == "cflp-orlib":
        facility_location()
    elif given.only:
        one_run(given.model, given.only, given.seconds, given.seed)
    else:
        large(given.model, given.seconds)
