"""The `paper` preset: the method of Seidi et al. 2017, with the settings of its best scenario."""

from nsga_core._core.models.treatment_network import paper
from nsga_core._typing import Floats
from nsga_core.models.treatment_network.encoding import TreatmentTask
from nsga_core.search.adaptive import AdaptiveRate
from nsga_core.search.algorithms import RNSGA2, Algorithm
from nsga_core.search.budget import Budget
from nsga_core.search.operators import RandomReset, UniformMask
from nsga_core.search.population import Context

# Scenario 7 of table 7. The paper does not say how many epochs it ran.
POPULATION, EPOCH, EPOCHS = 15, 50, 10


class PaperSearch(TreatmentTask):
    def algorithm(self) -> Algorithm:
        return RNSGA2(
            pop_size=POPULATION,
            selection="tournament",
            crossover=UniformMask(),
            mutation=RandomReset(),
            crossover_rate=AdaptiveRate(epoch=EPOCH),
            eliminate_duplicates=False,
        )

    def budget(self) -> Budget:
        return Budget(generations=EPOCH * EPOCHS)

    def start(self, count: int, context: Context) -> Floats:
        """Random plans, of which each builds its own share of the treatment centres."""
        rng = context.random.generator()
        chromosomes = self.space.sample(count, rng)
        paper.build_plants(self.compiled, chromosomes, rng.random(count))
        return chromosomes
