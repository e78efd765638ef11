from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from nsga_core.embed.pymoo import RankAndCrowding

algorithm = NSGA2(pop_size=40, survival=RankAndCrowding())
result = minimize(get_problem("bnh"), algorithm, ("n_gen", 30), seed=1)
print(len(result.F), "points")
