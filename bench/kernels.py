"""Run the kernel suite, and write its tables and plot: `python -m bench.kernels`."""

import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import nsga_core as nc
from bench import report
from bench.report import duration, table, times
from bench.shapes import points
from bench.test_kernels import GRID, GRID_SHAPES, OBJECTIVES, SIZES
from nsga_core._core import vectors
from nsga_core.analysis.plots import render

# Linux only: writing 5 to clear_refs resets the peak, so the input's own making is left out.
PEAK = """
import re, sys, nsga_core as nc
from bench.shapes import points
def read(key):
    return 1024 * int(re.search(key + r":\\s*(\\d+)", open("/proc/self/status").read())[1])
F = points(sys.argv[1], 1_000_000, int(sys.argv[2]))
with open("/proc/self/clear_refs", "w") as file: file.write("5")
before = read("VmRSS")
nc.nondominated_rank(F)
print((read("VmHWM") - before) / F.nbytes)
"""


def run_suite():
    """For each test, and each (shape, n, m): our time and the peer's."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "times.json"
        command = [sys.executable, "-m", "pytest", "-q", "bench", "--benchmark-quiet"]
        subprocess.run([*command, f"--benchmark-json={path}"], cwd=report.ROOT, check=True)
        found = defaultdict(dict)
        for each in json.loads(path.read_text())["benchmarks"]:
            cell = tuple(each["params"][key] for key in ("shape", "n", "m"))
            name = each["name"].partition("[")[0].removeprefix("test_")
            peer, calls = each["extra_info"]["peer"], each["extra_info"]["calls"]
            found[name][cell] = each["stats"]["min"] / calls, peer / calls
    return found


def lead(pair):
    return pair[1] / pair[0]


def cell_text(pair):
    return "" if pair is None else f"{duration(pair[0])}, {times(lead(pair))}"


def summary(label, pairs):
    leads = [lead(pair) for pair in pairs]
    return [label, len(leads), *map(times, (geometric_mean(leads), min(leads), max(leads)))]


def million_row(shape, m, pair):
    calls = [partial(nc.nondominated_rank, points(shape, n, m)) for n in (100_000, 1_000_000)]
    tenth, whole = report.best_times(calls, 7 if m < 5 else 1)
    command = [sys.executable, "-c", PEAK, shape, str(m)]
    memory = float(subprocess.check_output(command, cwd=report.ROOT))
    return [shape, m, cell_text(pair), times(whole / tenth), times(memory)]


def draw(rank, figure):
    figure.set_size_inches(10, 6)
    panels = figure.subplots(2, len(OBJECTIVES) // 2, sharey=True).ravel()
    for axes, m in zip(panels, OBJECTIVES, strict=True):
        for shape in GRID_SHAPES:
            leads = [lead(rank[shape, n, m]) for n in SIZES]
            axes.plot(SIZES, leads, "o-", markersize=4, label=shape.replace("_", " "))
        axes.axhline(1, color="black", linewidth=0.8)
        axes.set(xscale="log", yscale="log", title=f"{m} objectives", xlabel="points")
        axes.set_xticks(SIZES, ["200", "2k", "20k", "100k"])
        axes.set_yticks([2**k for k in range(7)], [str(2**k) for k in range(7)])
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    figure.supylabel("times as fast as moocore")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center", frameon=False)


def main():
    found = run_suite()
    rank, shapes = found["rank"], (*GRID_SHAPES, "chain")
    overview = [
        summary("`nondominated_rank` against moocore, whole grid", [rank[cell] for cell in GRID]),
        summary("the same for N ≤ 2,000", [rank[cell] for cell in found["portable"]]),
        summary("the same for N ≤ 2,000, with the portable build", found["portable"].values()),
        summary("the same against pygmo, N ≤ 2,000", found["pygmo"].values()),
        summary("the same against DEAP's `sortLogNondominated`, N ≤ 2,000", found["deap"].values()),
        summary("`is_nondominated` against moocore", found["nondominated"].values()),
        summary("`select_survivors` against pymoo, N ≤ 20,000", found["survival"].values()),
        summary("`threads=2` against one thread, M ≥ 5, N ≥ 100,000", found["threads"].values()),
    ]
    grid = [
        [m, f"{n:,}", *(cell_text(rank.get((shape, n, m))) for shape in shapes)]
        for m in OBJECTIVES
        for n in SIZES
    ]
    millions = [million_row(s, m, pair) for (s, n, m), pair in rank.items() if n == 1_000_000]
    image = render("Non-dominated ranking", partial(draw, rank))
    (report.PAGE.parent / "images" / "ranking.png").write_bytes(image)
    report.publish(
        "kernels",
        table(["Speed-up", "Cells", "Geometric mean", "Least", "Most"], overview),
        "![Speed-up over moocore by size, shape and number of objectives](images/ranking.png)",
        f"`nondominated_rank` with {vectors.instruction_set()}: its time, and its lead on moocore.",
        table(["M", "N", *(shape.replace("_", " ") for shape in shapes)], grid),
        table(
            [
                "A million points",
                "M",
                "Time, lead",
                "Time over 100,000's",
                "Extra memory over input",
            ],
            millions,
        ),
        report.machine("moocore", "pymoo", "pygmo", "deap"),
    )


if __name__ == "__main__":
    main()
