"""The data of a page. Each plan is compressed on its own, and unpacked when it is shown."""

import base64
import gzip
import json
import math
from collections.abc import Mapping
from dataclasses import asdict, fields, is_dataclass, replace
from typing import Any

import numpy as np

from nsga_core._errors import note
from nsga_core.models import Instance, Plan
from nsga_core.models.base.scene import Diagram, Rows, Scene
from nsga_core.results.folder import spread_out
from nsga_core.results.point_table import PointTable
from nsga_core.results.source_of_plans import Plans

#: The page's room for plans, and the part of it within which they get their long tables too.
MOST_BYTES, LONG_TABLE_BYTES = 60_000_000, 5_000_000


def page_content(table: PointTable, plans: Plans | None, present: Any) -> dict[str, Any]:
    F, (title, labels) = table.matrix(), table.labels()
    content = {
        "title": table.title if plans is None or plans.instance is None else plans.instance.name,
        "objectives": table.names,
        "maximize": table.maximize,
        "values": F.tolist(),
        "feasible": table.feasible().tolist(),
        "labels": [f"{title} {x}" if x.isdecimal() else x for x in labels],
        "others": table.other_columns(),
    }
    if plans is None:
        return content
    packer, packed = _Packer(plans.instance), [""] * len(F)
    if present is not None and plans.instance is not None:
        plan, report = plans.instance._as_shown(present)
        values = plans.instance.check(_stating(plan, table.names)).objectives
        content["present"] = {
            "values": [values.get(name) for name in table.names],
            "faults": report.violations[:5],
            "plan": packer.pack(plan),
        }
    for done, row in enumerate(spread_out(F * np.where(table.maximize, -1, 1))):
        if packer.size > MOST_BYTES:
            note(f"the page has room for {done:,} of the {len(F):,} plans, spread over the front")
            break
        packed[row] = packer.pack(plans.at(row))
    return content | {"plans": packed, "places": _packed(packer.places)}


def _stating(plan: Plan, objectives: list[str]) -> Plan:
    """A check reports some objectives only for a plan that states them."""
    return replace(plan, objectives=dict.fromkeys(objectives, 0.0))


class _Packer:
    def __init__(self, instance: Instance | None) -> None:
        self._instance = instance
        #: By the title of their diagram, since all plans share them.
        self.places: dict[str, Any] = {}
        self.size = 0

    def pack(self, plan: Plan) -> str:
        scene = Scene()
        if self._instance is not None:
            scene = self._instance._scene(plan := self._instance._as_plan(plan))
        tables = dict(scene.tables or _own_tables(plan))
        left_out = list(scene.long_tables) if self.size > LONG_TABLE_BYTES else []
        tables |= {name: make() for name, make in scene.long_tables.items() if not left_out}
        text = _packed(
            {
                "diagrams": list(map(self._diagram, scene.diagrams)),
                "charts": list(map(asdict, scene.charts)),
                "groupBy": scene.group_by,
                "tables": [_table(name, rows) for name, rows in tables.items() if rows],
                "leftOut": left_out,
            }
        )
        self.size += len(text)
        return text

    def _diagram(self, diagram: Diagram) -> dict[str, Any]:
        if diagram.title not in self.places:
            self.places[diagram.title] = vars(diagram.places) | {
                "points": diagram.places.points.tolist()
            }
        paths = [[p.places, p.group, p.label, _cell(p.amount)] for p in diagram.paths]
        return {"title": diagram.title, "inUse": diagram.in_use, "paths": paths}


def _own_tables(plan: Plan) -> Mapping[str, Rows]:
    tables = {}
    for name, records in plan._records().items():
        if records and is_dataclass(records[0]):
            columns = [column.name for column in fields(records[0])]
            tables[name] = [{key: getattr(record, key) for key in columns} for record in records]
    details = plan.details if isinstance(plan.details, dict) else {}
    return {**{f"{k} details" if k in tables else k: v for k, v in details.items()}, **tables}


def _table(name: str, rows: Rows) -> dict[str, Any]:
    header = list(dict.fromkeys(key for row in rows for key in row))
    return {
        "name": name,
        "header": header,
        "columns": [[_cell(r.get(k)) for r in rows] for k in header],
    }


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return float(f"{value:.10g}") if math.isfinite(value) else str(value)
    return value if value is None or isinstance(value, int | str) else str(value)


def _packed(value: Any) -> str:
    text = json.dumps(value, separators=(",", ":"))
    return base64.b64encode(gzip.compress(text.encode(), 4, mtime=0)).decode()
