"""Waste collection on one core: `python -m bench.collection SET [SET ...]`."""

import argparse
import math
import re
import resource
import sys
import warnings
from dataclasses import replace
from statistics import mean
from time import perf_counter

import nsga_core as nc
from bench import report, routing
from bench.collection_city import city
from tests.models.waste_routing import pvrpif

# The rounding behind each set's published costs, and what takes those to the files' units.
VRPLIB = {"vrptw": ("dimacs", 1), "mdvrptw": ("none", 1e-3), "hfvrp": ("none", 100)}
# The search's parameters were chosen on these, so the others are reported apart.
TUNED_ON = re.compile(r"R1_10_1|R2_10_4|PR11A|X\d+-\w+|(102|804|2100)_stop")


def checked(instance, plan):
    """The cost and the number of routes, which are infinite without a plan."""
    if plan is None:
        return math.inf, math.inf
    if not (found := instance.check(plan)).ok:
        raise SystemExit(f"{instance.name}: a plan fails its check: {found}")
    return found.objectives["cost"], len(plan.routes)


def solve(instance, seconds, seed):
    result = nc.optimize(instance, objectives=["cost"], seconds=seconds, seed=seed)
    return result.plan(0) if result.feasible[0] else None


def cost_of(instance, seconds, seed):
    return checked(instance, solve(instance, seconds, seed))[0]


def solve_with_peer(instance, seconds, seed, like=None):
    from bench import collection_peer

    return checked(instance, collection_peer.plan_for(instance, seconds, seed, like))


def averaged(name, options, run):
    """The mean over the seeds of each figure of a run."""
    figures = [mean(column) for column in zip(*map(run, options.seeds), strict=True)]
    print(name, *(f"{figure:.3f}" for figure in figures), file=sys.stderr, flush=True)
    return figures


def files(folder, options, *patterns):
    paths = [path for pattern in patterns for path in (report.DATA / folder).glob(pattern)]
    chosen = (path for path in paths if re.search(options.only, path.stem))
    return sorted(chosen, key=lambda path: (path.stat().st_size, path.name))


def summary(rows, header, form):
    """A table of the rows, then their means: of all, and of those that were not tuned on."""
    if not rows:
        raise SystemExit("no instance matches --only")
    untuned = [row for name, row in rows.items() if not TUNED_ON.fullmatch(name)]
    lines = [[name + " †" * bool(TUNED_ON.fullmatch(name)), *row] for name, row in rows.items()]
    means = [
        [label, *map(mean, zip(*group, strict=True))]
        for label, group in (("Mean", rows.values()), ("Mean without †", untuned))
        if group
    ]

    def table(lines):
        cells = [
            [name, *(form.format(x) if x < math.inf else "infeasible" for x in row)]
            for name, *row in lines
        ]
        return report.table(["Instance", *header], cells)

    if len(lines) <= 10:
        return [table(lines + means)]
    return [table(means), "<details><summary>Each instance</summary>", table(lines), "</details>"]


def days(_, seconds, options):
    rows = {}
    for instance, plan in pvrpif.days(report.DATA / "waste-pvrpif"):

        def run(seed, instance=instance, optimum=plan.objectives["cost"]):
            return [routing.gap(cost_of(instance, seconds, seed), optimum)]

        if re.search(options.only, instance.name):
            rows[instance.name] = averaged(instance.name, options, run)
    optimal = sum(row[0] <= 0 for row in rows.values())
    reached = f"The optimum is reached on {optimal} of {len(rows)} days."
    return [reached, *summary(rows, ["Gap"], "{:.3f} %")]


def kim(name, seconds, options):
    rows, with_peer = {}, name == "kim-pyvrp"
    for path in files("waste-kim", options, "*_stop.txt"):
        instance = nc.read(path)
        if with_peer:
            unstated = dict.fromkeys(
                ("break_earliest", "break_latest", "max_daily_load", "max_stops")
            )
            instance = replace(instance, break_duration=0, **unstated)

        def run(seed, instance=instance):
            plan = solve(instance, seconds, seed)
            if with_peer and plan is None:
                raise SystemExit(f"{instance.name}: no feasible plan was found")
            peer = solve_with_peer(instance, seconds, seed, plan) if with_peer else ()
            return *checked(instance, plan), *peer

        rows[path.stem] = averaged(path.stem, options, run)
    return summary(
        rows, ["Miles", "Vehicles", *["PyVRP's miles", "PyVRP's vehicles"] * with_peer], "{:.1f}"
    )


def vrplib(name, seconds, options):
    from bench import collection_peer

    rows, (rounding, scale) = {}, VRPLIB[name]
    for path in files(name, options, "*.vrp", "*.txt"):
        best = scale * float(
            re.search(r"Cost:? *([\d.]+)", path.with_suffix(".sol").read_text())[1]
        )

        def run(seed, path=path, best=best):
            instance = nc.read(path, rounding=rounding)
            if path.suffix == ".vrp":
                peer = collection_peer.vrplib_cost(path, rounding, seconds, seed)
            else:
                peer = solve_with_peer(instance, seconds, seed)[0]
            return [routing.gap(cost, best) for cost in (cost_of(instance, seconds, seed), peer)]

        rows[path.stem] = averaged(path.stem, options, run)
    return summary(rows, ["Gap", "PyVRP's gap"], "{:.2f} %")


def large(_, seconds, options):
    rows = []
    for seed in options.seeds:
        instance, started = city(options.customers, seed), perf_counter()
        result = nc.optimize(instance, seconds=seconds, seed=seed)
        elapsed = perf_counter() - started
        if not result.feasible.all():
            raise SystemExit(f"seed {seed}: no feasible plan was found")
        costs, routes = zip(
            *(checked(instance, result.plan(k)) for k in range(len(result))), strict=True
        )
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        rows.append(
            [
                seed,
                len(result),
                f"{min(costs):,.0f} to {max(costs):,.0f}",
                f"{result.F[:, 1].min():.2f} to {result.F[:, 1].max():.2f} km",
                f"{min(routes)} to {max(routes)}",
                f"{elapsed:.1f} s",
                f"{megabytes:.0f} MB",
            ]
        )
    header = ["Seed", "Plans", "Cost", "Separation", "Routes", "Time", "Peak memory"]
    return [
        f"{options.customers:,} customers, 10 depots and 10 sites, with all rules.",
        report.table(header, rows),
    ]


SETS = {
    "large": (large, 120),
    "pvrpif": (days, 3),
    "kim": (kim, 60),
    "kim-pyvrp": (kim, 60),
    **dict.fromkeys(VRPLIB, (vrplib, 20)),
}


def run_set(name, options):
    run, seconds = SETS[name][0], options.seconds or SETS[name][1]
    peers = ["pyvrp"] * (name in (*VRPLIB, "kim-pyvrp"))
    paragraphs = [
        f"**{name}**, {seconds:g} s each, with every plan checked.",
        *run(name, seconds, options),
        "† Used to choose the search's parameters. " * (name != "large")
        + f"Seed {', '.join(map(str, options.seeds))}. {report.machine(*peers)}",
    ]
    if options.publish:
        report.publish(f"collection-{name}", *paragraphs)
    else:
        print("\n\n".join(paragraphs), flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "sets",
        nargs="+",
        choices=SETS,
        help="put large first, as it reports the process's peak memory",
    )
    parser.add_argument("--seconds", type=float, help="for each run, in place of the set's own")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    parser.add_argument("--only", default="", help="a regular expression for instances' names")
    parser.add_argument("--customers", type=int, default=10_000, help="of the large instance")
    parser.add_argument("--publish", action="store_true", help="write into docs/benchmarks.md")
    arguments = parser.parse_args()
    if arguments.sets != ["large"] and not report.DATA.is_dir():
        parser.error("set NSGA_CORE_DATA to the folder of the public files")
    warnings.simplefilter("ignore", nc.InputWarning)
    for each in arguments.sets:
        run_set(each, arguments)
