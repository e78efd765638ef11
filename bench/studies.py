"""What a study costs besides its runs, and the indicators on large fronts."""

import subprocess
import sys
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

import nsga_core as nc
from bench.report import best_times, duration, machine, publish, table, times

TINY = """
import re, sys, time, numpy as np, nsga_core as nc
def f(X): return np.column_stack((X[:, 0], 1 - X[:, 0] + X[:, 1]))
problem, runs = nc.Problem(f, nc.Real(0, 1, size=2), objectives=2), int(sys.argv[1])
algorithms = [{"algorithm": name, "pop_size": 10} for name in ("NSGA2", "NRGA")]
study = {"runs": runs // 2, "generations": 5, "instances": {"problem": problem}}
began = time.perf_counter()
result = nc.run_study(study | {"algorithms": algorithms}, sys.argv[3], n_jobs=int(sys.argv[2]))
took, inside = time.perf_counter() - began, sum(row["seconds"] for row in result.runs)
print(took, inside, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def overhead():
    rows = []
    for runs, workers in ((1000, 1), (1000, 2), (3000, 1)):
        with TemporaryDirectory() as folder:
            command = [sys.executable, "-c", TINY, str(runs), str(workers), folder]
            took, inside, peak = map(float, subprocess.check_output(command).split())
        each = duration((took - inside / workers) / runs)
        rows.append([f"{runs:,}", workers, duration(took), each, f"{peak / 1024:.0f} MB"])
    header = ["Runs", "Workers", "Whole study", "Overhead a run", "Peak memory"]
    publish("study-overhead", table(header, rows), machine("joblib"))


def workers():
    instance = nc.models.generate("waste-routing", paper=14, seed=1)
    study = {"runs": 24, "generations": 6, "instances": {"problem": instance}}
    took, median, tables = {}, {}, {}
    for count in (1, 2):
        with TemporaryDirectory() as folder:
            nc.run_study(study | {"runs": 2, "generations": 0}, Path(folder, "warm"), n_jobs=count)
            began = perf_counter()
            tables[count] = nc.run_study(study, folder, n_jobs=count).runs
            took[count] = perf_counter() - began
        median[count] = np.median([row.pop("seconds") for row in tables[count]])
    assert tables[1] == tables[2]
    rows = [[n, duration(median[n]), duration(took[n]), f"{took[1] / took[n]:.2f}"] for n in took]
    header = ["Workers", "Median run", "Whole study", "Speed-up"]
    publish("study-workers", table(header, rows), machine("joblib"))


def indicators():
    rng, fronts = np.random.default_rng(1), {}
    for m in (2, 3, 5):
        points = np.abs(rng.normal(size=(2, 100_000, m)))
        fronts[m] = points / np.linalg.norm(points, axis=2, keepdims=True)
    alone = ("count", "spacing", "diversification", "maximum_spread", "mean_ideal_distance", "knee")
    rows = []
    for name in (*alone, "igd_plus", "additive_epsilon", "hypervolume"):
        function, cells = getattr(nc.analysis, name), []
        for m, (F, reference) in fronts.items():
            others = [] if name in alone else [1.1 if name == "hypervolume" else reference]
            is_beyond = name == "hypervolume" and m > 3
            cells.append(
                "" if is_beyond else duration(*best_times([partial(function, F, *others)], 1))
            )
        rows.append([f"`{name}`", *cells])
    header = ["Function", *(f"{m} objectives" for m in fronts)]
    publish("indicators", table(header, rows), machine("scipy", "moocore"))


def reading():
    rows = []
    with TemporaryDirectory() as folder:
        for form, name in (("JSON", "a.json"), ("CSV", "a"), ("Workbook", "a.xlsx")):
            paths = [Path(folder, f"{size}{name}") for size in (1000, 10_000)]
            for size, path in zip((1000, 10_000), paths, strict=True):
                nc.models.generate("waste-routing", customers=size, types=4, seed=1).save(path)
            small, large = best_times([partial(nc.read, path) for path in paths], 3)
            rows.append([form, duration(small), duration(large), times(large / small)])
    header = ["Form", "1,000 customers", "10,000 customers", "Ratio"]
    publish("reading", table(header, rows), machine("python-calamine"))


if __name__ == "__main__":
    for part in sys.argv[1:] or ("overhead", "workers", "indicators", "reading"):
        globals()[part]()
