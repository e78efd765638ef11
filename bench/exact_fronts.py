"""The default search against exact fronts, at the sizes of a model's paper.

Exact fronts are kept in build/bench-cache, under the instance's content; delete them after a
change to a MILP.
"""

import argparse
import hashlib
import json
from bisect import bisect_left

import numpy as np

import nsga_core as nc
from bench.report import ROOT, duration, machine, publish, table
from nsga_core.models.registry import MODELS, model_named

CACHE = ROOT / "build" / "bench-cache"
#: The sizes at which an exact front is within reach, where that is not all of them.
SIZES = {"waste-routing": [1, 2, 3, 4, 5]}
#: A weighted sum lets the periods be solved apart, and so proves far more points in the time.
METHODS = {"closed-loop": "weighted-sum"}


def minimised(result):
    return result.F * np.where(result.maximize, -1, 1)


def cached(instance, settings, compute):
    content = json.dumps([instance.to_dict(), *settings]).encode()
    path = CACHE / f"{instance.model}-{hashlib.sha256(content).hexdigest()[:16]}.json"
    if not path.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(compute()))
    return json.loads(path.read_text())


def exact_front(instance, points, seconds):
    def solve():
        method = METHODS.get(instance.model, "epsilon-constraint")
        result = nc.solve_exact(instance, points=points, seconds=seconds, method=method)
        sign = np.where(result.maximize, -1, 1)
        return {
            "F": minimised(result).tolist(),
            "proven": int(result.proven.sum()),
            "bounds": (list(result.bounds.values()) * sign).tolist(),
            "seconds": result.seconds,
            "stop_reason": result.stop_reason,
        }

    return cached(instance, [points, seconds], solve)


def best_bounds(instance, exact, result, seconds):
    """Where the exact method left a gap, `certify` gets twice its time to narrow it."""

    def certified():
        found = nc.certify(instance, result, seconds=2 * seconds).values()
        return ([each.bound for each in found] * np.where(result.maximize, -1, 1)).tolist()

    if np.allclose(np.min(exact["F"], axis=0), exact["bounds"], rtol=1e-5):
        return np.array(exact["bounds"])
    return np.maximum(exact["bounds"], cached(instance, ["certify", seconds], certified))


def hypervolumes(reference, *fronts):
    """Normalised by the reference's ideal and nadir, up to the point 1.1."""
    ideal, span = reference.min(axis=0), np.ptp(reference, axis=0)
    span = np.where(span > 1e-9 * np.abs(ideal), span, np.maximum(np.abs(ideal), 1e-9))
    return [nc.analysis.hypervolume((F - ideal) / span, 1.1) if len(F) else 0 for F in fronts]


def search(instance, reference, **budget):
    """The result, its two ratios, and when it first had 0.99 of the reference's hypervolume."""
    fronts = []

    def note(run):
        archive = run._run.evolution.state.archive
        fronts.append((run._run.evolution.seconds, archive.F[archive.violation == 0]))

    result = nc.optimize(instance, seed=1, callback=note, **budget)
    F = minimised(result)
    assert all(instance.check(result.plan(int(row))).ok for row in F.argmin(axis=0))
    ours, theirs, both = hypervolumes(reference, F, reference, np.vstack((F, reference)))
    first = bisect_left(fronts, 0.99 * theirs, key=lambda at: hypervolumes(reference, at[1])[0])
    reached = duration(fronts[first][0]) if first < len(fronts) else "never"
    return result, (ours / theirs, ours / both), reached


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", choices=MODELS)
    parser.add_argument("--sizes", type=int, nargs="+", help="the paper's sizes, from 1")
    parser.add_argument("--seed", type=int, default=101, help="of the instances")
    parser.add_argument("--seconds", type=float, default=10, help="for the search")
    parser.add_argument("--generations", type=int, help="for the search, instead of seconds")
    parser.add_argument("--points", type=int, default=64, help="of the exact method's grid")
    parser.add_argument("--exact-seconds", type=float, default=60.0)
    parser.add_argument("--publish", action="store_true", help="rewrite docs/benchmarks.md")
    given = parser.parse_args()
    every = range(1, len(model_named(given.model)._paper_sizes) + 1)
    budget = {"generations": given.generations} if given.generations else {"seconds": given.seconds}
    header = ["Size", "Exact points", "Proven", "Exact time", "Search points", "Time to 0.99"]
    rows = []
    for size in given.sizes or SIZES.get(given.model, every):
        instance = nc.models.generate(given.model, paper=size, seed=given.seed)
        exact = exact_front(instance, given.points, given.exact_seconds)
        result, ratios, reached = search(instance, np.array(exact["F"]), **budget)
        bounds = best_bounds(instance, exact, result, given.exact_seconds)
        gaps = (minimised(result).min(axis=0) - bounds) / np.maximum(np.abs(bounds), 1e-9)
        assert (gaps > -1e-6).all(), "the search beats a proven bound"
        time = f"{exact['seconds']:.1f} s" + ("" if exact["stop_reason"] == "complete" else ", cut")
        row = [size, len(exact["F"]), exact["proven"], time, len(result), reached]
        row += [f"{ratio:.4f}" for ratio in ratios]
        rows.append(row + [f"{max(100 * gap, 0):.3f} %" for gap in gaps])
        print(*rows[-1], sep="\t", flush=True)
    gap_titles = [f"`{name}` gap" for name in result.objectives]
    text = table([*header, "Ratio", "Of both", *gap_titles], rows)
    if given.publish:
        publish(f"exact-{given.model}", text, machine("highspy"))
    else:
        print(text)


if __name__ == "__main__":
    main()
