"""The words of the template and of planners' own workbooks, and the template's example."""

from nsga_core.models.base.terms import Term
from nsga_core.models.closed_loop.network import FACILITIES, KINDS, RATIOS, spoken

_FUZZY = {
    "capacity": Term("The most that it handles in a period", "amount", "max throughput, supply"),
    "demand": Term("What it receives", "amount", "amount, quantity, orders", blank_is_zero=True),
    "return_rate": Term("What comes back of the demand", "share", "returns"),
}

TERMS = {
    "suppliers": Term("They send material to plants", also="vendors"),
    "plants": Term("They make the product", also="factories, manufacturers"),
    "distributors": Term("They serve customers", also="warehouses, distribution centres, DCs"),
    "customers": Term("They buy and return the product", also="markets, clients, retailers"),
    "collection_centres": Term("They take in returns and sort them", also="collection"),
    "disposal_centres": Term("They dispose of returns", also="disposal, landfills"),
    "recycling_centres": Term("They send material to suppliers", also="recycling, recyclers"),
    "repair_centres": Term("They send repaired goods to distributors", also="repair"),
    "fixed_cost": Term("For each period in which it is open", "money", "opening cost"),
    "fixed_jobs": Term("The jobs while it is open", "", "jobs"),
    "variable_jobs": Term("The further jobs at full capacity"),
    "unit_cost": Term("Of handling", "money/amount", "variable cost, production cost"),
    "unit_impact": Term("Of handling", "emissions/amount", "impact, emissions"),
    "min_membership": Term("From 0 to 1: how far fuzzy bounds move to the likely value"),
    **_FUZZY,
    **{
        f"{key}_{end}": Term(f"If {key} is uncertain: its {end} value", term.unit)
        for key, term in _FUZZY.items()
        for end in ("low", "high")
    },
    **{
        f"{end}_weight": Term(f"The weight of a fuzzy number's {end} value")
        for end in ("low", "likely", "high")
    },
    **{
        ratio: Term(f"What goes to {spoken(kind)}s of the returns. The three sum to 1", "share")
        for kind, ratio in RATIOS.items()
    },
    **{
        f"{measure}_to_{kind}s": Term("Of transport; none if there is no such arc", unit, also)
        for kind in KINDS
        for measure, unit, also in (
            ("cost", "money/amount", "transport cost, shipping cost"),
            ("impact", "emissions/amount", "impact, transport impact, transport emissions"),
        )
    },
    **{f"max_open_{kind}s": Term("The most that are open in a period") for kind in FACILITIES},
}

EXAMPLE = {
    "periods": [{"name": "Q1"}, {"name": "Q2"}],
    "suppliers": [{"name": "Mill", "cost_to_plants": 30}],
    "plants": [{"name": "Works", "fixed_cost": 20_000, "cost_to_distributors": [4, 7]}],
    "distributors": [
        {"name": "North", "fixed_cost": 3000, "cost_to_customers": [2, 9]},
        {"name": "South", "fixed_cost": 2500, "cost_to_customers": [8, 1]},
    ],
    "customers": [
        {"name": "Upton", "demand": [400, 450]},
        {"name": "Downham", "demand": [600, 550]},
    ],
}
