"""A plan's build schedule and its generation."""

from nsga_core.models.base.scene import Bar, Chart, Scene
from nsga_core.models.energy_portfolio.accounts import existing_plants, place_of, service
from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.plan import PortfolioPlan


def plan_scene(data: PortfolioData, plan: PortfolioPlan) -> Scene:
    bars = [
        Bar(
            f"{data.areas[area]}: {data.existing_plants[plant]}", data.sources[source], 0, len(span)
        )
        for plant, source, area, span in existing_plants(data)
    ]
    for plant in sorted(plan.plants, key=lambda each: place_of(data, each)[::-1]):
        source, _, period = place_of(data, plant)
        row, span = (
            f"{plant.area}: {plant.source}, built {plant.period}",
            service(data, source, period),
        )
        if span.start > period:
            bars.append(Bar(row, "being built", period, min(span.start, len(data.periods))))
        if span:
            bars.append(Bar(row, plant.source, span.start, span.stop))
    energy = {source: [0.0] * len(data.periods) for source in data.sources}
    for each in plan.generation:
        energy[each.source][place_of(data, each)[2]] += each.energy
    series = {source: amounts for source, amounts in energy.items() if any(amounts)}
    schedule = Chart("Plants in service", data.periods, bars)
    return Scene(charts=[schedule, Chart("Generation", data.periods, series=series)])
