import csv
import json
import os
import signal
import socket
import subprocess
import sys
import time
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from markdown_it import MarkdownIt

import nsga_core as nc
from nsga_core.analysis.choosing import Decision
from nsga_core.study import comparisons, output, report, tuning
from nsga_core.study.stored_runs import StoredRun
from tests.exact.knapsacks import Knapsack, knapsack

STUDY = """
runs = {runs}
preset = "paper"
generations = {generations}
pop_size = 12
tests = ["welch-t", "friedman"]
[[instances]]
file = "town.json"
[[algorithms]]
name = "plain"
[[algorithms]]
algorithm = "NRGA"
"""


@pytest.fixture(autouse=True)
def _without_pictures(monkeypatch, request):
    if "pictures" not in request.node.name:
        monkeypatch.setattr(report, "render", lambda *_, **__: None)


@pytest.fixture
def write_study(tmp_path, examples):
    (tmp_path / "town.json").write_bytes((examples / "town.json").read_bytes())

    def write(text=STUDY, runs=3, generations=4):
        (tmp_path / "study.toml").write_text(
            text.replace("{runs}", str(runs)).replace("{generations}", str(generations))
        )
        return tmp_path / "study.toml"

    return write


def untimed(result):
    return [{key: value for key, value in row.items() if key != "seconds"} for row in result.runs]


def line_problem(before=None):
    """Made inside a function, so that workers get it by value."""

    def line(X):
        if before:
            before(X)
        return np.column_stack((X[:, 0], 1 - X[:, 0] + X[:, 1]))

    return nc.Problem(line, nc.Real(0, 1, size=2), objectives=2)


def small_study(problem, runs=3, sizes=(4, 6)):
    algorithms = [{"name": f"of {size}", "pop_size": size} for size in sizes]
    return {
        "runs": runs,
        "generations": 3,
        "instances": {"problem": problem},
        "algorithms": algorithms,
    }


def test_indicators_share_one_scale_and_match_single_runs(write_study, tmp_path):
    result = nc.run_study(write_study(), tmp_path / "out")
    instance, fronts = nc.read(tmp_path / "town.json"), []
    for row in result.runs:
        kind = nc.NSGA2 if row["algorithm"] == "plain" else nc.NRGA
        alone = nc.optimize(
            instance,
            kind(pop_size=12, crowding="classic"),
            preset="paper",
            generations=4,
            seed=row["seed"],
        )
        fronts.append(alone.F[alone.feasible] * [1, -1])
    every = np.concatenate(fronts)
    scaled = [(F - every.min(axis=0)) / np.ptp(every, axis=0) for F in fronts]
    assert [row["hypervolume"] for row in result.runs] == pytest.approx(
        [nc.analysis.hypervolume(F, 1.1) for F in scaled]
    )
    assert [row["best_separation"] for row in result.runs] == pytest.approx(
        [-F[:, 1].min() for F in fronts]
    )
    with (tmp_path / "out" / "runs.csv").open() as file:
        assert [float(row["igd_plus"]) for row in csv.DictReader(file)] == [
            row["igd_plus"] for row in result.runs
        ]
    assert instance.check(tmp_path / "out" / "plans" / "1.xlsx").ok


def test_only_unchanged_runs_are_reused(write_study, tmp_path):
    out = tmp_path / "out"
    first = nc.run_study(write_study(), out)
    again = nc.run_study(
        write_study(
            STUDY.replace('"plain"', '"renamed"').replace("pop_size = 12", 'Pop-Size = "12"'),
            runs=4,
        ),
        out,
    )
    assert (first.reused, again.reused) == (0, 6)
    assert again.runs[0]["seconds"] == first.runs[0]["seconds"]
    assert nc.run_study(write_study(STUDY + "mutation_rate = 0.1"), out).reused == 3
    assert nc.run_study(write_study(generations=3), out).reused == 0
    assert nc.run_study(write_study("seed = 2" + STUDY), out).reused == 0
    for path in (out / "runs").iterdir():
        path.write_bytes(
            path.read_bytes()[: -40 if path.stem.endswith(str(first.runs[0]["seed"])) else None]
        )
    mended = nc.run_study(write_study(), out)
    assert mended.reused == 4 and untimed(mended) == untimed(first)
    town = json.loads((tmp_path / "town.json").read_text())
    (tmp_path / "town.json").write_text(json.dumps(town | {"cost_per_time": 9}))
    assert nc.run_study(write_study(), out).reused == 0
    with pytest.raises(nc.InputError, match="holds the study 'study'"):
        nc.run_study(write_study('name = "other"' + STUDY), out)


def test_a_changed_function_of_one_name_is_not_reused(tmp_path):
    nc.run_study(small_study(line_problem()), tmp_path)
    assert nc.run_study(small_study(line_problem()), tmp_path).reused == 6
    assert (
        nc.run_study(small_study(line_problem(lambda X: np.square(X, out=X))), tmp_path).reused == 0
    )


def test_a_killed_study_goes_on_where_it_was(write_study, tmp_path):
    path, out = write_study(runs=12, generations=60), tmp_path / "out"
    command = [sys.executable, "-m", "nsga_core.cli", "study", path, "--out", out, "--jobs", "1"]
    with subprocess.Popen(command) as process:
        while len(list(out.glob("runs/*.run"))) < 2 and process.poll() is None:
            time.sleep(0.002)
        process.kill()
    kept = {file: file.stat().st_mtime_ns for file in out.glob("runs/*.run")}
    resumed = nc.run_study(path, out)
    assert resumed.reused == len(kept) >= 2
    assert kept == {file: file.stat().st_mtime_ns for file in kept}
    assert untimed(resumed) == untimed(nc.run_study(path, tmp_path / "unbroken"))


def test_failures_and_dead_workers_sink_nothing_else(tmp_path):
    def trouble(X):
        if len(X) == 5:
            raise ZeroDivisionError("no luck")
        if len(X) == 7:
            os._exit(1)

    result = nc.run_study(small_study(line_problem(trouble), 1, (4, 5, 7, 6)), tmp_path, n_jobs=2)
    assert [row["algorithm"] for row in result.runs] == ["of 4", "of 6"]
    assert ["no luck" in row["error"] for row in result.failures] == [True, False]
    assert "worker was lost" in result.failures[1]["error"]
    assert "no luck" in (tmp_path / "report.html").read_text()
    assert untimed(result) == untimed(
        nc.run_study(small_study(line_problem(), 1), tmp_path / "calm")
    )


def test_a_dask_cluster_gives_the_local_results_though_a_worker_is_killed(tmp_path):
    from distributed import LocalCluster

    parent, fuse = os.getpid(), str(tmp_path / "killed")

    def die_once(X):
        if os.getpid() != parent and len(X) == 6:
            try:
                os.close(os.open(fuse, os.O_CREAT | os.O_EXCL))
            except FileExistsError:
                return
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))

    study = small_study(line_problem(die_once), runs=5)
    study["instances"] = [
        study["instances"],
        {"model": "waste-routing", "paper": 3, "preset": "paper"},
    ]
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(
        n_workers=2, threads_per_worker=1, local_directory=tmp_path, **options
    ) as cluster:
        remote = nc.run_study(study, tmp_path / "remote", scheduler=cluster.scheduler_address)
    assert Path(fuse).exists() and not remote.failures
    assert untimed(remote) == untimed(nc.run_study(study, tmp_path / "local"))


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, text):
        self.text += text


def test_names_stay_text_in_every_output_and_its_pictures(tmp_path, examples):
    name = r"=<script>a</script> | [x](y) *b* $\frac$ & 5% _c_"
    town = json.loads((examples / "town.json").read_text())
    for depot in town["depots"]:
        depot["name"] += name
    instance = {"name": name, "problem": nc.models.from_dict(town)}
    methods = [
        {"name": name, "preset": "paper"},
        {"name": "_other", "preset": "paper", "pop_size": 9},
    ]
    nc.run_study(
        {"name": name, "runs": 2, "generations": 5, "instances": instance, "algorithms": methods},
        tmp_path,
    )
    page = Page((tmp_path / "report.html").read_text())
    assert "script" not in page.tags and page.text.count(name) > 10
    assert all(link.startswith(("#", "data:image/png")) for link in page.links)
    assert sum(link.startswith("data:") for link in page.links) == 4
    page = Page(MarkdownIt().enable("table").render((tmp_path / "tables.md").read_text()))
    assert name in page.text and not page.tags & {"script", "a", "em"}
    latex = (tmp_path / "tables.tex").read_text()
    assert r"\$\textbackslash{}frac\$ \& 5\% \_c\_" in latex and r"\frac" not in latex
    with (tmp_path / "summary.csv").open() as file:
        assert next(csv.DictReader(file))["instance"] == f"'{name}"
    assert json.loads((tmp_path / output.STUDY_FILE).read_text())["name"] == name


def test_the_better_algorithm_is_named_and_ranked_first(tmp_path):
    study = small_study(line_problem(), 8, (2, 40)) | {"tests": ["mann-whitney", "paired-t"]}
    study |= {"ranking": {"method": "saw", "criteria": ["hypervolume", "igd_plus"]}}
    result = nc.run_study(study | {"decision": {"limits": ["f1 at least 0.5"]}}, tmp_path)
    verdicts = {
        row["better"] for row in result.tests if row["indicator"] in ("hypervolume", "igd_plus")
    }
    assert verdicts == {"of 40"} == {result.ranking[0]["algorithm"]}
    assert (
        json.loads((tmp_path / "study.json").read_text())["instances"][0]["recommended"]["f1"]
        >= 0.5
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("pop_size", "pop_sise", "unknown key 'pop_sise' .did you mean 'pop_size'"),
        ("pop_size = 12", "pop_size = 1,5", "line 5.*decimal point"),
        ("pop_size = 12", "pop_size = 0", "instance 1: algorithm 'plain': pop_size must be"),
        ("pop_size = 12", "epsilon = 0.1", "epsilon is no option of NSGA2"),
        ("pop_size = 12", "format_version = 2", "format_version 2 is newer"),
        ("pop_size = 12", "indicators = ['hv']", "unknown indicator 'hv'"),
        ("pop_size = 12", "decision = { limits = ['jobs <= 3'] }", "unknown objective 'jobs'"),
        ("{runs}", "10000000000", "runs must be between"),
        ("town.json", "village.json", "instance 1: .*village.json: cannot be read"),
        ('algorithm = "NRGA"', 'name = "plain"', "two algorithms are called 'plain'"),
    ],
)
def test_a_faulty_study_is_refused_before_any_run(write_study, tmp_path, old, new, message):
    with pytest.raises(nc.InputError, match=f"study.toml: .*{message}"):
        nc.run_study(write_study(STUDY.replace(old, new)), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_files_that_no_study_wrote_are_kept(write_study, tmp_path):
    (tmp_path / "ranking.csv").write_text("mine")
    with pytest.raises(nc.InputError, match=r"ranking\.csv is no part of a study"):
        nc.run_study(write_study(), tmp_path)


def test_a_changed_outside_model_is_not_reused_and_a_dead_solver_has_failed(tmp_path, monkeypatch):
    study = {"runs": 1, "generations": 1, "instances": {"problem": knapsack(0)}}
    nc.run_study(study, tmp_path)
    evaluate = Knapsack.evaluate
    monkeypatch.setattr(Knapsack, "evaluate", lambda self, X: evaluate(self, 1 - X))
    monkeypatch.setattr("nsga_core.exact.solve.run_apart", lambda *_: "error")
    result = nc.run_study(study | {"algorithms": [{}, {"algorithm": "exact"}]}, tmp_path)
    assert result.reused == 0 and "ended early" in result.failures[0]["error"]


def test_a_mean_of_a_few_lucky_runs_wins_nothing():
    samples = {"x": {"cost": {"lucky": np.array([1, np.nan]), "steady": np.array([2.0, 2.0])}}}
    ranked = comparisons.ranking(samples, Decision(), ["cost"], "algorithms", {"cost": False})
    assert [row["algorithm"] for row in ranked] == ["steady"]
    assert [row["missing"] for row in comparisons.summary(samples)] == [1, 0]


def test_one_name_cannot_have_two_senses(tmp_path):
    problems = [nc.Problem(np.abs, nc.Real(0, 1), objectives={"a": s}) for s in ("min", "max")]
    instances = [{"name": str(n), "problem": each} for n, each in enumerate(problems)]
    with pytest.raises(nc.InputError, match="minimised in one instance and maximised"):
        nc.run_study({"instances": instances, "algorithm": "NSGA-II"}, tmp_path)


def test_a_newer_run_file_is_refused_and_not_replaced(tmp_path):
    (tmp_path / "a.run").write_text('{"format_version": 2}\n')
    with pytest.raises(nc.InputError, match="format_version 2 is newer"):
        StoredRun.load(tmp_path / "a.run")


def test_the_l9_array_is_orthogonal_and_the_ratio_is_taguchis():
    for a in range(4):
        for b in range(a):
            assert len({tuple(pair) for pair in tuning.L9[:, [a, b]]}) == 9
    assert tuning.signal_to_noise(np.array([1, 0.5])) == pytest.approx(-10 * np.log10(2.5))


def test_tuned_settings_suit_solve_and_study(write_study, run_cli, tmp_path):
    town, out = tmp_path / "town.json", tmp_path / "tuned"
    factors = ["--factor", "pop_size=2,4,80", "--factor", "selection=tournament,roulette,random"]
    fixed = ["--preset", "paper", "--generations", 6, "--runs", 2, "--jobs", 1]
    assert run_cli("tune", town, *factors, *fixed, "--out", out)[0] == 0
    assert (out / "main-effects.png").read_bytes().startswith(b"\x89PNG")
    status = run_cli(
        "solve",
        town,
        "--settings",
        out / "settings.toml",
        "--generations",
        9,
        "--out",
        tmp_path / "s",
    )[0]
    settings = json.loads((tmp_path / "s" / "run.json").read_text())["settings"]
    assert (status, settings["preset"], settings["pop_size"], settings["generations"]) == (
        0,
        "paper",
        80,
        9,
    )
    result = nc.run_study(
        write_study(STUDY + 'settings = "tuned/settings.toml"', runs=1), tmp_path / "out"
    )
    assert result.runs[1]["evaluations"] > 5 * result.runs[0]["evaluations"]


def test_distinct_entries_never_share_runs(tmp_path):
    def at_least(least):  # no sampled point violates either, and both look alike there
        return nc.Problem(
            lambda X: (X, least - X.sum(axis=1)), nc.Real(0, 1, size=2), objectives=2, constraints=1
        )

    def rare(price):  # these differ only in a corner
        return nc.Problem(
            lambda X: X + price * (X.sum(axis=1, keepdims=True) < 0.05),
            nc.Real(0, 1, size=2),
            objectives=2,
        )

    problems = [at_least(0), at_least(0.1), rare(0), rare(1)]
    steps = [lambda X, rng, s=s: (X + rng.normal(0, s, X.shape)).clip(0, 1) for s in (0.01, 0.1)]
    study = {"runs": 1, "generations": 1, "instances": [{"problem": each} for each in problems]}
    methods = [{"name": str(n), "algorithm": nc.NSGA2(mutation=f)} for n, f in enumerate(steps)]
    nc.run_study(study | {"algorithms": methods}, tmp_path)
    assert len(list(tmp_path.glob("runs/*.run"))) == 8


def test_runs_are_not_reused_unless_the_problem_is_seen_to_be_unchanged(tmp_path):
    def reused(function, **options):
        problem = nc.Problem(function, nc.Real(0, 1, size=2), objectives=2, **options)
        return nc.run_study(small_study(problem, 1, (4,)), tmp_path / "out").reused

    def from_a_file(X):
        assert np.allclose(X.sum(axis=1), 1)
        return X * float((tmp_path / "price").read_text())

    def shares(X):
        return X / X.sum(axis=1, keepdims=True)

    counts = []
    for price in ("1", "1", "100"):
        (tmp_path / "price").write_text(price)
        counts.append(reused(from_a_file, repair=shares))
    assert counts == [0, 1, 0]
    opaque = (number for number in range(3))
    assert [reused(lambda X: opaque and X) for _ in range(2)] == [0, 0]
    assert "never reused" in (tmp_path / "out" / "report.html").read_text()


def test_a_functions_variables_are_written_and_a_pymoo_problem_has_its_name(tmp_path):
    from pymoo.problems import get_problem

    result = nc.run_study(small_study(problem := get_problem("bnh"), 2), tmp_path)
    assert result.runs[0]["instance"] == "BNH"
    with (tmp_path / "fronts" / "1.csv").open() as file:
        header, *rows = csv.reader(file)
    assert header == ["algorithm", "run", "f1", "f2", "x[0]", "x[1]"]
    table = np.array([row[2:] for row in rows], float)
    assert np.array_equal(problem.evaluate(table[:, 2:])[0], table[:, :2])


def test_a_cluster_of_one_worker_makes_the_runs_and_a_silent_port_is_refused(tmp_path, monkeypatch):
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        local_directory=tmp_path,
        **options,
    ) as cluster:
        nc.run_study(
            small_study(line_problem()), tmp_path / "a", scheduler=cluster.scheduler_address
        )
        assert [worker.state.executed_count for worker in cluster.workers.values()] == [6]
    monkeypatch.setattr("nsga_core.processes.cluster.CONNECTING_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(nc.InputError, match="cannot reach the Dask scheduler"):
            nc.run_study(small_study(line_problem()), tmp_path / "b", scheduler=address)


def test_a_change_near_the_front_alone_is_seen_and_noise_is_no_change(tmp_path):
    def from_a_file(X):
        return np.maximum(X, float((tmp_path / "floor").read_text()))

    def reused(function):
        problem = nc.Problem(function, nc.Real(0, 1, size=2), objectives=2)
        study = {"runs": 1, "generations": 20, "instances": {"problem": problem}}
        return nc.run_study(study, tmp_path / "out").reused

    counts, rng = [], np.random.default_rng(0)
    for floor in ("0", "0", "1e-4"):
        (tmp_path / "floor").write_text(floor)
        counts.append(reused(from_a_file))
    assert counts == [0, 1, 0]
    assert [reused(lambda X: X + rng.random(X.shape)) for _ in range(2)] == [0, 1]


def test_problems_that_differ_in_a_seed_stay_apart_and_a_crash_sinks_only_its_own(tmp_path):
    def entry(name, function):
        return {"name": name, "problem": nc.Problem(function, nc.Real(0, 1, size=2), objectives=2)}

    def noisy(seed):
        rng = np.random.default_rng(seed)
        return entry(f"seed {seed}", lambda X: X + rng.random(X.shape))

    instances = [entry("crash", lambda X: os._exit(1)), noisy(1), noisy(2)]
    result = nc.run_study({"runs": 1, "generations": 0, "instances": instances}, tmp_path, n_jobs=2)
    assert [row["instance"] for row in result.failures] == ["crash"]
    assert len({row["best_f1"] for row in result.runs}) == 2
