"""The `paper` preset: the method of Rabbani et al. 2020, with its settings."""

from nsga_core._core.models.bioenergy.paper import layout
from nsga_core.models.bioenergy.data import BioenergyData
from nsga_core.models.bioenergy.encoding import BioenergyTask
from nsga_core.search.algorithms import NSGA2, Algorithm
from nsga_core.search.budget import Budget
from nsga_core.search.operators import Insertion, RandomReset, Reversal, Swap, WeightMapping
from nsga_core.search.space import Space
from nsga_core.search.task import Objectives
from nsga_core.search.variables import Integer, Permutation, Variable


class PaperSearch(BioenergyTask):
    def __init__(self, instance: BioenergyData, objectives: Objectives, preset: str) -> None:
        super().__init__(instance, objectives, preset)
        sizes = {name: part.stop - part.start for name, part in layout(self.compiled).items()}
        arrays: dict[str, Variable] = {name: Permutation(size) for name, size in sizes.items()}
        arrays["locating"] = Integer(0, len(instance.sites) - 1, size=sizes["locating"])
        periods = range(1, len(instance.periods) + 1)
        self._arrays = {f"{name} {t}": array for t in periods for name, array in arrays.items()}
        self.space = Space(self._arrays)
        self.archive_size = self._genomes_within(2_000_000, 200)

    def algorithm(self) -> Algorithm:
        moves = (Swap(), Reversal(), Insertion())
        return NSGA2(
            pop_size=150,
            selection="roulette",
            crossover=WeightMapping(),
            # The paper's operators only reorder an array, so could never locate another plant.
            mutation={
                name: moves if isinstance(array, Permutation) else (*moves, RandomReset())
                for name, array in self._arrays.items()
            },
            crossover_rate=0.7,
            mutation_rate=0.2,
            crowding="classic",
            eliminate_duplicates=False,
        )

    def budget(self) -> Budget:
        return Budget(generations=400)
