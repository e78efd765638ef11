"""The report: one HTML page that holds its pictures, runs no script and fetches nothing."""

from base64 import b64encode
from collections.abc import Callable
from importlib.resources import files
from typing import Any

import numpy as np

from nsga_core.analysis.plots import draw_fronts, render
from nsga_core.study import figures, layout
from nsga_core.study.assessment import Assessment
from nsga_core.study.cells import own_version
from nsga_core.study.comparisons import ALL_INSTANCES
from nsga_core.study.measures import REFERENCE_POINT
from nsga_core.study.result import StudyResult

_MOST_PLAN_ROWS = 60
#: With plots of more instances, the page would be too large for a browser.
_MOST_SECTIONS = 100


def _image(draw: Callable[[Any], None], width: float, height: float) -> str | None:
    content = render("", draw, size=(width, height))
    return (content and f"data:image/png;base64,{b64encode(content).decode()}") or None


def _section(result: StudyResult, found: Assessment, number: int) -> dict[str, Any]:
    case, choice, objectives = found.case, found.recommendation, found.case.objectives
    methods = zip(result._algorithms, case.cells, strict=True)
    settings = [{"algorithm": name, "settings": cell.description} for name, cell in methods]
    part: dict[str, Any] = {
        "number": number,
        "found": found,
        "tables": [layout.plain("Settings", settings), *layout.tests_table(result, case.name)],
    }
    if found.ideal is None or found.nadir is None:
        return part
    ranges = zip(objectives.senses.items(), found.ideal, found.nadir, strict=True)
    rows = [{"objective": n, "sense": s, "ideal": a, "nadir": b} for (n, s), a, b in ranges]
    part["tables"].insert(1, layout.plain("Normalisation", rows))
    fronts = {name: front.F * objectives.signs for name, front in found.fronts.items()}
    picked = np.array(list(choice.objectives.values())) if choice else None
    part["fronts"] = not case.has_only_gap and _image(
        lambda figure: draw_fronts(figure, fronts, objectives.names, objectives.maximize, picked),
        6 if len(objectives) < 3 else 11,
        4.2,
    )
    measure = "gap in %" if case.has_only_gap else "hypervolume"
    part["convergence"] = _image(
        lambda figure: figures.draw_convergence(figure, found.convergence, measure), 6, 4.2
    )
    height = 0.5 + 2.1 * -(-len(found.samples) // figures.BOXES_IN_A_ROW)
    part["boxes"] = _image(lambda figure: figures.draw_boxes(figure, found.samples), 11, height)
    if choice and choice.plan:
        part["check"] = case.problem.check(plan := choice.plan())
        part["picture"] = _image(lambda figure: case.problem.draw(plan, figure), 7.5, 5.6)
        part["plan"] = []
        for name, (header, *body) in list(case.problem._plan_book(plan).items())[1:]:
            shown = [dict(zip(header, row, strict=True)) for row in body[:_MOST_PLAN_ROWS]]
            cut = f"The first {len(shown)} of {len(body)} rows." if len(shown) < len(body) else ""
            part["plan"] += [layout.plain(name, shown, cut)] if shown else []
    return part


def _timings(result: StudyResult) -> list[layout.Display]:
    rows = []
    for name in result._algorithms:
        if own := [row for row in result.runs if row["algorithm"] == name]:
            seconds = [row["seconds"] for row in own]
            rows.append(
                {
                    "algorithm": name,
                    "runs": len(own),
                    "feasible": sum(row["feasible"] for row in own),
                    "median seconds": float(np.median(seconds)),
                    "longest": max(seconds),
                    "total": sum(seconds),
                    "evaluations a second": sum(r["evaluations"] for r in own)
                    / (sum(seconds) or 1),
                }
            )
    return [layout.plain("Timings", rows)] if rows else []


def to_html(result: StudyResult) -> str:
    from jinja2 import Environment, StrictUndefined

    pages = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    pages.filters["shown"] = layout.shown
    source = files(__package__).joinpath("report.html").read_text(encoding="utf-8")
    overall = layout.tests_table(result, ALL_INSTANCES) + _timings(result)
    return pages.from_string(source).render(
        design=result._design,
        result=result,
        version=own_version(),
        reference_point=REFERENCE_POINT,
        failures=layout.plain("Failed runs", result.failures[:200]),
        gaps=layout.gap_tables(result),
        indicators=layout.indicator_tables(result),
        overall=overall + ([layout.plain("Ranking", result.ranking)] if result.ranking else []),
        sections=[
            _section(result, each, n)
            for n, each in enumerate(result._assessments[:_MOST_SECTIONS], 1)
        ],
    )
