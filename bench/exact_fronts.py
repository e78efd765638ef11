"""Certify points of the default search's fronts, at the sizes of each model's paper."""

import argparse

import numpy as np
from joblib import Parallel, delayed

import nsga_core as nc
from bench.report import machine, publish, table

#: The smallest, a middle and the largest. Routing's MILP gives no useful bound beyond size 5.
SIZES = {
    "waste-routing": [1, 3, 5],
    "closed-loop": [1, 5, 9],
    "treatment-network": [1],
    "bioenergy": [1, 5, 10],
    "energy-portfolio": [1, 2, 3],
}
POINTS = 10
TARGET = 0.005


def spread_plans(result):
    """Evenly spaced in the order of the first objective, with both of its extremes."""
    order = np.argsort(result.F[:, 0])
    places = np.linspace(0, len(order) - 1, min(POINTS, len(order))).round().astype(int)
    return [result.plan(int(row)) for row in order[places]]


def row_of(model, size, given):
    instance = nc.models.generate(model, paper=size, seed=given.seed)
    result = nc.optimize(instance, seconds=given.seconds, seed=1)
    # Each solver runs in a child process, so threads are enough.
    certificates = Parallel(n_jobs=given.jobs, prefer="threads")(
        delayed(nc.certify_plan)(instance, plan, seconds=given.certify_seconds)
        for plan in spread_plans(result)
    )
    gaps = np.array([each.gap for each in certificates])
    shown = [
        f"{100 * gap:.3f} %" if np.isfinite(gap) else "no bound"
        for gap in (np.median(gaps), gaps.max())
    ]
    within = f"{(gaps <= TARGET).sum()} of {len(gaps)}"
    row = [model, size, f"`{result.objectives[0]}`", f"{len(result):,}", within, *shown]
    print(*row, sep="\t", flush=True)
    return row


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", choices=SIZES, help="for a trial, which is only printed")
    parser.add_argument("--sizes", type=int, nargs="+", help="of that model's paper, from 1")
    parser.add_argument("--seed", type=int, default=101, help="of the instances")
    parser.add_argument("--seconds", type=float, default=10, help="for the search")
    parser.add_argument("--certify-seconds", type=float, default=15, help="for each point")
    parser.add_argument("--jobs", type=int, default=2, help="points that are certified at a time")
    given = parser.parse_args()
    sizes = {given.model: given.sizes or SIZES[given.model]} if given.model else SIZES
    rows = [row_of(model, size, given) for model in sizes for size in sizes[model]]
    header = ["Model", "Size", "Objective", "Plans", "Within 0.5 %", "Median gap", "Largest gap"]
    if not given.model:
        publish("certified", table(header, rows), machine("highspy"))
