"""The words of the template and of planners' own workbooks, and the template's example."""

from nsga_core.models.base.terms import Term

TERMS = {
    "classes": Term(
        "The kinds of treatment", also="treatment classes, technologies", sole="treatment"
    ),
    "sources": Term("Where waste arises", also="towns, districts, municipalities, producers"),
    "collection_centres": Term(
        "Where waste can be collected and stored", also="collection, transfer stations, depots"
    ),
    "treatment_centres": Term(
        "Where waste can be treated", also="treatment, plants, treatment plants, facilities"
    ),
    "container_size": Term("What one container holds", "amount", "container capacity"),
    "share": Term("What it gets of all waste. With several classes, they must sum to 1", "share"),
    "revenue": Term("From treatment; negative for a fee", "money/amount", "price, income"),
    "amount": Term(
        "The waste that arises. Give this or amount_by_centre",
        "amount",
        "waste, quantity, tonnes, demand",
        blank_is_zero=True,
    ),
    "amount_by_centre": Term("In place of amount, if that depends on the centre", "amount"),
    "assignment_cost": Term("Of serving the source from there; none if it cannot be", "money"),
    "collection_emissions": Term("Of collecting", "emissions/amount"),
    "building_cost": Term("Paid if it is built", "money", "cost, fixed cost, opening cost, capex"),
    "container_cost": Term("Of one container", "money"),
    "max_containers": Term("The most containers of this type", "", "containers"),
    "distance": Term("Decides the coverage; none if there is no road", "distance", "km, miles"),
    "transport_cost": Term("To treatment; none if there is no such route", "money/amount"),
    "transport_emissions": Term("Of transport to treatment", "emissions/amount"),
    "class": Term("Its kind of treatment, if there are several", "", "technology, kind"),
    "capacity": Term("The most that it treats of this type", "amount"),
    "treatment_cost": Term(
        "Of treating", "money/amount", "unit cost, processing cost, cost per tonne, cost per t"
    ),
    "treatment_emissions": Term("Of treating", "emissions/amount", "emissions"),
    "budget": Term("For building treatment centres", "money"),
    "coverage_radius": Term(
        "Each collection centre needs a treatment centre of every class within it",
        "distance",
        "radius",
    ),
}

EXAMPLE = {
    "waste_types": [{"name": "paper"}, {"name": "glass"}],
    "classes": [{"name": "recycling", "share": 1, "revenue": [60, 25]}],
    "sources": [{"name": "Upton", "amount": [900, 400]}, {"name": "Downham", "amount": [600, 300]}],
    "collection_centres": [{"name": "Yard", "building_cost": 8000, "transport_cost": [3, 6]}],
    "treatment_centres": [
        {
            "name": "East works",
            "class": "recycling",
            "building_cost": 30_000,
            "treatment_emissions": 2,
        },
        {
            "name": "West works",
            "class": "recycling",
            "building_cost": 35_000,
            "treatment_emissions": 1,
        },
    ],
}
