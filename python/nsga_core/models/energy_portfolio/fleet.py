"""Which plants can be built and when they are in service, by source, area and period."""

import numpy as np

from nsga_core._typing import Flags, Floats


class Fleet:
    def __init__(
        self, capacity: Floats, existing: Floats, lead_time: Floats, lifetime: Floats
    ) -> None:
        count = capacity.shape[2]
        #: By source, and no longer than the horizon.
        self.lead_time = lead_time.clip(max=count).astype(int)
        self.lifetime = lifetime.clip(max=count).astype(int)
        #: Of a new plant, by the period of building. It is 0 where none can be built.
        self.capacity = capacity * (self.lead_time[:, None, None] + np.arange(count) < count)
        #: Of the existing plants that still stand.
        self.existing = existing

    def in_service(self, by_plant: Floats) -> Floats:
        """For each period, the sum over the new plants that are in service then."""
        total, count = np.zeros(by_plant.shape), by_plant.shape[2]
        for lead_time, lifetime in set(zip(self.lead_time, self.lifetime, strict=True)):
            alike = (self.lead_time == lead_time) & (self.lifetime == lifetime)
            if lead_time + lifetime >= count:
                total[alike, :, lead_time:] = by_plant[alike, :, : count - lead_time].cumsum(axis=2)
                continue
            # A difference of running sums would leave rounding error where no plant stands.
            for age in range(lead_time, lead_time + lifetime):
                total[alike, :, age:] += by_plant[alike, :, : count - age]
        return total

    def over_service(self, by_period: Floats) -> Floats:
        """For each new plant, the sum over the periods in which it is in service."""
        return self.in_service(by_period[:, :, ::-1])[:, :, ::-1]

    def installed(self, built: Flags | bool = True) -> Floats:
        """The capacity in each period, by default if every plant is built."""
        return self.existing + self.in_service(built * self.capacity)


def without_nulls(values: Floats, instead: float = 0) -> Floats:
    return np.where(np.isinf(values), instead, values)
