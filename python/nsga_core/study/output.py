"""The files that a finished study leaves beside its runs."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from nsga_core._errors import InputError
from nsga_core.io.atomic import write_files
from nsga_core.io.books import grid
from nsga_core.io.documents import to_json
from nsga_core.io.sheets import Cell, to_csv
from nsga_core.io.text import parse_json, read_text
from nsga_core.search.points import distinct, to_cells
from nsga_core.study import layout
from nsga_core.study.assessment import Assessment
from nsga_core.study.cells import own_version
from nsga_core.study.gaps import best_plan_stem
from nsga_core.study.report import to_html
from nsga_core.study.result import StudyResult

STUDY_FILE = "study.json"
_TABLES = ("runs", "summary", "tests", "ranking", "failures", "gaps")
_ADDED_FILES = re.compile(r"gaps\.csv|plans/\d+-best-\d+\.\w+")


def _front_rows(found: Assessment) -> list[list[Cell]]:
    objectives = found.case.objectives
    rows: list[list[Cell]] = []
    for name, front in found.fronts.items():
        own = [("algorithm", np.full(len(front), name, object)), ("run", front.genomes[:, 1] + 1)]
        own += zip(objectives.names, (front.F * objectives.signs).T, strict=True)
        variables = found.variables.get(name, [])
        # Only a variable's title may change to keep them distinct.
        titles, values = zip(*own, *distinct(variables + own)[: len(variables)], strict=True)
        rows = rows or [list(titles)]
        rows += map(list, zip(*map(to_cells, values), strict=True))
    return rows


def own_files(folder: Path) -> list[Path]:
    """What a study may write over or remove."""
    names = [*(f"{name}.csv" for name in _TABLES), "report.html", "tables.md", "tables.tex"]
    return [folder / name for name in (*names, "fronts", "plans")]


def write_output(result: StudyResult, folder: Path) -> None:
    def files() -> Iterator[tuple[str, bytes]]:
        names = []
        for name, content in _files(result):
            names.append(name)
            yield name, content
        yield STUDY_FILE, to_json(_about(result) | {"files": sorted(names)})

    write_files(folder, files(), _earlier_files(folder))


def _files(result: StudyResult) -> Iterator[tuple[str, bytes]]:
    """Files go by an instance's number, since its name could be any text."""
    design, tables = result._design, layout.all_tables(result)
    texts = {
        "report.html": to_html(result),
        "tables.md": layout.to_markdown(design.name, tables),
        "tables.tex": layout.to_latex(tables),
    }
    yield from ((name, text.encode(errors="replace")) for name, text in texts.items())
    yield from ((f"{n}.csv", to_csv(grid(rows))) for n in _TABLES if (rows := getattr(result, n)))
    for number, found in enumerate(result._assessments, 1):
        case, choice = found.case, found.recommendation
        yield f"fronts/{number}.csv", to_csv(_front_rows(found))
        if choice and choice.plan:
            yield f"plans/{number}.json", (plan := choice.plan())._to_json()
            yield f"plans/{number}.xlsx", case.problem._plan_workbook(plan)
        for place, algorithm in enumerate(design.algorithms, 1):
            if (best := found.best.get(algorithm)) and best.plan:
                stem, plan = best_plan_stem(number, place), best.plan()
                yield f"{stem}.json", plan._to_json()
                if public := case.problem._public_plan(plan):
                    yield stem + public[1], public[0].encode()


def _about(result: StudyResult) -> dict[str, Any]:
    design, instances = result._design, []
    for found in result._assessments:
        case, choice = found.case, found.recommendation
        cells = dict(zip(design.algorithms, case.cells, strict=True))
        instances.append(
            {
                "name": case.name,
                "objectives": case.objectives.senses,
                "ideal": None if found.ideal is None else found.ideal.tolist(),
                "nadir": None if found.nadir is None else found.nadir.tolist(),
                "recommended": choice and choice.objectives,
                "settings": {name: cell.description for name, cell in cells.items()},
                "keys": {name: cell.key for name, cell in cells.items()},
            }
        )
    about = {"name": design.name, "seed": design.seed, "runs": len(design.seeds)}
    return about | {"version": own_version(), "notes": result._notes, "instances": instances}


def _earlier_files(folder: Path) -> list[str]:
    """Those that an earlier study.json lists, or in the first format implies."""
    try:
        stored = parse_json(read_text(folder / STUDY_FILE))
        numbers = range(1, len(stored["instances"]) + 1)
    except (InputError, LookupError, TypeError):
        return []
    names = [f"{name}.csv" for name in _TABLES] + [f"fronts/{number}.csv" for number in numbers]
    names += [f"plans/{number}.{ending}" for number in numbers for ending in ("json", "xlsx")]
    if not isinstance(listed := stored.get("files"), list):
        return [name for name in names if not _ADDED_FILES.fullmatch(name)]
    own = set(names)
    return [name for name in map(str, listed) if name in own or _ADDED_FILES.fullmatch(name)]
