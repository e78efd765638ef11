"""Hypervolume beside pymoo's, on pymoo's own problems: `python -m bench.quality`."""

from importlib.metadata import version

import moocore
import numpy as np
from joblib import Memory, Parallel, delayed
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

import nsga_core as nc
from bench import report

SEEDS = range(7)
GENERATIONS = 250  # as pymoo counts them, with the first population
DIRECTIONS = get_reference_directions("das-dennis", 5, n_partitions=5)
NAMES = "zdt1 zdt2 zdt3 zdt4 zdt6 dtlz1 dtlz2 dtlz7 bnh osy tnk welded_beam wfg4 dtlz2-5"


def problem_named(name):
    if name == "dtlz2-5":
        return get_problem("dtlz2", n_var=14, n_obj=5)
    return get_problem(name, n_var=12, n_obj=2) if name.startswith("wfg") else get_problem(name)


@Memory(report.ROOT / "build" / "bench-cache", verbose=0).cache
def pymoo_front(name, seed, generations, _version):
    algorithm = NSGA3(DIRECTIONS) if name == "dtlz2-5" else NSGA2()
    population = minimize(problem_named(name), algorithm, ("n_gen", generations), seed=seed).pop
    F = population.get("F")[population.get("feas")]
    return F[moocore.is_nondominated(F)]


def medians(name, algorithm=None):
    """Ours and pymoo's, both scaled by the extremes of pymoo's runs."""
    theirs = Parallel(n_jobs=-1)(
        delayed(pymoo_front)(name, seed, GENERATIONS, version("pymoo")) for seed in SEEDS
    )
    if name == "dtlz2-5":
        algorithm = nc.NSGA3(directions=DIRECTIONS)
    runs = [
        nc.optimize(problem_named(name), algorithm, generations=GENERATIONS - 1, seed=seed)
        for seed in SEEDS
    ]
    # Medians of the runs' extremes, since one stray point would flatten an objective.
    ideal, nadir = np.vstack(theirs).min(axis=0), np.median([F.max(axis=0) for F in theirs], axis=0)
    return [
        np.median([moocore.hypervolume((F - ideal) / (nadir - ideal), ref=1.1) for F in fronts])
        for fronts in ([run.F[run.feasible] for run in runs], theirs)
    ]


def main():
    rows = []
    for name in NAMES.split():
        ours, theirs = medians(name)
        label = {"dtlz2-5": "DTLZ2, 5 objectives, NSGA-III", "welded_beam": "Welded beam"}
        change = f"{100 * (ours / theirs - 1):+.2f} %"
        rows.append([label.get(name, name.upper()), f"{ours:.4f}", f"{theirs:.4f}", change])
    header = ["Problem", "nsga-core", "pymoo", "Difference"]
    report.publish("quality", report.table(header, rows), report.machine("pymoo", "moocore"))


if __name__ == "__main__":
    main()
