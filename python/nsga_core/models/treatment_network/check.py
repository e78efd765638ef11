"""The independent check: objectives and constraints from the plan alone."""

from collections import Counter, defaultdict
from math import fsum, isinf

from nsga_core.models.base.report import Report, number
from nsga_core.models.treatment_network.accounts import Accounts
from nsga_core.models.treatment_network.data import TreatmentData
from nsga_core.models.treatment_network.plan import TreatmentPlan


def check_plan(data: TreatmentData, plan: TreatmentPlan, report: Report) -> None:
    accounts = Accounts(data, plan)
    costs = accounts.costs()
    report.objectives = {
        "profit": fsum(accounts.revenue().values()) - fsum(costs.values()),
        "emissions": fsum(accounts.emissions().values()),
        "facilities": float(len(accounts.centres) + len(accounts.plants)),
    }
    check_assignments(data, accounts, report)
    _check_existing(data, accounts, report)
    _check_arcs(data, accounts, report)
    _check_containers(data, accounts, report)
    _check_shares(data, accounts, report)
    _check_treatment(data, accounts, report)
    report.at_most("the treatment centres' building cost", costs["treatment centres"], data.budget)
    _check_coverage(data, accounts, report)


def check_assignments(data: TreatmentData, accounts: Accounts, report: Report) -> None:
    served = Counter(source for source, _ in accounts.assignments)
    for source, name in enumerate(data.sources):
        if served[source] != 1:
            report.fail(f"source {name!r} has {served[source]} collection centres, not 1")


def _check_existing(data: TreatmentData, accounts: Accounts, report: Report) -> None:
    for role, names, existing, built in (
        ("collection", data.collection_centres, data.collection_existing, accounts.centres),
        ("treatment", data.treatment_centres, data.treatment_existing, accounts.plants),
    ):
        for position, name in enumerate(names):
            if existing[position] and position not in built:
                report.fail(f"{role} centre {name!r} is existing, but the plan leaves it out")


def _check_arcs(data: TreatmentData, accounts: Accounts, report: Report) -> None:
    for source, centre in accounts.assignments:
        if isinf(data.assignment_cost[source, centre]):
            report.fail(
                f"source {data.sources[source]!r} is assigned to "
                f"{data.collection_centres[centre]!r}, which cannot serve it"
            )
    for (centre, plant, kind), amount in accounts.flows.items():
        has_no_road = data.distance is not None and isinf(data.distance[centre, plant])
        if amount and (has_no_road or isinf(data.transport_cost[centre, plant, kind])):
            report.fail(
                f"{data.collection_centres[centre]!r} sends {data.waste_types[kind]!r} to "
                f"{data.treatment_centres[plant]!r}, but there is no such route"
            )


def _check_containers(data: TreatmentData, accounts: Accounts, report: Report) -> None:
    for source, centre in accounts.assignments:
        if centre not in accounts.centres:
            report.fail(
                f"source {data.sources[source]!r} is served by "
                f"{data.collection_centres[centre]!r}, which is not built"
            )
    for centre, kind in sorted(accounts.intake.keys() | accounts.containers.keys()):
        count = accounts.containers.get((centre, kind), 0)
        place, waste = data.collection_centres[centre], data.waste_types[kind]
        if count and centre not in accounts.centres:
            report.fail(f"{place!r} has containers for {waste!r}, but is not built")
        report.at_most(
            f"{place!r}: the number of containers for {waste!r}",
            count,
            data.max_containers.item(centre, kind),
        )
        report.at_most(
            f"{place!r}: the intake of {waste!r}",
            accounts.intake.get((centre, kind), 0.0),
            count * data.container_size.item(kind),
        )


def _check_shares(data: TreatmentData, accounts: Accounts, report: Report) -> None:
    sent: dict[tuple[int, int, int], float] = defaultdict(float)
    for (centre, plant, kind), amount in accounts.flows.items():
        sent[centre, kind, accounts.class_of(plant)] += amount
    for centre, kind in sorted(accounts.intake.keys() | {key[:2] for key in sent}):
        intake = accounts.intake.get((centre, kind), 0.0)
        for group, share in enumerate(data._shares.tolist()):
            report.equal(
                f"{data.collection_centres[centre]!r}: the flow of {data.waste_types[kind]!r} "
                f"to class {data.classes[group]!r}",
                sent[centre, kind, group],
                share * intake,
            )


def _check_treatment(data: TreatmentData, accounts: Accounts, report: Report) -> None:
    for (plant, kind), amount in sorted(accounts.treated.items()):
        place, waste = data.treatment_centres[plant], data.waste_types[kind]
        if plant in accounts.plants:
            limit = data.capacity.item(plant, kind)
            report.at_most(f"{place!r}: the inflow of {waste!r}", amount, limit)
        elif amount > 0:
            report.fail(f"{place!r} receives {number(amount)} of {waste!r}, but is not built")


def _check_coverage(data: TreatmentData, accounts: Accounts, report: Report) -> None:
    plants = [(plant, accounts.class_of(plant)) for plant in accounts.plants]
    reach = ""
    if data.coverage_radius < float("inf"):
        reach = f" within {number(data.coverage_radius)}"
    for centre in sorted(accounts.centres):
        distances = None if data.distance is None else data.distance[centre].tolist()
        covered = {
            group
            for plant, group in plants
            if distances is None
            or (distances[plant] <= data.coverage_radius and not isinf(distances[plant]))
        }
        for group, name in enumerate(data.classes):
            if group not in covered:
                report.fail(
                    f"{data.collection_centres[centre]!r} has no built treatment centre of class "
                    f"{name!r}{reach}"
                )
