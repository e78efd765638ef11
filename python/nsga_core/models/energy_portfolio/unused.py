"""What a plan makes and nobody uses: energy above the demand, and plants that it can spare."""

from nsga_core.models.base.report import exceeds
from nsga_core.models.energy_portfolio.accounts import Accounts, service, stated
from nsga_core.models.energy_portfolio.data import PortfolioData

#: Of the demand, or of the cost of all new plants. More than this share is worth a note.
LARGE_SHARE = 0.1


class Unused:
    def __init__(self, data: PortfolioData, accounts: Accounts) -> None:
        #: By period and area, where there is any.
        self.energy = {
            (period, area): supplied - demand
            for (area, period), supplied in accounts.supplied().items()
            if exceeds(supplied, demand := data.demand.item(area, period))
        }
        #: The source, area and period of each idle plant.
        self.plants = _idle_plants(data, accounts)
        self.energy_share = _share(sum(self.energy.values()), float(data.demand.sum()))
        idle_cost = sum(stated(data.plant_cost, *place) for place in self.plants)
        self.cost_share = _share(idle_cost, sum(map(sum, accounts.spent)))

    def notes(self) -> list[str]:
        notes = []
        if is_large(self.energy_share):
            notes.append(
                f"Energy that nobody buys is {self.energy_share:.0%} of the demand. "
                "max_unsold caps it."
            )
        if is_large(self.cost_share):
            notes.append(
                f"Idle plants take {self.cost_share:.0%} of the construction cost. "
                "The plan's generation needs none of them."
            )
        return notes


def is_large(share: float) -> bool:
    return exceeds(share, LARGE_SHARE)


def _share(part: float, total: float) -> float:
    return part / total if total else float(part > 0)


def _idle_plants(data: PortfolioData, accounts: Accounts) -> list[tuple[int, int, int]]:
    """New plants that the generation can do without, all at once. The latest are spared first."""
    installed, idle = accounts.installed(), []
    for source, area, built in sorted(accounts.plants, reverse=True):
        capacity = stated(data.capacity, source, area, built)
        places = [(source, area, period) for period in service(data, source, built)]
        if not any(
            exceeds(accounts.energy.get(at, 0), max(installed[at] - capacity, 0)) for at in places
        ):
            idle.append((source, area, built))
            for place in places:
                installed[place] -= capacity
    return sorted(idle, key=lambda place: place[::-1])
