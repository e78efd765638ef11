from nsga_core._core.models.base cimport CompiledInstance
from nsga_core._core.types cimport isize

import numpy as np


cdef class Compiled(CompiledInstance):
    def __init__(self, *, counts, links, most_open, is_existing, is_missing, transport, fixed, unit,
                 capacity, demand, returns, need, ratio):
        cdef Data* data = &self.data
        cdef isize k, periods = len(need)
        cdef Link* link
        data.first[0] = data.arcs = data.slots = 0
        for k in range(KINDS):
            data.first[k + 1] = data.first[k] + counts[k]
        for k in range(FACILITY_KINDS):
            data.most_open[k] = most_open[k]
        data.periods, data.facilities = periods, data.first[CUSTOMER]
        data.places = data.first[KINDS]
        outlets, inlets = [], []
        for k in range(LINKS):
            origin, destination = links[k]
            link = &data.links[k]
            link[0] = Link(origin, destination, counts[origin], counts[destination], data.arcs)
            data.arcs += link.rows * link.columns
            data.slots += min(link.rows * link.columns, link.rows + link.columns)
            start = data.first[link.origin]
            if link.origin == COLLECTION:
                start = data.places + (link.destination - DISPOSAL) * link.rows
            outlets.append(start + np.arange(link.rows).repeat(link.columns))
            start = data.first[link.destination]
            inlets.append(start + np.tile(np.arange(link.columns), link.rows))
        data.outlet = self.hold_integers(np.hstack(outlets), data.arcs)
        data.inlet = self.hold_integers(np.hstack(inlets), data.arcs)
        data.is_missing = self.hold_integers(is_missing, data.arcs)
        data.is_existing = self.hold_integers(is_existing, data.facilities)
        data.cost = self.hold(transport[COST], data.arcs)
        data.impact = self.hold(transport[IMPACT], data.arcs)
        data.fixed = self.hold(fixed, data.facilities * SCORES)
        data.unit = self.hold(unit, periods * data.facilities * SCORES)
        data.capacity = self.hold(capacity, periods * data.facilities)
        data.demand = self.hold(demand, periods * count_of(data, CUSTOMER))
        data.returns = self.hold(returns, periods * count_of(data, CUSTOMER))
        data.need = self.hold(need, periods * FACILITY_KINDS)
        data.ratio = self.hold(ratio, periods * SPLITS)
