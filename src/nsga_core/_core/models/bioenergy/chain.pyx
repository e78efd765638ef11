from nsga_core._core.models.base cimport CompiledInstance
from nsga_core._core.types cimport f64, i32, isize


cdef class Chain(CompiledInstance):
    """Keeps the arrays that `data` points into."""

    def __init__(self, arrays, const i32[:, ::1] near not None, *, f64 tour_rate, f64 scale,
                 isize stop_slots, isize link_slots):
        cdef Data* data = &self.data
        self.arrays.append(near)
        data.centres, data.periods = arrays["available"].shape
        data.sites, data.sizes = arrays["plant_cost"].shape
        data.products, data.markets = arrays["max_delivery"].shape[:2]
        data.vehicles = len(arrays["vehicle_capacity"])
        data.tours = data.periods * data.vehicles
        data.stop_slots, data.link_slots = stop_slots, link_slots
        data.most_rows = 1 + data.tours + data.periods * (
            2 * data.centres + 2 * data.sites + data.products * (data.markets + 1))
        data.near, data.neighbours = &near[0, 0], near.shape[1]
        data.tour_rate, data.scale = tour_rate, scale
        data.top_conversion = arrays["conversion"].max()
        data.peak_demand = arrays["demand"].sum(axis=0).max()
        data.need = self.hold(arrays["need"])
        data.opening_stock = self.hold(arrays["opening_stock"])
        data.min_storage = self.hold(arrays["min_storage"])
        data.max_storage = self.hold(arrays["max_storage"])
        data.stock_emissions = self.hold(arrays["stock_emissions"])
        data.available = self.hold(arrays["available"])
        data.price = self.hold(arrays["price"])
        data.holding_cost = self.hold(arrays["holding_cost"])
        data.storage_cost = self.hold(arrays["storage_cost"])
        data.between = self.hold(arrays["between"])
        data.to_site = self.hold(arrays["to_site"])
        data.can_haul = self.hold(arrays["can_haul"])
        data.plant_cost = self.hold(arrays["plant_cost"])
        data.building_emissions = self.hold(arrays["building_emissions"])
        data.plant_capacity = self.hold(arrays["plant_capacity"])
        data.link_cost = self.hold(arrays["link_cost"])
        data.can_link = self.hold(arrays["can_link"])
        data.vehicle_capacity = self.hold(arrays["vehicle_capacity"])
        data.emission_rate = self.hold(arrays["emission_rate"])
        data.haul_rate = self.hold(arrays["haul_rate"])
        data.haul_emissions = self.hold(arrays["haul_emissions"])
        data.conversion = self.hold(arrays["conversion"])
        data.demand = self.hold(arrays["demand"])
        data.production_cost = self.hold(arrays["production_cost"])
        data.max_delivery = self.hold(arrays["max_delivery"])

    @property
    def stop_slots(self):
        return self.data.stop_slots

    @property
    def link_slots(self):
        return self.data.link_slots

    @property
    def most_rows(self):
        return self.data.most_rows
