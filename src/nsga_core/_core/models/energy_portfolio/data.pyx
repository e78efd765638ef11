from nsga_core._core.models.base cimport CompiledInstance

import numpy as np


cdef class Compiled(CompiledInstance):
    """An instance's data, from arrays whose axes go period, area, source or kind."""

    def __init__(self, *, plant_cost, capacity, existing, lead_time, lifetime, plant_npv,
                 plant_project_npv, energy_npv, usage, demand, max_unsold, availability, emissions,
                 jobs, money_npv, money_cost, money_limit, bint is_financed, f64 max_raise,
                 f64 fixed_npv):
        cdef Data* data = &self.data
        data.periods, data.areas, data.sources = np.shape(plant_cost)
        data.sites = data.areas * data.sources
        data.cells = data.periods * data.sites
        data.plant_cost = self.hold(plant_cost, data.cells)
        data.capacity = self.hold(capacity, data.cells)
        data.plant_npv = self.hold(plant_npv, data.cells)
        data.plant_project_npv = self.hold(plant_project_npv, data.cells)
        data.existing = self.hold(existing, data.cells)
        data.lead_time = self.hold_integers(lead_time, data.sites)
        data.lifetime = self.hold_integers(lifetime, data.sites)
        data.energy_npv = self.hold(energy_npv, data.cells)
        data.usage = self.hold(usage, data.sites)
        data.demand = self.hold(demand, data.periods * data.areas)
        data.max_unsold = self.hold(max_unsold, data.periods * data.areas)
        data.availability = self.hold(availability, data.periods * data.sources)
        data.emissions = self.hold(emissions, data.sources)
        data.jobs = self.hold(jobs, data.sources)
        data.money_npv = self.hold(money_npv, data.periods * KINDS)
        data.money_cost = self.hold(money_cost, data.periods * KINDS)
        data.money_limit = self.hold(money_limit, data.periods * KINDS)
        data.is_financed, data.max_raise, data.fixed_npv = is_financed, max_raise, fixed_npv
