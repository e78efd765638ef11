"""Tables that follow from a plan, for its readers."""

from nsga_core.models.base.plan import Tables
from nsga_core.models.treatment_network.data import TreatmentData
from nsga_core.models.treatment_network.ledger import Ledger
from nsga_core.models.treatment_network.plan import TreatmentPlan


def plan_details(data: TreatmentData, plan: TreatmentPlan) -> Tables:
    ledger = Ledger(data, plan)
    return {
        "costs": [{"kind": kind, "amount": x} for kind, x in ledger.costs().items()],
        "revenue": [{"class": name, "amount": x} for name, x in ledger.revenue().items()],
        "emissions": [{"kind": kind, "amount": x} for kind, x in ledger.emissions().items()],
        "intake": [
            {
                "collection_centre": data.collection_centres[centre],
                "waste_type": data.waste_types[kind],
                "amount": amount,
                "storage": ledger.containers[centre, kind] * data.container_size.item(kind),
            }
            for (centre, kind), amount in sorted(ledger.intake.items())
            if amount
        ],
        "treated": [
            {
                "treatment_centre": data.treatment_centres[plant],
                "class": data.classes[ledger.class_of(plant)],
                "waste_type": data.waste_types[kind],
                "amount": amount,
                "share_of_capacity": amount / (data.capacity.item(plant, kind) or amount),
            }
            for (plant, kind), amount in sorted(ledger.treated.items())
            if amount
        ],
    }
