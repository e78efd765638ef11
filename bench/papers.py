"""Run the five papers' studies, and print the figures that docs/papers.md discusses."""

import argparse
import csv
from pathlib import Path
from statistics import fmean

import nsga_core as nc
from bench.report import ROOT, table

RUNS = {
    "waste-routing": 2,
    "bioenergy": 1,
    "closed-loop": 2,
    "treatment-network": 2,
    "energy-portfolio": 5,
}


def rows_of(path):
    if not path.exists():
        return []
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def summarise(folder):
    """Means over all runs, tests on the instances' means, and the winners of any ranking."""
    runs = rows_of(folder / "runs.csv")
    indicators = dict.fromkeys(row["indicator"] for row in rows_of(folder / "summary.csv"))
    means = []
    for algorithm in dict.fromkeys(row["algorithm"] for row in runs):
        own = [row for row in runs if row["algorithm"] == algorithm]
        values = (fmean(float(row[name]) for row in own if row[name]) for name in indicators)
        means.append([algorithm, *(f"{value:.4g}" for value in values)])
    print(f"## {folder.name}", table(["algorithm", *indicators], means), sep="\n\n")
    for row in rows_of(folder / "tests.csv"):
        if row["instance"] == "(all)":
            words = (row[key] for key in ("indicator", "test", "first", "second"))
            print(*words, f"p = {float(row['p_holm']):.2g}", sep="; ")
    for row in rows_of(folder / "ranking.csv"):
        if int(row["place"]) <= 5:
            print(row["place"], row["instance"], row["algorithm"], row["method"], sep="; ")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "results" / "papers")
    parser.add_argument("--read", action="store_true", help="only summarise what is in --out")
    given = parser.parse_args()
    for model, runs in RUNS.items():
        if not given.read:
            study = ROOT / "examples" / "studies" / f"{model}.toml"
            nc.run_study(study, given.out / model, runs=runs)
        summarise(given.out / model)
