from nsga_core._core.models.base cimport CompiledInstance
from nsga_core._core.types cimport f64, isize

import numpy as np

EXTRA_GENES = LAST_GENES


cdef class Network(CompiledInstance):
    """Takes validated arrays, laid out as the fields of Data."""

    def __init__(self, *, amount, direct_cost, direct_emissions, centre_cost, container_size,
                 container_cost, max_containers, share, revenue, class_of, plant_cost, capacity,
                 covers, route_cost, route_emissions, f64 budget, volume, typical, most):
        cdef Data* data = &self.data
        data.sources, data.centres, data.types = amount.shape
        data.classes, data.plants = len(share), len(class_of)
        data.amount, data.volume = self.hold(amount), self.hold(volume)
        data.direct_cost = self.hold(direct_cost)
        data.direct_emissions = self.hold(direct_emissions)
        data.centre_cost, data.container_size = self.hold(centre_cost), self.hold(container_size)
        data.container_cost = self.hold(container_cost)
        data.max_containers = self.hold(max_containers)
        data.share, data.revenue = self.hold(share), self.hold(revenue)
        starts = np.searchsorted(class_of, np.arange(data.classes + 1))
        data.class_start, data.class_of = self.hold_integers(starts), self.hold_integers(class_of)
        data.plant_cost, data.capacity = self.hold(plant_cost), self.hold(capacity)
        data.covers, data.budget = self.hold_integers(covers), budget
        data.route_cost, data.route_emissions = self.hold(route_cost), self.hold(route_emissions)
        data.dearest = self.hold(greatest_by_class(route_cost, starts))
        data.dirtiest = self.hold(greatest_by_class(route_emissions, starts))
        data.typical_cost, data.typical_emissions = typical
        data.most_cost, data.most_emissions = most

    cdef int require_width(self, isize width) except -1:
        cdef isize genes = self.data.sources + self.data.plants + LAST_GENES
        if width != genes:
            raise ValueError(f"a genome has {genes} genes, not {width}")
        return 0


cdef greatest_by_class(routes, starts):
    return np.maximum.reduceat(routes.max(axis=2).T, starts[:len(starts) - 1])
