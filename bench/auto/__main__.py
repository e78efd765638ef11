"""`python -m bench.auto [PART ...]`, where a part is auto-fronts, auto-time or baselines."""

import subprocess
import sys
from functools import partial
from itertools import groupby

import genoxide as gx
import numpy as np

import nsga_core as nc
from bench import report
from bench.auto import yardsticks
from bench.auto.peers import with_genoxide
from bench.auto.suite import Case, cases
from bench.functions import FUNCTIONS
from bench.report import best_times, duration, table, times

LEVEL, FAR_BEHIND = 0.995, 0.98
PEAK = """
import resource, sys
import nsga_core as nc
from bench.functions import FUNCTIONS
function, size, m = FUNCTIONS[sys.argv[1]]
problem = nc.Problem(function, nc.Real(0, 1, size=size), objectives=m)
nc.optimize(problem, nc.Auto(), evaluations=int(sys.argv[2]), seed=1)
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""


def ours(algorithm, case, seed):
    result = nc.optimize(case.problem(), algorithm, evaluations=case.evaluations, seed=seed)
    return result.F[result.feasible]


def scores(algorithm, case, yardstick):
    return yardsticks.medians([ours(algorithm, case, seed) for seed in yardsticks.SEEDS], yardstick)


def ratio(own, other):
    return own / other if other else np.inf if own else 1.0


def compared(case, yardstick):
    volume, distance = scores(nc.Auto(), case, yardstick)
    plain = scores(nc.NSGA2(), case, yardstick)[0]
    peer, (best, _) = max(yardstick["peers"].items(), key=lambda each: each[1][0])
    nearest = min(each[1] for each in yardstick["peers"].values())
    optuna = yardstick["peers"].get("Optuna", [None])[0]
    line = [case.name, f"{case.evaluations:,}", peer, f"{best:.3f}", f"{ratio(volume, best):.3f}"]
    line += [f"{ratio(volume, plain):.3f}", f"{distance:.4f}", f"{nearest:.4f}"]
    return {
        "case": case,
        "peer": ratio(volume, best),
        "plain": ratio(volume, plain),
        "optuna": None if optuna is None else ratio(volume, optuna),
        "is nearest": distance <= nearest,
        "line": line,
    }


def summary(title, rows):
    over_peer = np.array([row["peer"] for row in rows])
    return [
        title,
        len(rows),
        (over_peer >= LEVEL).sum(),
        f"{np.median(over_peer):.3f}",
        f"{over_peer.min():.3f}",
        sum(row["plain"] < FAR_BEHIND for row in rows),
        sum(row["is nearest"] for row in rows),
    ]


def fronts():
    stored = yardsticks.read()
    rows = [compared(case, stored[case.name]) for case in cases()]
    groups = {
        "Held out": [row for row in rows if row["case"].is_held_out],
        "Tuned on": [row for row in rows if not row["case"].is_held_out],
    }
    kinds = [summary(kind, list(some)) for kind, some in groupby(rows, lambda x: x["case"].kind)]
    header = ["Problems", "Number", "Level or ahead", "Median ratio", "Least ratio"]
    header += ["Over 2 % behind `NSGA2`", "Best in IGD+"]
    over_optuna = [row["optuna"] for row in rows if row["optuna"] is not None]
    columns = ["Evaluations", "Best peer", "Its hypervolume", "`Auto` over it", "Over `NSGA2`"]
    columns += ["IGD+", "Least of the peers"]
    return (
        table(header, [*(summary(f"**{name}**", some) for name, some in groups.items()), *kinds]),
        f"With 300 evaluations, `Auto` has {min(over_optuna):.2f} to {max(over_optuna):.2f} times "
        f"the hypervolume of Optuna's default sampler, on {len(over_optuna)} problems.",
        "<details><summary>Each problem</summary>",
        *(table([name, *columns], [row["line"] for row in some]) for name, some in groups.items()),
        "</details>",
        report.machine("genoxide", "pymoo", "optuna", "coco-experiment", "moocore"),
    )


def cheap(name, evaluations=25_000):
    function, size, m = FUNCTIONS[name]
    return Case(name, nc.Real(0, 1, size=size), m, function, evaluations=evaluations)


def peak_memory(name, evaluations):
    # Through a shell that forks, since a child of this process would inherit its peak.
    command = ["sh", "-c", '"$@"; :', "sh", sys.executable, "-c", PEAK, name, str(evaluations)]
    return float(subprocess.check_output(command, cwd=report.ROOT))


def time():
    lines = []
    for name, title, kind in (("ZDT1", "NSGA-II", gx.Nsga2), ("DTLZ2", "SMS-EMOA", gx.SmsEmoa)):
        calls = [
            partial(ours, nc.Auto(), cheap(name), 1),
            partial(with_genoxide, kind, cheap(name), 1),
        ]
        own, peer, long = best_times([*calls, partial(ours, nc.Auto(), cheap(name, 250_000), 1)], 3)
        memory = " and ".join(f"{peak_memory(name, n):.0f}" for n in (25_000, 250_000))
        lines.append(
            [name, duration(own), f"{title}: {duration(peer)}", duration(long), f"{memory} MB"]
        )
    header = ["Problem", "`Auto`", "genoxide", "Ten times the budget", "Peak memory of the two"]
    return table(header, lines), report.machine("genoxide")


def baselines():
    de = nc.operators.DifferentialEvolution()
    theirs_de = {"crossover": gx.DifferentialEvolutionCrossover()}
    pairs = {
        "SMS-EMOA": (nc.SMSEMOA(), partial(with_genoxide, gx.SmsEmoa)),
        "SPEA2": (nc.SPEA2(), partial(with_genoxide, gx.Spea2)),
        "MOEA/D": (nc.MOEAD(), partial(with_genoxide, gx.Moead)),
        "MOEA/D-DE": (nc.MOEAD(crossover=de), partial(with_genoxide, gx.Moead, **theirs_de)),
    }
    stored, lines = yardsticks.read(), []
    for name, (algorithm, peer) in pairs.items():
        ratios = np.array(
            [
                ratio(scores(algorithm, case, stick)[0], stick["peers"][f"genoxide {name}"][0])
                for case in cases()
                if f"genoxide {name}" in (stick := stored[case.name])["peers"]
                and case.kind
                in ("Engineering design", "Rotated or curved optima", "Hard constraints")
            ]
        )
        line = [name, f"{(ratios >= LEVEL).sum()} of {len(ratios)}", f"{np.median(ratios):.3f}"]
        line.append(f"{ratios.min():.3f}")
        for case in map(cheap, ("ZDT1", "DTLZ2")):
            own, other = best_times([partial(ours, algorithm, case, 1), partial(peer, case, 1)], 3)
            line.append(f"{duration(own)}, {times(other / own)}")
        lines.append(line)
    header = ["Algorithm", "Level or ahead", "Median ratio", "Least ratio", "ZDT1", "DTLZ2"]
    return table(header, lines), report.machine("genoxide")


PARTS = {"auto-fronts": fronts, "auto-time": time, "baselines": baselines}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        report.publish(part, *PARTS[part]())
