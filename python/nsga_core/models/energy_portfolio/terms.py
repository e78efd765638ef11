"""The words of the template and of planners' own workbooks, and the template's example."""

from nsga_core.models.base.terms import Term

TERMS = {
    "sources": Term("The kinds of power plant", also="technologies, energy sources, plant types"),
    "areas": Term("Each meets its own demand", also="regions, zones, islands", sole="all"),
    "existing_plants": Term("Plants that already stand", also="existing, current plants, plants"),
    "plant_cost": Term(
        "To build a plant; none if there can be none",
        "money",
        "capex, investment, building cost, cost",
    ),
    "capacity": Term("What a plant can generate in a period", "energy", "output"),
    "operating_cost": Term(
        "Of a plant, in each period", "money", "opex, fixed cost, O&M, fixed O&M"
    ),
    "generation_cost": Term(
        "Of generating", "money/energy", "variable cost, fuel cost, variable O&M"
    ),
    "efficiency": Term("The energy from one unit of the resource", "share"),
    "availability": Term("Of the resource, for all areas together", "", "resource"),
    "emissions": Term("Of generating", "emissions/energy", "co2, emission factor"),
    "jobs": Term("From generating", "jobs/energy", "employment"),
    "lead_time": Term("The periods from building to service", "", "construction time"),
    "lifetime": Term("The periods of service", "", "life"),
    "source": Term("Its kind", "", "technology, type"),
    "area": Term("Where it stands", "", "region, zone, island"),
    "retires": Term("The first period in which it is gone", "", "retirement, closes"),
    "demand": Term("The energy that is needed", "energy", "consumption, load", blank_is_zero=True),
    "price": Term("At which energy is sold", "money/energy", "tariff"),
    "bond_rate": Term("Nominal interest. Leave all terms empty to plan without financing", "share"),
    "loan_rate": Term("Nominal interest", "share"),
    "share_price": Term("Of one share of stock", "money"),
    "book_value": Term("Of one share of stock", "money"),
    "max_bonds": Term("The most that bonds can raise", "money"),
    "max_stock": Term("The most that stock can raise", "money"),
    "max_loans": Term("The most that loans can raise", "money"),
    "discount_rate": Term("For present values", "share", "WACC"),
    "reinvestment_rate": Term("The interest on a surplus", "share"),
    "tax_rate": Term("On profit", "share", "tax"),
    "return_on_book_value": Term("Earnings over book value, for stock", "share"),
    "payout": Term("What is paid as dividend of the earnings", "share"),
    "bond_payments": Term("Interest payments in a year"),
    "loan_payments": Term("Interest payments in a year"),
    "loan_term": Term("The periods over which a loan is repaid"),
    "max_raise": Term("The most money that a plant raises, as a multiple of its cost"),
    "max_unsold": Term(
        "The most generation above the demand. Without it, jobs rewards waste", "share"
    ),
}

EXAMPLE = {
    "discount_rate": 0.06,
    "max_unsold": 0,
    "periods": [{"name": "2030"}, {"name": "2031"}],
    "areas": [{"name": "Island", "demand": [9000, 9500], "price": 180}],
    "sources": [
        {
            "name": "wind",
            "plant_cost": 2_600_000,
            "capacity": 10_000,
            "emissions": 0.01,
            "lifetime": 20,
        },
        {
            "name": "biogas",
            "plant_cost": 1_500_000,
            "capacity": 10_000,
            "emissions": 0.2,
            "lifetime": 20,
        },
    ],
}
