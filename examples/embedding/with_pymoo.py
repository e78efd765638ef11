from pymoo.optimize import minimize
from pymoo.problems import get_problem

from nsga_core.embed.pymoo import NSGA2

algorithm = NSGA2(pop_size=40)
result = minimize(get_problem("bnh"), algorithm, ("n_gen", 30), seed=1)
print(len(result.F), "points")
