"""Tables that follow from a plan, for its readers."""

from nsga_core.models.base.plan import Tables
from nsga_core.models.treatment_network.accounts import Accounts
from nsga_core.models.treatment_network.data import TreatmentData
from nsga_core.models.treatment_network.plan import TreatmentPlan

#: A longer list of names is given as a count.
_LONGEST_LIST = 40


def plan_details(data: TreatmentData, plan: TreatmentPlan) -> Tables:
    accounts = Accounts(data, plan)
    tables: Tables = {
        "costs": [{"kind": kind, "amount": x} for kind, x in accounts.costs().items()],
        "revenue": [{"class": name, "amount": x} for name, x in accounts.revenue().items()],
        "emissions": [{"kind": kind, "amount": x} for kind, x in accounts.emissions().items()],
        "intake": [
            {
                "collection_centre": data.collection_centres[centre],
                "waste_type": data.waste_types[kind],
                "amount": amount,
                "storage": accounts.containers[centre, kind] * data.container_size.item(kind),
            }
            for (centre, kind), amount in sorted(accounts.intake.items())
            if amount
        ],
        "treated": [
            {
                "treatment_centre": data.treatment_centres[plant],
                "class": data.classes[accounts.class_of(plant)],
                "waste_type": data.waste_types[kind],
                "amount": amount,
                "share_of_capacity": amount / (data.capacity.item(plant, kind) or amount),
            }
            for (plant, kind), amount in sorted(accounts.treated.items())
            if amount
        ],
    }
    if data.collection_existing.any() or data.treatment_existing.any():
        tables["facilities"] = [
            {"role": role, "name": names[at], "status": "existing" if existing[at] else "new"}
            for role, names, existing, built in (
                ("collection", data.collection_centres, data.collection_existing, accounts.centres),
                ("treatment", data.treatment_centres, data.treatment_existing, accounts.plants),
            )
            for at in sorted(built)
        ]
    return tables


def plan_outline(plan: TreatmentPlan) -> dict[str, str]:
    return {
        "collection": _listed([each.collection_centre for each in plan.collection_centres]),
        "treatment": _listed([each.treatment_centre for each in plan.treatment_centres]),
    }


def _listed(names: list[str]) -> str:
    text = ", ".join(names)
    return text if len(text) <= _LONGEST_LIST or len(names) == 1 else f"{len(names)} centres"
