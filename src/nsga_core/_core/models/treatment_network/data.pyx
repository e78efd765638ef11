from nsga_core._core.models.base cimport CompiledInstance
from nsga_core._core.types cimport f64, isize

import numpy as np


cdef class Compiled(CompiledInstance):
    """Takes validated arrays, laid out as the fields of Data."""

    def __init__(self, *, amount, direct_cost, direct_emissions, stand_in, existing_centre,
                 centre_cost, container_size, container_cost, max_containers, share, revenue,
                 emission_credit, class_of, existing_plant, plant_cost, capacity, covers,
                 route_cost, route_emissions, overflow, bint lacks_routes, f64 budget, volume,
                 typical, bounds):
        cdef Data* data = &self.data
        cdef isize sources, centres, types, classes = len(share), plants = len(class_of)
        sources, centres, types = amount.shape
        data.sources, data.centres, data.types = sources, centres, types
        data.classes, data.plants = classes, plants

        data.amount = self.hold(amount, sources * centres * types)
        data.direct_cost = self.hold(direct_cost, sources * centres)
        data.direct_emissions = self.hold(direct_emissions, sources * centres)
        data.stand_in = self.hold_integers(stand_in, sources * centres)

        data.existing_centre = self.hold_integers(existing_centre, centres)
        data.centre_cost = self.hold(centre_cost, centres)
        data.container_size = self.hold(container_size, types)
        data.container_cost = self.hold(container_cost, centres * types)
        data.max_containers = self.hold(max_containers, centres * types)

        starts = np.searchsorted(class_of, np.arange(classes + 1))
        data.share = self.hold(share, classes)
        data.revenue = self.hold(revenue, classes * types)
        data.emission_credit = self.hold(emission_credit, classes * types)
        data.class_start = self.hold_integers(starts, classes + 1)
        data.class_of = self.hold_integers(class_of, plants)

        data.existing_plant = self.hold_integers(existing_plant, plants)
        data.plant_cost = self.hold(plant_cost, plants)
        data.capacity = self.hold(capacity, plants * types)
        data.covers = self.hold_integers(covers, plants * centres)
        data.route_cost = self.hold(route_cost, types * plants * centres)
        data.route_emissions = self.hold(route_emissions, types * plants * centres)
        data.overflow_cost = self.hold(overflow[0], classes * types)
        data.overflow_emissions = self.hold(overflow[1], classes * types)
        data.lacks_routes, data.budget = lacks_routes, budget

        data.volume = self.hold(volume, types)
        data.typical_cost, data.typical_emissions = typical
        data.max_cost, data.max_emissions = bounds
