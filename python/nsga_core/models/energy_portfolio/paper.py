"""The `paper` preset: the method of Manavizadeh et al. 2017, with its settings."""

from nsga_core._core.models.energy_portfolio.paper import layout
from nsga_core._typing import Floats
from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.encoding import ARCHIVE_GENES, PortfolioTask
from nsga_core.search.algorithms import NSGA2, Algorithm
from nsga_core.search.budget import Budget
from nsga_core.search.operators import RowFlip, UniformMask
from nsga_core.search.population import Context
from nsga_core.search.space import Space
from nsga_core.search.task import Objectives
from nsga_core.search.variables import Real


class PaperSearch(PortfolioTask):
    def __init__(self, instance: PortfolioData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        self._sizes = {name: part.stop - part.start for name, part in layout(self.compiled).items()}
        self.space = Space({name: Real(0, 1, size=size) for name, size in self._sizes.items()})
        # The paper's archive has no limit, and its runs would not reach this one.
        self.archive_size = self._genomes_within(ARCHIVE_GENES, 2200)

    def algorithm(self) -> Algorithm:
        # In both arrays a row is a source.
        rows = len(self.instance.sources)
        return NSGA2(
            pop_size=100,
            selection="tournament",
            crossover=UniformMask(),
            mutation={name: RowFlip(columns=size // rows) for name, size in self._sizes.items()},
            offspring="shares",
            crossover_rate=0.75,
            mutation_rate=0.25,
            crowding="classic",
            eliminate_duplicates=False,
        )

    def budget(self) -> Budget:
        return Budget(generations=20)

    def start(self, count: int, context: Context) -> Floats:
        """About half the cells are empty, as in the paper's table 2."""
        genomes = context.random.generator().uniform(-1, 1, (count, self.space.size))
        return genomes.clip(0, None, out=genomes)
