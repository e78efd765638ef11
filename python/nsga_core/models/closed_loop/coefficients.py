"""The scores' coefficients, for the searches and the MILP."""

import numpy as np

from nsga_core._typing import Floats
from nsga_core.models.closed_loop.data import OBJECTIVES, PRINTED_OBJECTIVES, LoopData
from nsga_core.models.closed_loop.network import LINKS, POLLUTING, STAFFED, WORK

SCORES = (*OBJECTIVES, *PRINTED_OBJECTIVES)


class Coefficients:
    """Every score is linear in openings (`fixed`), throughputs (`unit`) and flows (`transport`)."""

    def __init__(self, data: LoopData) -> None:
        self._data = data
        #: Cost and impact, by arc. They are 0 where it does not exist.
        self.transport: Floats = np.stack(
            [np.concatenate([data._of(link, key).ravel() for link in LINKS]) for key in SCORES[:2]]
        )
        self.transport[:, ~data._arc_table] = 0
        #: By facility and score; `unit` has the periods first.
        self.fixed = np.zeros((data._numbering.facilities, len(SCORES)))
        self.unit = np.zeros((len(data.periods), *self.fixed.shape))
        for kind in STAFFED:
            self._add_kind(kind)

    def _add_kind(self, kind: str) -> None:
        data, rows = self._data, self._data._numbering.places[kind]
        self.fixed[rows, SCORES.index("cost")] = data._of(kind, "fixed_cost")
        for name in ("jobs", *PRINTED_OBJECTIVES):
            self.fixed[rows, SCORES.index(name)] = data._of(kind, "fixed_jobs")
        unit = dict(zip(SCORES, self.unit[:, rows].T, strict=True))
        if kind in WORK:
            unit["cost"][:] = data._of(kind, "unit_cost")
        if kind in POLLUTING:
            unit["impact"][:] = data._of(kind, "unit_impact")[:, None]
        if "jobs" not in data.objectives:
            return
        employs = data._employs(kind)
        jobs = data._of(kind, "variable_jobs")[np.nonzero(employs)[0]]
        low, likely, high = (x[employs] for x in data._fuzzy_number(f"{kind}_capacity"))
        unit["jobs"][employs] = jobs / likely
        unit["jobs_downside"][employs] = jobs / likely * (high - likely) / high
        if "jobs_upside" in data.objectives:
            unit["jobs_upside"][employs] = jobs / likely * (likely - low) / low
        if data._has_printed_spreads:
            unit["jobs_downside_printed"][employs] = jobs / (likely - low)
            unit["jobs_upside_printed"][employs] = jobs / (high - likely)
