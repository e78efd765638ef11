"""The default search on tight instances, against each objective's proven optimum."""

import argparse
from importlib import import_module

import numpy as np

import nsga_core as nc
from bench import report

MODELS = ("closed_loop", "bioenergy", "treatment_network", "energy_portfolio")


def row_of(instance, seconds, seeds):
    """The default objectives are searched together. The row has the farthest from its bound."""
    results = [nc.optimize(instance, seconds=seconds, seed=seed) for seed in seeds]
    if not all(result.feasible.all() for result in results):
        raise SystemExit(f"{instance.name}: a run found no feasible plan")
    signs = np.where(results[0].maximize, -1, 1)
    found = nc.certify(instance, results[0], seconds=60)
    bounds = np.array([each.bound for each in found.values()]) * signs
    bests = np.array([(result.F * signs).min(axis=0) for result in results])
    gaps = 100 * (bests - bounds) / np.maximum(np.abs(bounds), 1e-9)
    if (gaps < -1e-3).any():
        raise SystemExit(f"{instance.name}: the search beats a proven bound")
    worst = gaps.max(axis=0).argmax()
    name = f"`{results[0].objectives[worst]}`" if gaps.max() >= 5e-4 else ""
    cells = [f"{max(gap, 0):.3f} %" for gap in (gaps[:, worst].mean(), gaps[:, worst].max())]
    return [instance.model, instance.name, name, *cells]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    given = parser.parse_args()
    rows = [
        row_of(instance, given.seconds, given.seeds)
        for model in MODELS
        for instance in import_module(f"bench.tight.{model}").instances()
    ]
    report.publish(
        "tight",
        report.table(["Model", "Instance", "Weakest objective", "Mean gap", "Worst gap"], rows),
        f"{given.seconds:g} s, with {len(given.seeds)} seeds. {report.machine('highspy')}",
    )
