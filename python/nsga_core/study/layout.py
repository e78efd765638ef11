"""A study's tables as they are read: rounded, and in Markdown or LaTeX with all names as text."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from nsga_core._errors import counted
from nsga_core.study.comparisons import ALL_INSTANCES, LEVEL, Rows
from nsga_core.study.result import StudyResult

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "\N{PLUS-MINUS SIGN}": r"$\pm$",
    # After a row's end, these would be taken as an argument of the line break.
    **{sign: f"{{{sign}}}" for sign in "[]*"},
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
}
_UNITS = {"gap": " in %", "peak_memory": " in MiB"}


@dataclass
class Display:
    title: str
    header: list[str]
    rows: list[list[str]]
    #: The columns that hold numbers.
    numeric: set[int]
    #: (row, column) of the cells to stress.
    bold: set[tuple[int, int]] = field(default_factory=set)
    remark: str = ""


def shown(value: Any) -> str:
    if isinstance(value, str) or value is None:
        return value or ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if math.isfinite(value) and 1000 <= abs(value) < 1e15:
        return f"{value:,.{0 if abs(value) >= 1e5 or value % 1 == 0 else 1}f}"
    return f"{value:.4g}"


def plain(title: str, rows: Rows, remark: str = "") -> Display:
    header = list(dict.fromkeys(key for row in rows for key in row))
    numeric = {
        c for c, key in enumerate(header) if any(not isinstance(r.get(key, ""), str) for r in rows)
    }
    cells = [
        [str(x) if key == "seed" else shown(x) for key in header for x in [row.get(key)]]
        for row in rows
    ]
    return Display(title, header, cells, numeric, remark=remark)


def indicator_tables(result: StudyResult) -> list[Display]:
    """For each indicator, instances by algorithms."""
    algorithms, tables = result._algorithms, []
    grouped: dict[str, dict[str, Rows]] = defaultdict(lambda: defaultdict(list))
    for row in result.summary:
        grouped[row["indicator"]][row["instance"]].append(row)
    for indicator, instances in grouped.items():
        up = result._maximised[indicator]
        title = f"{indicator}{_UNITS.get(indicator, '')} ({'higher' if up else 'lower'} is better)"
        table = Display(title, ["instance", *algorithms], [], set(range(1, len(algorithms) + 1)))
        for number, (instance, cells) in enumerate(instances.items()):
            table.rows.append([instance, *map(_mean_and_deviation, cells)])
            means = [cell["mean"] for cell in cells if not cell["missing"]]
            if means and len(cells) > 1:
                best = max(means) if up else min(means)
                table.bold |= {
                    (number, c)
                    for c, cell in enumerate(cells, 1)
                    if cell["mean"] == best and not cell["missing"]
                }
        tables.append(table)
    return tables


def _mean_and_deviation(cell: dict[str, Any]) -> str:
    text = shown(cell["mean"]) or "none"
    if cell["sd"] is not None:
        text += f" \N{PLUS-MINUS SIGN} {shown(float(format(cell['sd'], '.2g')))}"
    if cell["missing"] and cell["runs"]:
        text += f" ({cell['runs']} of {cell['runs'] + cell['missing']} runs)"
    return text


def gap_tables(result: StudyResult) -> list[Display]:
    """The means over the set, and then each instance. Empty without best-known values."""
    if not result.gaps:
        return []
    count = len(result._algorithms)
    each, overall = result.gaps[:-count], result.gaps[-count:]
    figures = ["best gap %", "mean gap %", "runs", "seconds", "peak MiB"]
    objectives = " or ".join(dict.fromkeys(row["objective"] for row in each))
    means = Display(
        f"Mean gaps in {objectives} over {counted(len(each) // count, 'instances')}",
        ["algorithm", *figures],
        [[row["algorithm"], *_gap_cells(row)] for row in overall],
        set(range(1, 6)),
    )
    instances = Display(
        "Gaps on each instance",
        ["instance", "algorithm", "best known", "best found", *figures],
        [
            [row["instance"], row["algorithm"]]
            + ["none" if row[key] is None else f"{row[key]:,.9g}" for key in ("best_known", "best")]
            + _gap_cells(row)
            for row in each
        ],
        set(range(2, 9)),
    )
    for table, rows in ((means, overall), (instances, each)):
        for start in range(0, len(rows), count) if count > 1 else ():
            complete = [r for r in range(start, start + count) if not rows[r]["missing"]]
            least = min((rows[r]["mean_gap"] for r in complete), default=None)
            column = table.header.index("mean gap %")
            table.bold |= {(r, column) for r in complete if rows[r]["mean_gap"] == least}
    return [means, instances]


def _gap_cells(row: dict[str, Any]) -> list[str]:
    gaps = ["none" if row[key] is None else f"{row[key]:.3f}" for key in ("best_gap", "mean_gap")]
    runs = f"{row['runs']}" + (f" of {row['runs'] + row['missing']}" if row["missing"] else "")
    seconds = "" if row["seconds"] is None else f"{row['seconds']:,.2f}"
    memory = "" if row["peak_memory"] is None else f"{row['peak_memory']:,.0f}"
    return [*gaps, runs, seconds, memory]


def tests_table(result: StudyResult, instance: str) -> list[Display]:
    rows = [dict(list(row.items())[1:]) for row in result.tests if row["instance"] == instance]
    scope = "the instances' means" if instance == ALL_INSTANCES else f"the runs on {instance}"
    remark = f"An algorithm is named as better where Holm's corrected p is below {LEVEL}."
    table = plain(f"Tests on {scope}", rows, remark)
    table.bold = {
        (n, table.header.index("p_holm")) for n, r in enumerate(rows) if r["p_holm"] < LEVEL
    }
    return [table] if rows else []


def all_tables(result: StudyResult) -> list[Display]:
    scopes = dict.fromkeys(row["instance"] for row in result.tests)
    tables = gap_tables(result) + indicator_tables(result)
    tables += [t for scope in scopes for t in tests_table(result, scope)]
    extras = (("Ranking", result.ranking), ("Failed runs", result.failures))
    return tables + [plain(title, rows) for title, rows in extras if rows]


def _one_line(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def to_markdown(title: str, tables: Sequence[Display]) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"[\\`*_\[\]<>|#&~$!@:]|(?<=www)\.", r"\\\g<0>", _one_line(text)).strip()

    parts = [f"# {escaped(title)}"]
    for table in tables:
        rule = ["---:" if c in table.numeric else "---" for c in range(len(table.header))]
        body = [
            [f"**{escaped(x)}**" if (r, c) in table.bold else escaped(x) for c, x in enumerate(row)]
            for r, row in enumerate(table.rows)
        ]
        lines = (f"| {' | '.join(row)} |" for row in [map(escaped, table.header), rule, *body])
        parts += [f"## {escaped(table.title)}", *filter(None, [table.remark]), "\n".join(lines)]
    return "\n\n".join(parts) + "\n"


def to_latex(tables: Sequence[Display]) -> str:
    def escaped(text: str) -> str:
        return re.sub("-(?=-)", "-{}", "".join(_LATEX.get(c, c) for c in _one_line(text)))

    lines = [r"% Needs \usepackage[T1]{fontenc} and \usepackage{booktabs,longtable}."]
    for table in tables:
        columns = "".join("r" if c in table.numeric else "l" for c in range(len(table.header)))
        lines += [rf"\begin{{longtable}}{{{columns}}}", rf"\caption{{{escaped(table.title)}}} \\"]
        lines += [r"\toprule", " & ".join(map(escaped, table.header)) + r" \\ \midrule"]
        for r, row in enumerate(table.rows):
            cells = [
                rf"\textbf{{{x}}}" if (r, c) in table.bold else x
                for c, x in enumerate(map(escaped, row))
            ]
            lines.append("{}" + " & ".join(cells) + r" \\")
        lines += [r"\bottomrule", r"\end{longtable}", ""]
    return "\n".join(lines)
