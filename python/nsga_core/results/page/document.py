"""The page as one file."""

import html
import json
import re
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from nsga_core._errors import InputError, require_installed
from nsga_core._typing import PathLike
from nsga_core.io.atomic import write_bytes
from nsga_core.models import Instance
from nsga_core.results.page.content import page_content
from nsga_core.results.point_table import Names, PointTable
from nsga_core.results.source_of_plans import plans_of

_HERE = Path(__file__).parent
_SCRIPTS = ("common", "decision", "front", "diagram", "plan", "main")


@dataclass(frozen=True)
class Page:
    """A results page, which Jupyter shows by itself.

    Attributes:
        html: The page's whole text.
    """

    html: str = field(repr=False)

    def _repr_html_(self) -> str:
        frame = 'sandbox="allow-scripts allow-modals" style="width: 100%; height: 900px; border: 0"'
        return f'<iframe {frame} srcdoc="{html.escape(self.html)}"></iframe>'


def view(
    points: Any,
    path: PathLike | None = None,
    *,
    instance: Instance | PathLike | None = None,
    present: Any = None,
    columns: Names = None,
    maximize: Names = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Page:
    """Make a page that shows a front and its plans, and works offline.

    Args:
        points: A `Result`, a results folder, a DataFrame or a table's file.
        path: The .html file to write, if any.
        instance: The plans' instance or its file, if the points do not bring it.
        present: A plan to compare with, in any form that `check` takes. By default it is the
            plan that `solve --start` was given.
        columns: The objectives' names, as for `pick`.
        maximize: The columns in which more is better.
        sheet: A workbook's sheet.
        encoding: The code page of a text file.

    Returns:
        The page.

    Raises:
        InputError: The points cannot be read, or the plans do not fit the instance.
        ImportError: The `plot` extra is not installed.
    """
    require_installed("plot", "plotly")
    if path is not None and Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"cannot write {path}: a page must end in .html")
    table = PointTable(points, columns, maximize, sheet, encoding=encoding)
    plans = plans_of(table, instance)
    if present is not None and (plans is None or plans.instance is None):
        raise InputError("a present plan can be compared only with the plans of a known instance")
    content = page_content(table, plans, (plans and plans.start) if present is None else present)
    page = Page(_assembled(content))
    if path is not None:
        write_bytes(path, page.html.encode(errors="replace"))
    return page


def _assembled(content: dict[str, Any]) -> str:
    plotly: Any = find_spec("plotly")
    parts = {
        "title": html.escape(content["title"] or "Results"),
        "style": (_HERE / "page.css").read_text("utf-8"),
        # Without a "<", no name can end the script element.
        "content": json.dumps(content, separators=(",", ":")).replace("<", "\\u003c"),
        "plotly": Path(plotly.origin)
        .with_name("package_data")
        .joinpath("plotly.min.js")
        .read_text("utf-8"),
        "script": "\n".join((_HERE / f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
    }
    template = (_HERE / "page.html").read_text("utf-8")
    return re.sub(r"\{\{(\w+)\}\}", lambda slot: parts[slot[1]], template)
