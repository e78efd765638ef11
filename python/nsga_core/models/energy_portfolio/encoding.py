"""What both searches share: the compiled evaluator, and the way from a genome to a plan."""

from nsga_core._core.models.energy_portfolio import evaluation
from nsga_core._core.models.energy_portfolio.data import Compiled
from nsga_core._typing import Floats
from nsga_core.models.base.task import ModelTask
from nsga_core.models.energy_portfolio.coefficients import coefficients_of
from nsga_core.models.energy_portfolio.data import PortfolioData
from nsga_core.models.energy_portfolio.decisions import Decisions
from nsga_core.models.energy_portfolio.plan import PortfolioPlan
from nsga_core.search.task import Objectives

SCORES = ("npv", "emissions", "jobs", "cost_of_capital", "project_npv")
#: The genes of all archived plans together.
ARCHIVE_GENES = 4_000_000


def compile_instance(data: PortfolioData) -> Compiled:
    return Compiled(**vars(coefficients_of(data)))


class PortfolioTask(ModelTask):
    _score_names = SCORES

    def __init__(self, instance: PortfolioData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        self.compiled = compile_instance(instance)

    def _scores(self, genomes: Floats) -> Floats:
        return evaluation.evaluate(self.compiled, genomes, self._is_paper)

    def _decode(self, genome: Floats) -> PortfolioPlan:
        arrays = evaluation.decode(self.compiled, genome, self._is_paper)
        return Decisions(*arrays).plan(self.instance)
