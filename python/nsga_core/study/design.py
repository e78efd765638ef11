"""A study's file, read and checked in full before anything runs."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

from nsga_core._errors import InputError, require_choice, require_count
from nsga_core.analysis.choosing import Decision, Limit
from nsga_core.io.documents import FORMAT_VERSION, naming, require_version
from nsga_core.io.tables import match_title
from nsga_core.io.toml import list_of, section, text_of
from nsga_core.models import Instance, generate
from nsga_core.search.as_task import as_task
from nsga_core.search.seeds import spawn_seeds
from nsga_core.search.settings import KEYS, layered, read_settings
from nsga_core.search.task import Objectives
from nsga_core.study import measures
from nsga_core.study.best_known import BestKnown, BestKnownValues
from nsga_core.study.cells import Cell, Examiner
from nsga_core.study.comparisons import TESTS
from nsga_core.study.instance_files import NamedProblem, read_instances, some_of

MAX_RUNS = 1_000_000
_TOP = (
    *("format_version", "name", "seed", "runs", "objectives", "indicators", "tests"),
    *("instances", "algorithms", "decision", "ranking", "settings", "best_known"),
)
_SOURCES = ("file", "model", "problem")
_INSTANCE = (
    *("name", *_SOURCES, "paper", "sizes", "seed", "rounding"),
    *("objectives", "settings", "best_known"),
)


@dataclass(frozen=True)
class Case:
    """An instance under one name, with a cell for each algorithm."""

    name: str
    objectives: Objectives
    cells: list[Cell]
    indicators: list[str]
    #: Of the first objective.
    best_known: BestKnown | None = None

    @property
    def problem(self) -> Any:
        return self.cells[0].problem

    @property
    def has_only_gap(self) -> bool:
        """Whether one gap says all about a run's front."""
        return self.best_known is not None and len(self.objectives) == 1


@dataclass(frozen=True)
class Ranking:
    decision: Decision
    criteria: list[str]
    among: str


@dataclass(frozen=True)
class Design:
    name: str
    seed: int
    seeds: list[int]
    cases: list[Case]
    algorithms: list[str]
    tests: list[str]
    decision: Decision
    ranking: Ranking | None
    notes: list[str]


def parse(
    document: Mapping[str, Any],
    folder: Path,
    name: str,
    runs: int | None = None,
    examiner: Examiner | None = None,
) -> Design:
    """Paths count from `folder`."""
    top = section(document, [*_TOP, *KEYS])
    require_version({"format_version": FORMAT_VERSION, **top})
    seed = require_count("seed", top.get("seed", 1))
    runs = require_count("runs", top.get("runs", 10) if runs is None else runs, 1, MAX_RUNS)
    if "instances" not in top:
        raise InputError("there are no [[instances]]")
    methods = []
    for number, given in enumerate(list_of("algorithms", top.get("algorithms", {})), 1):
        with naming(f"algorithm {number}"):
            entry = _with_settings(section(given, ["name", "settings", *KEYS]), folder)
            methods.append((text_of("name", entry.get("name", _usual_name(entry))), entry))
    _require_distinct("algorithms", [method for method, _ in methods])

    shared, cases = _with_settings(top, folder), list[Case]()
    examiner = examiner or Examiner(uses_worker=False)
    notes, values = list[str](), BestKnownValues()
    for number, given in enumerate(list_of("instances", top["instances"]), 1):
        with naming(f"instance {number}"):
            entry = _with_settings(section(given, [*_INSTANCE, *KEYS]), folder)
            known = entry.get("best_known", top.get("best_known"))
            known = None if known is None else _path("best_known", known, folder)
            for named in _problems(entry, folder, seed, number, known, notes):
                case = _case(named, shared, entry, methods, examiner)
                if known:
                    value = values.find(known, named, case.objectives.names[0])
                    case = replace(case, best_known=value)
                cases.append(case)
        if len(cases) * len(methods) * runs > MAX_RUNS:
            raise InputError(f"the study has over {MAX_RUNS:,} runs")
    _require_distinct("instances", [case.name for case in cases])
    notes += _gap_notes(cases, values)

    senses = {pair for case in cases for pair in case.objectives.senses.items()}
    for objective in (name for name, sense in senses if sense == "min" and (name, "max") in senses):
        raise InputError(f"{objective!r} is minimised in one instance and maximised in another")

    tests = list_of("tests", top.get("tests", ["mann-whitney", "friedman"]))
    with naming("decision"):
        decision = _decision(
            section(top.get("decision", {}), ["method", "weights", "limits", "by_range"])
        )
        for case in cases:
            decision.given_weights(case.objectives.names)
            for limit in decision.limits:
                match_title(limit.column, case.objectives.names, "objective")
    with naming("ranking"):
        ranking = _ranking(top["ranking"], cases) if "ranking" in top else None
    return Design(
        text_of("name", top.get("name", name)),
        seed,
        spawn_seeds(seed, runs),
        cases,
        [method for method, _ in methods],
        list(dict.fromkeys(require_choice("test", test, [*TESTS, "friedman"]) for test in tests)),
        decision,
        ranking,
        notes,
    )


def _gap_notes(cases: Sequence[Case], values: BestKnownValues) -> list[str]:
    notes = [f"no gap for {some_of(names)}: {why}" for why, names in values.lacking.items()]
    known = [case for case in cases if case.best_known]
    if not known and any("gap" in case.indicators for case in cases):
        cause = notes[0] if notes else "the indicator gap needs best_known"
        raise InputError(f"no instance has a best-known value; {cause}")
    firsts = dict.fromkeys(case.objectives.names[0] for case in known if len(case.objectives) > 1)
    return notes + [
        f"gaps are for {name}, the first of several objectives; to search for it alone, set "
        f'objectives = ["{name}"]'
        for name in firsts
    ]


def _path(key: str, value: Any, folder: Path) -> Path:
    text = str(value) if isinstance(value, Path) else text_of(key, value)
    if "\x00" in text:
        raise InputError(f"{key} is no path")
    return folder / text.replace("\\", "/")


def _with_settings(entry: dict[str, Any], folder: Path) -> dict[str, Any]:
    if "settings" not in entry:
        return entry
    stored = read_settings(_path("settings", entry["settings"], folder))
    return entry | dict(layered(stored, entry).values)


def _usual_name(entry: Mapping[str, Any]) -> str:
    parts = [entry[key] for key in ("preset", "algorithm") if key in entry]
    return " ".join(p if isinstance(p, str) else type(p).__name__ for p in parts) or "default"


def _require_distinct(kind: str, names: Sequence[str]) -> None:
    for name in (name for name, count in Counter(names).items() if count > 1):
        raise InputError(f"two {kind} are called {name!r}; give each a name of its own")


def _problems(
    entry: Mapping[str, Any],
    folder: Path,
    seed: int,
    number: int,
    known: Path | None,
    notes: list[str],
) -> Iterator[NamedProblem]:
    if sum(key in entry for key in _SOURCES) != 1:
        raise InputError("give either a file or a model")
    for key in (k for k in ("paper", "sizes", "seed") if k in entry and "model" not in entry):
        raise InputError(f"{key} is for generating from a model")
    if "rounding" in entry and "file" not in entry:
        raise InputError("rounding is for reading a file")
    found: Iterable[NamedProblem]
    if "problem" in entry:
        name = getattr(entry["problem"], "name", "")
        name = name() if callable(name) else name  # as in pymoo
        found = [NamedProblem(str(name or f"problem {number}"), entry["problem"])]
    elif "file" in entry:
        paths = [_path("file", each, folder) for each in list_of("file", entry["file"])]
        rounding, ignored = entry.get("rounding"), [known.resolve()] if known else []
        found = (
            x for path in paths for x in read_instances(path, folder, rounding, ignored, notes)
        )
    else:
        model, seed = entry["model"], entry.get("seed", seed)
        if not isinstance(sizes := entry.get("sizes", {}), Mapping) or {
            "model",
            "paper",
            "seed",
        } & set(sizes):
            raise InputError("sizes must be a table of sizes, like { customers = 50 }")
        found = [
            NamedProblem(
                model if k is None else f"{model} {k}", generate(model, paper=k, seed=seed, **sizes)
            )
            for k in list_of("paper", entry.get("paper"))
        ]
    if "name" not in entry:
        return iter(found)
    name, found = text_of("name", entry["name"]), iter(found)
    if len(first := list(islice(found, 2))) == 1:
        return iter([replace(first[0], name=name)])
    return (replace(each, name=f"{name} {each.name}") for each in chain(first, found))


def _case(
    named: NamedProblem,
    shared: Mapping[str, Any],
    entry: Mapping[str, Any],
    methods: Sequence[tuple[str, Mapping[str, Any]]],
    examiner: Examiner,
) -> Case:
    problem, names = named.problem, entry.get("objectives", shared.get("objectives"))
    if not isinstance(names, str | None):
        names = list_of("objectives", names)
    # All algorithms must solve one problem, though presets may differ in their defaults.
    task = as_task(problem, names, layered(shared, entry, methods[0][1]).preset)
    objectives = task.objectives
    evidence = examiner.evidence(problem, task)
    chosen = objectives.names if isinstance(problem, Instance) else None
    cells = []
    for method, own in methods:
        with naming(f"algorithm {method!r}"):
            cell = Cell.checked(problem, chosen, layered(shared, entry, own), evidence)
        cells.append(replace(cell, source=named.file or problem))
    has_gap = entry.get("best_known", shared.get("best_known")) is not None
    usual = measures.USUAL_WITH_BEST_KNOWN if has_gap else measures.USUAL
    wanted = ["gap"] * has_gap + list_of("indicators", shared.get("indicators", usual))
    return Case(named.name, objectives, cells, measures.columns(wanted, objectives))


def _decision(entry: Mapping[str, Any]) -> Decision:
    limits = list_of("limits", entry["limits"]) if entry.get("limits") else []
    if not isinstance(by_range := entry.get("by_range", False), bool):
        raise InputError("by_range must be true or false")
    return Decision(
        str(entry.get("method", "topsis")).strip().lower(),
        weights.strip().lower()
        if isinstance(weights := entry.get("weights", "equal"), str)
        else weights,
        [Limit.parse(text_of("a limit", limit)) for limit in limits],
        by_range,
    )


def _ranking(given: Any, cases: Sequence[Case]) -> Ranking:
    entry = section(given, ["method", "weights", "by_range", "criteria", "among"])
    common = [name for name in cases[0].indicators if all(name in c.indicators for c in cases)]
    listed = list_of("criteria", entry.get("criteria", common))
    criteria = [match_title(str(name), common, "indicator") for name in listed]
    _require_distinct("criteria", criteria)
    decision = _decision(entry)
    decision.given_weights(criteria)
    among = require_choice("among", entry.get("among", "algorithms"), ("algorithms", "instances"))
    return Ranking(decision, criteria, among)
