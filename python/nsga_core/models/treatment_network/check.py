"""The independent check: objectives and constraints from the plan alone."""

from collections import Counter, defaultdict
from math import fsum

from nsga_core.models.base.report import Report, number
from nsga_core.models.treatment_network.data import TreatmentData
from nsga_core.models.treatment_network.ledger import Ledger
from nsga_core.models.treatment_network.plan import TreatmentPlan


def check_plan(data: TreatmentData, plan: TreatmentPlan, report: Report) -> None:
    ledger = Ledger(data, plan)
    costs = ledger.costs()
    report.objectives = {
        "profit": fsum(ledger.revenue().values()) - fsum(costs.values()),
        "emissions": fsum(ledger.emissions().values()),
        "facilities": float(len(ledger.centres) + len(ledger.plants)),
    }
    check_assignments(data, ledger, report)
    _check_containers(data, ledger, report)
    _check_shares(data, ledger, report)
    _check_treatment(data, ledger, report)
    report.at_most("the treatment centres' building cost", costs["treatment centres"], data.budget)
    _check_coverage(data, ledger, report)


def check_assignments(data: TreatmentData, ledger: Ledger, report: Report) -> None:
    served = Counter(source for source, _ in ledger.assignments)
    for source, name in enumerate(data.sources):
        if served[source] != 1:
            report.fail(f"source {name!r} has {served[source]} collection centres, not 1")


def _check_containers(data: TreatmentData, ledger: Ledger, report: Report) -> None:
    for source, centre in ledger.assignments:
        if centre not in ledger.centres:
            report.fail(
                f"source {data.sources[source]!r} is served by "
                f"{data.collection_centres[centre]!r}, which is not built"
            )
    for centre, kind in sorted(ledger.intake.keys() | ledger.containers.keys()):
        count = ledger.containers.get((centre, kind), 0)
        place, waste = data.collection_centres[centre], data.waste_types[kind]
        if count and centre not in ledger.centres:
            report.fail(f"{place!r} has containers for {waste!r}, but is not built")
        report.at_most(
            f"{place!r}: the number of containers for {waste!r}",
            count,
            data.max_containers.item(centre, kind),
        )
        report.at_most(
            f"{place!r}: the intake of {waste!r}",
            ledger.intake.get((centre, kind), 0.0),
            count * data.container_size.item(kind),
        )


def _check_shares(data: TreatmentData, ledger: Ledger, report: Report) -> None:
    sent: dict[tuple[int, int, int], float] = defaultdict(float)
    for (centre, plant, kind), amount in ledger.flows.items():
        sent[centre, kind, ledger.class_of(plant)] += amount
    for centre, kind in sorted(ledger.intake.keys() | {key[:2] for key in sent}):
        intake = ledger.intake.get((centre, kind), 0.0)
        for group, share in enumerate(data.share.tolist()):
            report.equal(
                f"{data.collection_centres[centre]!r}: the flow of {data.waste_types[kind]!r} "
                f"to class {data.classes[group]!r}",
                sent[centre, kind, group],
                share * intake,
            )


def _check_treatment(data: TreatmentData, ledger: Ledger, report: Report) -> None:
    for (plant, kind), amount in sorted(ledger.treated.items()):
        place, waste = data.treatment_centres[plant], data.waste_types[kind]
        if plant in ledger.plants:
            limit = data.capacity.item(plant, kind)
            report.at_most(f"{place!r}: the inflow of {waste!r}", amount, limit)
        elif amount > 0:
            report.fail(f"{place!r} receives {number(amount)} of {waste!r}, but is not built")


def _check_coverage(data: TreatmentData, ledger: Ledger, report: Report) -> None:
    plants = [(plant, ledger.class_of(plant)) for plant in ledger.plants]
    reach = ""
    if data.coverage_radius < float("inf"):
        reach = f" within {number(data.coverage_radius)}"
    for centre in sorted(ledger.centres):
        distances = None if data.distance is None else data.distance[centre].tolist()
        covered = {
            group
            for plant, group in plants
            if distances is None or distances[plant] <= data.coverage_radius
        }
        for group, name in enumerate(data.classes):
            if group not in covered:
                report.fail(
                    f"{data.collection_centres[centre]!r} has no built treatment centre of class "
                    f"{name!r}{reach}"
                )
