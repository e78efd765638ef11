"""The files that a finished study leaves beside its runs."""

from pathlib import Path

import numpy as np

from nsga_core._errors import InputError
from nsga_core.io.atomic import write_files
from nsga_core.io.documents import to_json
from nsga_core.io.sheets import Cell, to_csv
from nsga_core.io.tables import grid
from nsga_core.io.text import parse_json, read_text
from nsga_core.io.workbooks import to_workbook
from nsga_core.search.points import distinct, to_cells
from nsga_core.study import layout
from nsga_core.study.assessment import Assessment
from nsga_core.study.cells import own_version
from nsga_core.study.report import to_html
from nsga_core.study.result import StudyResult

STUDY_FILE = "study.json"
_TABLES = ("runs", "summary", "tests", "ranking", "failures")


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
    """Files go by an instance's number, since its name could be any text."""
    design, tables = result._design, layout.all_tables(result)
    texts = {
        "report.html": to_html(result),
        "tables.md": layout.to_markdown(design.name, tables),
        "tables.tex": layout.to_latex(tables),
    }
    files = {name: text.encode(errors="replace") for name, text in texts.items()}
    files |= {f"{n}.csv": to_csv(grid(rows)) for n in _TABLES if (rows := getattr(result, n))}
    instances = []
    for number, found in enumerate(result._assessments, 1):
        case, choice = found.case, found.recommendation
        files[f"fronts/{number}.csv"] = to_csv(_front_rows(found))
        if choice and choice.plan:
            files[f"plans/{number}.json"] = choice.plan._to_json()
            files[f"plans/{number}.xlsx"] = to_workbook(case.problem._plan_book(choice.plan))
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
    about |= {"version": own_version(), "notes": result._notes, "instances": instances}
    files[STUDY_FILE] = to_json(about | {"files": sorted(files)})
    write_files(folder, files.items(), _earlier_files(folder))


def _earlier_files(folder: Path) -> list[str]:
    """Those that an earlier study.json lists, or in the first format implies."""
    try:
        stored = parse_json(read_text(folder / STUDY_FILE))
        numbers = range(1, len(stored["instances"]) + 1)
    except (InputError, LookupError, TypeError):
        return []
    names = [f"{name}.csv" for name in _TABLES] + [f"fronts/{number}.csv" for number in numbers]
    names += [f"plans/{number}.{ending}" for number in numbers for ending in ("json", "xlsx")]
    listed = stored.get("files")
    return [name for name in names if not isinstance(listed, list) or name in listed]
