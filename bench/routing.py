"""Gaps to best-known costs: `python -m bench.routing [SET ...] [--seeds 3] [--at-once 2]`."""

import argparse
import csv
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

import nsga_core as nc
from bench import report

SECONDS = {
    "clrp-prins": 30,
    "clrp-barreto": 30,
    "clrp-schneider": 60,
    "mdvrp-cordeau": 30,
    "cvrp-X": 30,
    "cvrp-XXL": 120,
}
# The command itself, without pictures.
SOLVE = """
from nsga_core.cli import main
from nsga_core.results import contents
contents.plot_files = lambda result: ()
main()
"""
# As in a study, the time to start and to read the file does not count.
PYVRP = """
import sys
import pyvrp, pyvrp.stop
data = pyvrp.read(sys.argv[1], round_func="round")
stop = pyvrp.stop.MaxRuntime(float(sys.argv[2]))
result = pyvrp.solve(data, stop, seed=int(sys.argv[3]), display=False)
print(result.cost())
"""


def python(code, *arguments):
    """What the code prints."""
    return subprocess.check_output([sys.executable, "-c", code, *map(str, arguments)], text=True)


def solve(path, seconds, seed, objectives="cost"):
    """The checked cost of the cheapest plan that the command finds."""
    with tempfile.TemporaryDirectory() as out:
        options = ("--objectives", objectives, "--seconds", seconds, "--seed", seed, "--out", out)
        python(SOLVE, "solve", path, *options)
        checked = nc.read(path).check(Path(out) / "plans" / "0.json")
    if not checked.ok:
        raise SystemExit(f"{path}: the plan fails its check: {checked}")
    return checked.objectives["cost"]


def instance_file(folder, name):
    return next(p for p in folder.iterdir() if p.stem == name and p.suffix != ".sol")


def gap(cost, best):
    return round(100 * (cost / best - 1), 3) + 0.0


def run_ours(folder, seconds, seeds, at_once):
    """The study's rows of gaps, for the instances that have a best-known cost and for the set."""
    table = folder / "best_known.csv"
    with table.open() as file:
        files = [instance_file(folder, row["instance"]) for row in csv.DictReader(file)]
    study = {"runs": seeds, "seconds": seconds, "objectives": ["cost"], "best_known": table}
    # A new folder, since stored runs would outlast a change to the code.
    with tempfile.TemporaryDirectory() as out:
        result = nc.run_study(
            study | {"instances": [{"file": files}]}, out, n_jobs=at_once, progress=True
        )
    *rows, overall = result.gaps
    if overall["missing"]:
        raise SystemExit(f"{overall['missing']} runs have no feasible plan: {result.failures}")
    return rows, overall


def run_pyvrp(folder, rows, seconds, seeds, at_once):
    """Its mean gap on each instance."""

    def mean_gap(row):
        path = instance_file(folder, row["instance"])
        costs = [float(python(PYVRP, path, seconds, seed)) for seed in range(1, seeds + 1)]
        return gap(mean(costs), row["best_known"])

    with ThreadPoolExecutor(at_once) as pool:
        return list(pool.map(mean_gap, rows))


def run_set(name, seeds, at_once, trial_seconds=None):
    """Publishes the result, unless it is that of a trial."""
    seconds = trial_seconds or SECONDS[name]
    folder, with_peer = report.DATA / name, name == "cvrp-X"
    rows, overall = run_ours(folder, seconds, seeds, at_once)
    gaps = {"Best gap": [r["best_gap"] for r in rows], "Mean gap": [r["mean_gap"] for r in rows]}
    peer = ""
    if with_peer:
        gaps["PyVRP's mean gap"] = theirs = run_pyvrp(folder, rows, seconds, seeds, at_once)
        peer = f", and PyVRP's {mean(theirs):.2f} %"
    lines = [
        [row["instance"], f"{row['best_known']:,.10g}", *(f"{each:.2f} %" for each in own)]
        for row, *own in zip(rows, *gaps.values(), strict=True)
    ]
    reached = sum(row["best_gap"] <= 0 for row in rows)
    paragraphs = (
        f"**{name}**, {seconds:g} s each: mean gap **{overall['mean_gap']:.2f} %**{peer}. "
        f"The best run reaches the best-known cost on {reached} of {len(rows)}. "
        f"A run took {overall['seconds']:.1f} s on average, "
        f"and at most {overall['peak_memory']:.0f} MiB.",
        "<details><summary>Each instance</summary>",
        report.table(["Instance", "Best known", *gaps], lines),
        f"Seeds: {seeds}. Runs at a time: {at_once}. {report.machine(*['pyvrp'] * with_peer)}",
        "</details>",
    )
    if trial_seconds:
        print(*paragraphs, sep="\n\n", flush=True)
    else:
        report.publish(name, *paragraphs)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", help=", ".join(SECONDS))
    parser.add_argument("--seeds", type=int, default=3, help="runs on each instance")
    parser.add_argument("--seconds", type=float, help="for a trial, which is only printed")
    parser.add_argument("--at-once", type=int, default=1, help="runs made side by side")
    arguments = parser.parse_args()
    if not report.DATA.is_dir():
        parser.error("set NSGA_CORE_DATA to the folder of the public files")
    for each in arguments.sets or SECONDS:
        run_set(each, arguments.seeds, arguments.at_once, arguments.seconds)
