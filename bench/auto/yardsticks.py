"""The peers' results, stored in yardsticks.json: `python -m bench.auto.yardsticks` renews them.

Each peer's fronts are kept under build/, so that an interrupted renewal goes on where it stopped.
"""

import json
import re
from pathlib import Path

import moocore
import numpy as np

import nsga_core as nc
from bench import report
from bench.auto.suite import cases

SEEDS, POINTS = range(1, 6), 100
STORED = Path(__file__).with_name("yardsticks.json")
FRONTS = report.ROOT / "build" / "peers"
#: If no peer reaches this hypervolume within the true front's box, the box of their fronts serves.
LEAST_VOLUME = 0.1


def hypervolume(F, yardstick):
    """Of the front scaled by ideal and nadir, up to 1.1, as a share of that box."""
    ideal, nadir = np.array(yardstick["ideal"]), np.array(yardstick["nadir"])
    points, m = (F - ideal) / (nadir - ideal), len(ideal)
    points = points[(points < 1.1).all(axis=1)]
    if not len(points):
        return 0.0
    measure = moocore.hypervolume if m <= 5 else moocore.hv_approx
    return float(measure(points, ref=[1.1] * m)) / 1.1**m


def igd_plus(F, yardstick):
    """Against the best points of all the peers' runs together."""
    ideal, nadir = np.array(yardstick["ideal"]), np.array(yardstick["nadir"])
    points = (F - ideal) / (nadir - ideal)
    return float(moocore.igd_plus(points, ref=yardstick["front"])) if len(F) else np.inf


def medians(fronts, yardstick):
    return [float(np.median([f(F, yardstick) for F in fronts])) for f in (hypervolume, igd_plus)]


def fronts_of(case, name, peer):
    path = FRONTS / (re.sub(r"\W+", "-", f"{case.name} {name}") + ".npz")
    if not path.exists():
        FRONTS.mkdir(parents=True, exist_ok=True)
        np.savez(path, *(peer(case, seed) for seed in SEEDS))
    with np.load(path) as stored:
        return [best_of(F, POINTS) for F in stored.values()]


def best_of(F, most):
    F = np.unique(F[nc.is_nondominated(F)], axis=0)
    return F[nc.select_survivors(F, most)] if len(F) > most else F


def yardstick_of(case, peers):
    runs = {name: fronts_of(case, name, peer) for name, peer in peers.items()}
    found = [F for fronts in runs.values() for F in fronts if len(F)]
    if not found:
        return None
    merged = best_of(np.vstack(found), 2 * POINTS)
    ideal = merged.min(axis=0) if case.ideal is None else np.array(case.ideal, float)
    nadir = np.median([F.max(axis=0) for F in found], axis=0)
    for nadir_tried in ([] if case.nadir is None else [np.array(case.nadir)]) + [nadir]:
        span = np.where(nadir_tried > ideal, nadir_tried - ideal, 1)
        yardstick = {"ideal": ideal.tolist(), "nadir": (ideal + span).tolist()}
        yardstick["front"] = np.round((merged - ideal) / span, 4).tolist()
        scores = {name: medians(fronts, yardstick) for name, fronts in runs.items()}
        if case.ideal is not None or max(volume for volume, _ in scores.values()) >= LEAST_VOLUME:
            break
    return {"peers": scores} | yardstick


def read():
    return json.loads(STORED.read_text())


if __name__ == "__main__":
    from bench.auto.peers import peers_for

    found = {case.name: yardstick_of(case, peers_for(case)) for case in cases()}
    lines = [json.dumps({name: each}, separators=",:")[1:-1] for name, each in found.items()]
    STORED.write_text("{\n" + ",\n".join(lines) + "\n}\n")
