"""A model from outside the package: where to open clinics, so that many people live near one."""

from dataclasses import dataclass

import numpy as np

import nsga_core as nc
from nsga_core.models import Model, Plan, names, one_of, quantity, register


@dataclass
class Opening:
    site: str = one_of("sites")


@dataclass(kw_only=True)
class ClinicPlan(Plan):
    model = "clinics"

    openings: list[Opening]


@register
class Clinics(Model):
    plan_type = ClinicPlan
    senses = {"cost": "min", "covered": "max"}  # noqa: RUF012
    sizes = {"sites": 10, "villages": 30}  # noqa: RUF012

    sites: tuple[str, ...] = names()
    rent: np.ndarray = quantity("sites")
    villages: tuple[str, ...] = names()
    people: np.ndarray = quantity("villages")
    minutes: np.ndarray = quantity("villages", "sites")
    max_minutes: float = quantity(default=30)
    max_clinics: float = quantity(default=4, whole=True)

    def variables(self):
        return nc.Binary(size=len(self.sites))

    def evaluate(self, X):
        is_covered = X.astype(float) @ (self.minutes <= self.max_minutes).T > 0
        excess = np.maximum(X.sum(axis=1) - self.max_clinics, 0)
        return np.column_stack((X @ self.rent, is_covered @ self.people)), excess

    def decode(self, x):
        return ClinicPlan(openings=[Opening(self.sites[site]) for site in np.flatnonzero(x)])

    def verify(self, plan, report):
        opened = {self.sites.index(opening.site) for opening in plan.openings}
        report.at_most("the number of clinics", len(opened), self.max_clinics)
        report.objectives["cost"] = sum(self.rent[site] for site in opened)
        report.objectives["covered"] = sum(
            people
            for people, minutes in zip(self.people, self.minutes, strict=True)
            if any(minutes[site] <= self.max_minutes for site in opened)
        )

    def formulate(self, program):
        opened = program.binaries("opened", (len(self.sites),))
        covered = program.variables("covered", (len(self.villages),), high=1)
        program.add(program.rows("max_clinics", high=self.max_clinics), opened)
        rows = program.rows("near", covered.shape, low=0)
        program.add(rows[:, None], opened, self.minutes <= self.max_minutes)
        program.add(rows, covered, -1)
        program.objective("cost").add(opened, self.rent)
        program.objective("covered").add(covered, self.people)
        return lambda x: self.decode(x[opened])

    @classmethod
    def random_data(cls, rng, sites, villages):
        return {
            "sites": [f"site {n + 1}" for n in range(sites)],
            "rent": rng.integers(20, 90, sites),
            "villages": [f"village {n + 1}" for n in range(villages)],
            "people": rng.integers(100, 3000, villages),
            "minutes": rng.integers(5, 120, (villages, sites)),
        }


if __name__ == "__main__":
    instance = nc.models.generate("clinics", seed=1)
    found, proven = nc.optimize(instance, generations=30, seed=1), nc.solve_exact(instance)
    print(f"{len(found)} plans found, {proven.proven.sum()} proven; the last: {found.plan(-1)}")
