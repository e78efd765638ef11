"""Picking, ranking and plotting give from Python what the commands give."""

import csv

import matplotlib
import numpy as np
import pandas as pd
import pytest

import nsga_core as nc
from tests import oracles
from tests.search.problems import zdt1_problem

TABLE = "name,site,cost,time\na,N,1,9\nb,N,2,\nc,S,5,5\nd,S,6,6\ne,N,n/a,1\nf,N,9,10\n"


def test_pick_takes_a_result_its_files_or_a_frame(run_cli, tmp_path):
    result = nc.optimize(zdt1_problem(), generations=30, seed=1)
    nc.results.write(result, tmp_path / "folder")
    result.save(tmp_path / "file")
    within = np.flatnonzero((result.F[:, 0] >= 0.3) & (result.X[:, 0] <= 0.8))
    expected = within[nc.analysis.topsis(result.F[within], [1, 3]).argmax()]
    options = {"weights": {"f2": 3, "f1": 1}, "limits": ["f1 at least 0.3", "x[0] <= 0.8"]}
    for points in (result, tmp_path / "folder", tmp_path / "file"):
        assert nc.results.pick(points, **options) == expected
    assert nc.results.pick(result.to_frame(), columns=["f1", "f2"], **options) == expected
    with pytest.raises(nc.InputError, match="no point has f1 at most -1"):
        nc.results.pick(result, limits="f1 <= -1")
    assert "f1 minimised, f2 minimised." in run_cli("pick", tmp_path / "folder")[1]


def test_pick_counts_the_infeasible_rows_that_it_passes_over():
    frame = pd.DataFrame({"a": [0, 2, 1], "b": [0, 2, 1], "feasible": [False, True, True]})
    assert nc.results.pick(frame) == 2
    assert nc.results.pick(frame, maximize=["a", "b"], weights=pd.Series({"b": 1, "a": 1})) == 1


def test_rank_goes_by_group_and_skips_incomplete_rows(run_cli, tmp_path):
    path = tmp_path / "a.csv"
    path.write_text(TABLE)
    assert run_cli("rank", path)[0] == 2
    for points in (path, pd.read_csv(path)):
        rank, crowding = nc.results.rank(points, by="site", skip_incomplete=True)
        assert rank.tolist() == [0, -1, 0, 1, -1, 1] and np.isnan(crowding).sum() == 2
        assert nc.results.rank(points, skip_incomplete=True)[0].tolist() == [0, -1, 0, 1, -1, 2]
    status, out, _ = run_cli(
        "rank", path, "--by", "site", "--skip-incomplete", "--out", tmp_path / "b.csv"
    )
    assert status == 0 and "4 points in 2 groups" in out and "Skipped 2 rows" in out
    with (tmp_path / "b.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [row["rank"] for row in rows] == ["0", "", "0", "1", "", "1"] and rows[4][
        "cost"
    ] == "n/a"


def test_ranks_by_group_agree_with_brute_force():
    frame = pd.DataFrame(np.random.default_rng(0).integers(0, 4, (80, 4)), columns=list("abgh"))
    rank = nc.results.rank(frame, by=["g", "h"])[0]
    for _, group in frame.groupby(["g", "h"]):
        assert rank[group.index].tolist() == list(oracles.ranks(group[["a", "b"]].to_numpy()))


def test_any_plan_and_front_can_be_plotted_whatever_matplotlibs_settings(tmp_path, examples):
    town = nc.read(examples / "town.json")
    result = nc.optimize(town, generations=1, seed=1)
    unusual = {"text.usetex": True, "axes.formatter.use_mathtext": True, "svg.fonttype": "none"}
    with matplotlib.rc_context(unusual):
        nc.results.plot_front(result, tmp_path / "front.svg")
        nc.results.plot_plan(town, result.plan(-1), tmp_path / "plan.svg")
    front, plan = ((tmp_path / name).read_text("utf-8") for name in ("front.svg", "plan.svg"))
    assert "separation (higher is better)" in front and "mathdefault" not in front
    assert f"cost {result.F[-1, 0]:,.2f}" in plan


def test_a_settings_file_applies_from_python(tmp_path, examples):
    (tmp_path / "s.toml").write_text(
        'preset = "paper"\nalgorithm = "NRGA"\npop_size = 8\nseconds = 99'
    )
    town = nc.read(examples / "town.json")
    found = nc.optimize(town, settings=tmp_path / "s.toml", generations=3, seed=1)
    algorithm = nc.NRGA(pop_size=8, crowding="classic")
    assert np.array_equal(
        found.F, nc.optimize(town, algorithm, preset="paper", generations=3, seed=1).F
    )
    assert len(found.population) == 8
