"""One objective's optimum from the MILP, without the cost of starting the solver's process."""

import numpy as np
from scipy.optimize import milp
from scipy.sparse import csr_array


def optimum(instance, name):
    formulation = instance._formulate([name])
    program, matrix = formulation.program, formulation.program._matrix()
    shape = len(matrix.row_low), program.size
    rows = csr_array((matrix.values, matrix.columns, matrix.starts), shape).toarray()

    def solve(costs):
        x = milp(
            costs,
            constraints=(rows, matrix.row_low, matrix.row_high),
            integrality=matrix.whole,
            bounds=(matrix.low, matrix.high),
            options={"mip_rel_gap": 0},
        ).x
        report = instance.check(formulation.plan(np.where(matrix.whole, x.round(), x)))
        assert report.ok
        return report.objectives[name]

    costs = program.objective(name)._dense(program.size)
    best = solve(-costs if instance.objectives[name] == "max" else costs)
    if name == "cost_of_capital":
        divisor = program.divisor(name)._dense(program.size)
        while (lower := solve(costs - best * divisor)) < best - 1e-12:
            best = lower
    return best
