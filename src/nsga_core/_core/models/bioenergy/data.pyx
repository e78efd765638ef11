from nsga_core._core.models.base cimport CompiledInstance
from nsga_core._core.types cimport f64, isize


cdef class Compiled(CompiledInstance):
    """Keeps the arrays that `data` points into."""

    def __init__(self, arrays, near, *, f64 tour_rate, f64 no_road, bint order_matters,
                 bint has_tight_fleet, f64 scale, isize stop_slots, isize link_slots):
        cdef Data* data = &self.data
        centres, periods = arrays["available"].shape
        sites, sizes = arrays["plant_cost"].shape
        products, markets = arrays["max_delivery"].shape[:2]
        vehicles = len(arrays["vehicle_capacity"])
        data.periods, data.centres, data.sites, data.sizes = periods, centres, sites, sizes
        data.vehicles, data.products, data.markets = vehicles, products, markets
        data.tours = periods * vehicles
        data.stop_slots, data.link_slots = stop_slots, link_slots
        data.most_rows = 1 + data.tours + periods * (
            2 * centres + 2 * sites + products * (markets + 1))
        data.neighbours = near.shape[1]
        data.near = self.hold_integers(near, centres * data.neighbours)
        data.tour_rate, data.scale = tour_rate, scale
        data.no_road, data.order_matters = no_road, order_matters
        data.has_credits = arrays["stock_emissions"].min() < 0 or (
            arrays["haul_emissions"] is not None and arrays["haul_emissions"].min() < 0)
        data.has_tight_fleet = has_tight_fleet
        data.top_conversion = arrays["conversion"].max()
        data.peak_demand = arrays["demand"].sum(axis=0).max()
        data.need = self.hold(arrays["need"], periods)
        data.opening_stock = self.hold(arrays["opening_stock"], centres)
        data.min_storage = self.hold(arrays["min_storage"], centres)
        data.max_storage = self.hold(arrays["max_storage"], centres)
        data.stock_emissions = self.hold(arrays["stock_emissions"], centres)
        data.stock_loss = self.hold(arrays["stock_loss"], centres)
        data.most_useful = self.hold(arrays["most_useful"], centres)
        data.available = self.hold(arrays["available"], centres * periods)
        data.price = self.hold(arrays["price"], centres * periods)
        data.holding_cost = self.hold(arrays["holding_cost"], centres * periods)
        data.storage_cost = self.hold(arrays["storage_cost"], centres * periods)
        data.between = self.hold(arrays["between"], centres * centres)
        data.to_site = self.hold(arrays["to_site"], centres * sites)
        data.can_haul = self.hold(arrays["can_haul"], centres * sites)
        data.existing = self.hold_integers(arrays["existing"], sites)
        data.plant_cost = self.hold(arrays["plant_cost"], sites * sizes)
        data.building_emissions = self.hold(arrays["building_emissions"], sites * sizes)
        data.plant_capacity = self.hold(arrays["plant_capacity"], sizes)
        data.link_cost = self.hold(arrays["link_cost"], sites * markets)
        data.can_link = self.hold(arrays["can_link"], sites * markets)
        data.vehicle_capacity = self.hold(arrays["vehicle_capacity"], vehicles)
        data.emission_rate = self.hold(arrays["emission_rate"], vehicles)
        data.tour_emissions = self.hold(arrays["tour_emissions"], vehicles)
        data.haul_rate = self.hold(arrays["haul_rate"], vehicles * periods)
        data.haul_emissions = self.hold(arrays["haul_emissions"], vehicles * centres * sites)
        data.conversion = self.hold(arrays["conversion"], products)
        data.demand = self.hold(arrays["demand"], products * periods)
        data.production_cost = self.hold(arrays["production_cost"], products * sizes * periods)
        data.can_make = self.hold_integers(arrays["can_make"], products * sizes * periods)
        data.max_delivery = self.hold(arrays["max_delivery"], products * markets * periods)

    @property
    def stop_slots(self):
        return self.data.stop_slots

    @property
    def link_slots(self):
        return self.data.link_slots
