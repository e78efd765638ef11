"""What both searches share: the instance as the compiled code sees it, and its evaluator."""

import numpy as np

from nsga_core._core.models.treatment_network import evaluation, paper
from nsga_core._core.models.treatment_network.data import Compiled
from nsga_core._core.models.treatment_network.genome import layout
from nsga_core._typing import Floats
from nsga_core.models.base.task import ModelTask
from nsga_core.models.treatment_network.data import TreatmentData
from nsga_core.models.treatment_network.decisions import named_plan
from nsga_core.models.treatment_network.plan import TreatmentPlan
from nsga_core.search.space import Space
from nsga_core.search.task import Objectives
from nsga_core.search.variables import Real

#: About how many values a typical size is taken from.
_SAMPLE_SIZE = 20_011
#: The objectives are divided by their typical sizes and the violations by the volumes.
_LEAST_TYPICAL, _LEAST_VOLUME = 1e-9, 1e-100


def _typical(values: Floats) -> float:
    """A size that a few prohibitive values do not distort."""
    sample = np.abs(values.ravel()[:: values.size // _SAMPLE_SIZE + 1])
    return float(np.median(sample[sample > 0])) if sample.any() else 0.0


def compile_instance(data: TreatmentData) -> Compiled:
    plants = data._plants_by_class
    amount = np.ascontiguousarray(data._delivered)
    revenue = (data.share[:, None] * data.revenue).sum(axis=0)
    direct_cost = data.assignment_cost - (amount * revenue).sum(axis=2)
    direct_emissions = (amount * data.collection_emissions).sum(axis=2)
    route_cost = (data.transport_cost + data.treatment_cost).T.take(plants, axis=1)
    route_emissions = (data.transport_emissions + data.treatment_emissions).T.take(plants, axis=1)
    volume = amount.max(axis=1).sum(axis=0)
    waste, sources = float(volume.sum()), len(data.sources)
    containers = volume / data.container_size + len(data.collection_centres)
    typical_cost = (
        sources * _typical(direct_cost)
        + waste * _typical(route_cost)
        + _typical(data.container_cost * containers)
        + _typical(data.collection_building_cost)
        + _typical(data.treatment_building_cost) * len(data.classes)
    )
    max_cost = (
        sources * np.abs(direct_cost).max()
        + waste * route_cost.max()
        + (data.container_cost.max(axis=0) * containers).sum()
        + data.collection_building_cost.sum()
        + data.treatment_building_cost.sum()
    )
    typical_emissions = sources * _typical(direct_emissions) + waste * _typical(route_emissions)
    return Compiled(
        amount=amount,
        direct_cost=direct_cost,
        direct_emissions=direct_emissions,
        centre_cost=data.collection_building_cost,
        container_size=data.container_size,
        container_cost=data.container_cost,
        max_containers=data.max_containers,
        share=data.share,
        revenue=data.revenue,
        class_of=data._class_of[plants],
        plant_cost=data.treatment_building_cost[plants],
        capacity=np.minimum(data.capacity[plants], 2 * volume + 1),
        covers=data._near.T[plants],
        route_cost=route_cost,
        route_emissions=route_emissions,
        budget=data.budget,
        volume=np.where(volume > _LEAST_VOLUME, volume, 1),
        typical=(max(typical_cost, _LEAST_TYPICAL), max(typical_emissions, _LEAST_TYPICAL)),
        bounds=(max_cost, sources * direct_emissions.max() + waste * route_emissions.max()),
    )


class TreatmentTask(ModelTask):
    instance: TreatmentData
    _score_names = ("profit", "emissions", "facilities")

    def __init__(self, instance: TreatmentData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        self.compiled = compile_instance(instance)
        self.layout = (paper.layout if self._is_paper else layout)(self.compiled)
        high = np.ones(max(part.stop for part in self.layout.values()))
        high[self.layout["centres"]] = len(instance.collection_centres)
        high[self.layout["first_cap"]] = 0
        self.space = Space(Real(0, high))

    def _scores(self, genomes: Floats) -> Floats:
        return evaluation.evaluate(self.compiled, genomes, self._is_paper)

    def _decode(self, genome: Floats) -> TreatmentPlan:
        centre_of, built, containers, flows = evaluation.decode(
            self.compiled, genome, self._is_paper
        )
        plants = self.instance._plants_by_class
        return named_plan(
            self.instance,
            sorted(set(centre_of)),
            sorted(plants[plant] for plant in built),
            centre_of,
            containers,
            flows.take(np.argsort(plants), axis=1).T,
        )
