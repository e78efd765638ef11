"""From decisions in arrays to a plan in the user's names."""

from collections.abc import Iterable

import numpy as np

from nsga_core._typing import Floats
from nsga_core.models.treatment_network.data import TreatmentData
from nsga_core.models.treatment_network.plan import (
    Assignment,
    CollectionCentre,
    Containers,
    Flow,
    TreatmentCentre,
    TreatmentPlan,
)


def named_plan(
    data: TreatmentData,
    built_centres: Iterable[int],
    built_plants: Iterable[int],
    centre_of: Iterable[int],
    containers: Floats,
    flows: Floats,
) -> TreatmentPlan:
    """`containers` and `flows` are laid out as the instance's costs for them."""
    centres, plants, kinds = data.collection_centres, data.treatment_centres, data.waste_types
    routes = np.argwhere(flows > 0)
    return TreatmentPlan(
        collection_centres=[CollectionCentre(collection_centre=centres[c]) for c in built_centres],
        treatment_centres=[TreatmentCentre(treatment_centre=plants[p]) for p in built_plants],
        assignments=[
            Assignment(source=source, collection_centre=centres[c])
            for source, c in zip(data.sources, centre_of, strict=True)
        ],
        containers=[
            Containers(
                collection_centre=centres[c], waste_type=kinds[k], count=int(containers[c, k])
            )
            for c, k in np.argwhere(containers > 0).tolist()
        ],
        flows=[
            Flow(
                collection_centre=centres[c],
                treatment_centre=plants[p],
                waste_type=kinds[k],
                amount=float(f"{amount:.14g}"),  # 899.7, not 899.6999999999999
            )
            for (c, p, k), amount in zip(
                routes.tolist(), flows[tuple(routes.T)].tolist(), strict=True
            )
        ],
    )
