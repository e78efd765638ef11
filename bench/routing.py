"""Gaps to best-known costs: `python -m bench.routing [SET ...] [--at-once 2]`."""

import argparse
import csv
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean
from time import perf_counter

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
# The command itself, without pictures, and then its peak memory in kB.
SOLVE = """
import atexit, re, sys
from nsga_core.cli import main, results
results.can_draw = lambda: False
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]))
main()
"""
PYVRP = """
import sys, time
started = time.monotonic()
import pyvrp, pyvrp.stop
data = pyvrp.read(sys.argv[1], round_func="round")
stop = pyvrp.stop.MaxRuntime(float(sys.argv[2]) - (time.monotonic() - started))
result = pyvrp.solve(data, stop, seed=int(sys.argv[3]), display=False)
print(result.cost())
"""


def python(code, *arguments):
    """The last word that the code prints."""
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return float(subprocess.check_output(command, text=True).split()[-1])


def solve(path, seconds, seed, objectives="cost"):
    """The cheapest plan's checked cost, the command's time, and its memory in MB."""
    with tempfile.TemporaryDirectory() as out:
        started = perf_counter()
        options = ("--objectives", objectives, "--seconds", seconds, "--seed", seed, "--out", out)
        kilobytes = python(SOLVE, "solve", path, *options)
        elapsed = perf_counter() - started
        checked = nc.read(path).check(Path(out) / "plans" / "0.json")
    if not checked.ok:
        raise SystemExit(f"{path}: the plan fails its check: {checked}")
    return checked.objectives["cost"], elapsed, kilobytes / 1024


def instance_file(folder, name):
    return next(p for p in folder.iterdir() if p.stem == name and p.suffix != ".sol")


def gap(cost, best):
    return round(100 * (cost / best - 1), 3) + 0.0


def run_set(name, seed, at_once):
    folder, seconds, with_peer = report.DATA / name, SECONDS[name], name == "cvrp-X"
    with (folder / "best_known.csv").open() as file:
        best = {row["instance"]: float(row["best_known"]) for row in csv.DictReader(file)}

    def run(instance):
        path = instance_file(folder, instance)
        cost, elapsed, memory = solve(path, seconds, seed)
        costs = [cost, python(PYVRP, path, seconds, seed)] if with_peer else [cost]
        gaps = [gap(round(each, 2), best[instance]) for each in costs]
        print(instance, gaps, file=sys.stderr, flush=True)
        return gaps, elapsed, memory

    with ThreadPoolExecutor(at_once) as pool:
        gaps, elapsed, memory = zip(*pool.map(run, best), strict=True)
    means = [f"{mean(column):.2f} %" for column in zip(*gaps, strict=True)]
    rows = [
        [instance, f"{best[instance]:,.10g}", *(f"{each:.2f} %" for each in row)]
        for instance, row in zip(best, gaps, strict=True)
    ]
    report.publish(
        name,
        f"**{name}**, {seconds} s each: mean gap **{means[0]}**"
        + (f", and PyVRP's {means[1]}" if with_peer else "")
        + f". The best-known cost is reached on {sum(row[0] <= 0 for row in gaps)} of {len(gaps)}. "
        f"The command took {min(elapsed):.1f} to {max(elapsed):.1f} s, "
        f"and at most {max(memory):.0f} MB.",
        "<details><summary>Each instance</summary>",
        report.table(["Instance", "Best known", "Gap", *["PyVRP's gap"] * with_peer], rows),
        f"Seed {seed}, {at_once} at a time. {report.machine(*['pyvrp'] * with_peer)}",
        "</details>",
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", help=", ".join(SECONDS))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--at-once", type=int, default=1, help="instances solved side by side")
    arguments = parser.parse_args()
    if not report.DATA.is_dir():
        parser.error("set NSGA_CORE_DATA to the folder of the public files")
    for each in arguments.sets or SECONDS:
        run_set(each, arguments.seed, arguments.at_once)
