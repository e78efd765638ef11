"""The words of the template and of planners' own workbooks, and the template's example."""

from nsga_core.models.base.terms import Term

TERMS = {
    "centres": Term(
        "Where biomass is gathered and stored", also="farms, suppliers, supply centres, sources"
    ),
    "sites": Term("Where a plant can stand", also="plants, plant sites, candidate sites"),
    "sizes": Term("The sizes of plant", also="plant sizes, technologies", sole="standard"),
    "vehicles": Term("Each vehicle drives one tour in a period", also="trucks, lorries, fleet"),
    "products": Term("What the plants make", also="outputs"),
    "markets": Term("Where products are delivered", also="customers, towns"),
    "opening_stock": Term("In store at the start", "amount", "initial stock, stock"),
    "min_storage": Term("The storage that is there", "amount"),
    "max_storage": Term(
        "The most storage that can be built", "amount", "storage, storage capacity"
    ),
    "stock_loss": Term("What is lost of the stock in each period", "share", "loss"),
    "stock_emissions": Term("Of stock, in each period", "emissions/amount"),
    "available": Term(
        "The biomass that can be gathered",
        "amount",
        "supply, biomass, availability, amount, tonnes",
        blank_is_zero=True,
    ),
    "price": Term("Of biomass; negative for a gate fee", "money/amount", "purchase price"),
    "holding_cost": Term("Of stock, in each period", "money/amount", "inventory cost"),
    "storage_cost": Term("Of storage capacity, used or not", "money/amount"),
    "centre_distance": Term("Between centres, in place of straight lines", "distance"),
    "site_distance": Term(
        "From centre to site, in place of a straight line", "distance", "distance"
    ),
    "market_distance": Term(
        "From site to market, in place of a straight line", "distance", "distance"
    ),
    "haul_limit": Term("Biomass is hauled only over a shorter distance", "distance"),
    "investment": Term(
        "To build it; none if it cannot have that size", "money", "capex, building cost, cost"
    ),
    "building_emissions": Term("Of building it", "emissions"),
    "link_limit": Term("Products are delivered only over a shorter distance", "distance"),
    "link_rate": Term("The cost of a link, in each period", "money/distance"),
    "plant_capacity": Term("Its output in a period", "output", "max output"),
    "operating_cost": Term("Of a plant, in each period", "money", "opex, running cost"),
    "vehicle_capacity": Term("What it carries in a period", "amount", "payload"),
    "emission_rate": Term("Of hauling", "emissions/amount/distance"),
    "tour_emissions": Term("Of driving a tour", "emissions/distance"),
    "haul_rate": Term("The cost of hauling", "money/amount/distance", "transport cost"),
    "haul_emissions": Term("Of hauling, in place of emission_rate", "emissions/amount"),
    "conversion": Term("What a unit of biomass gives", "output/amount", "yield"),
    "demand": Term("To be delivered, to all markets together", "output", blank_is_zero=True),
    "production_cost": Term("Of making it; none if that size cannot", "money/output"),
    "max_delivery": Term("The most that the market takes", "output"),
    "tour_rate": Term("The cost of driving a tour", "money/distance"),
}

EXAMPLE = {
    "tour_rate": 2,
    "periods": [{"name": "autumn"}, {"name": "winter"}],
    "centres": [
        {"name": "North farm", "x": 10, "y": 30, "available": [900, 200], "price": 40},
        {"name": "South farm", "x": 15, "y": 5, "available": [700, 300], "price": 45},
    ],
    "sites": [{"name": "Airfield", "x": 20, "y": 20, "investment": 50_000}],
    "sizes": [{"name": "standard", "capacity": 1000}],
    "vehicles": [{"name": "Truck 1", "haul_rate": 0.1, "emission_rate": 0.1}],
    "products": [{"name": "heat", "demand": [500, 800]}],
    "markets": [{"name": "Town", "x": 30, "y": 20}],
}
