"""Gaps to best-known costs: `python -m bench.routing [SET ...] [--against PYTHON]`."""

import argparse
import csv
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean

import nsga_core as nc
from bench import report

SECONDS = {
    "clrp-prins": 4,
    "clrp-barreto": 2,
    "clrp-schneider": 10,
    "mdvrp-cordeau": 3,
    "cvrp-X": 15,
    "cvrp-XXL": 45,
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
OTHER_BUILD = """
import sys
import nsga_core as nc
instance = nc.read(sys.argv[1])
seconds, seed = float(sys.argv[2]), int(sys.argv[3])
result = nc.optimize(instance, objectives=["cost"], seconds=seconds, seed=seed)
assert instance.check(result.plan(0)).ok
print(result.F[0, 0])
"""


def python(code, *arguments, program=sys.executable):
    """What the code prints."""
    return subprocess.check_output([program, "-c", code, *map(str, arguments)], text=True)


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


def run_ours(folder, seconds, seeds):
    """The study's rows of gaps, for the instances that have a best-known cost and for the set."""
    table = folder / "best_known.csv"
    with table.open() as file:
        files = [instance_file(folder, row["instance"]) for row in csv.DictReader(file)]
    study = {"runs": seeds, "seconds": seconds, "objectives": ["cost"], "best_known": table}
    # A new folder, since stored runs would outlast a change to the code.
    with tempfile.TemporaryDirectory() as out:
        result = nc.run_study(
            study | {"instances": [{"file": files}]}, out, n_jobs=1, progress=True
        )
    *rows, overall = result.gaps
    if overall["missing"]:
        raise SystemExit(f"{overall['missing']} runs have no feasible plan: {result.failures}")
    return rows, overall


def run_rival(code, program, folder, rows, seconds, seeds):
    """Its mean gap on each instance."""
    gaps = []
    for row in rows:
        given = instance_file(folder, row["instance"]), seconds
        costs = [float(python(code, *given, seed + 1, program=program)) for seed in range(seeds)]
        gaps.append(gap(mean(costs), row["best_known"]))
    return gaps


def run_set(name, options):
    """Publishes the result, unless it is that of a trial."""
    seconds, seeds, folder = options.seconds or SECONDS[name], options.seeds, report.DATA / name
    rows, overall = run_ours(folder, seconds, seeds)
    gaps = {"Best gap": [r["best_gap"] for r in rows], "Mean gap": [r["mean_gap"] for r in rows]}
    peer, with_pyvrp = "", options.pyvrp and name == "cvrp-X"
    rivals = {"PyVRP": (PYVRP, sys.executable)} if with_pyvrp else {}
    rivals |= {options.label: (OTHER_BUILD, options.against)} if options.against else {}
    for label, rival in rivals.items():
        gaps[f"Mean gap of {label}"] = theirs = run_rival(*rival, folder, rows, seconds, seeds)
        peer += f", against {mean(theirs):.2f} % for {label}"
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
        f"Seeds: {seeds}. {report.machine(*['pyvrp'] * with_pyvrp)}",
        "</details>",
    )
    if options.seconds:
        print(*paragraphs, sep="\n\n", flush=True)
    else:
        report.publish(name, *paragraphs)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="*", help=", ".join(SECONDS))
    parser.add_argument("--seeds", type=int, default=3, help="runs on each instance")
    parser.add_argument("--seconds", type=float, help="for a trial, which is only printed")
    parser.add_argument("--pyvrp", action="store_true", help="also run PyVRP, on cvrp-X")
    parser.add_argument("--against", help="a Python that has another build of nsga-core")
    parser.add_argument("--label", default="the other build", help="what to call that build")
    arguments = parser.parse_args()
    if not report.DATA.is_dir():
        parser.error("set NSGA_CORE_DATA to the folder of the public files")
    for each in arguments.sets or SECONDS:
        run_set(each, arguments)
