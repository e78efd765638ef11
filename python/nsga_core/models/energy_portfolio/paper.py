"""The `paper` preset: the method of Manavizadeh et al. 2017, with its settings."""

from nsga_core._typing import Floats
from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.encoding import ARCHIVE_GENES, PortfolioTask
from nsga_core.models.energy_portfolio.plan import KINDS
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
        cells = instance.capacity.size
        self.space = Space(
            {"generation": Real(0, 1, size=cells), "money": Real(0, 1, size=len(KINDS) * cells)}
        )
        # The paper's archive has no limit, and its runs would not reach this one.
        self.archive_size = self._genomes_within(ARCHIVE_GENES, 2200)

    def algorithm(self) -> Algorithm:
        # In both arrays a row is a source.
        row = len(self.instance.areas) * len(self.instance.periods)
        return NSGA2(
            pop_size=100,
            selection="tournament",
            crossover=UniformMask(),
            mutation={
                "generation": RowFlip(columns=row),
                "money": RowFlip(columns=len(KINDS) * row),
            },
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
