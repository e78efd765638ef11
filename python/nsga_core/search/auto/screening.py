"""For small budgets: of many offspring, the few that a radial-basis model expects most of."""

import numpy as np

from nsga_core._core import ranking, scaling, surrogates, survival
from nsga_core._typing import Floats, Indices
from nsga_core.kernels._subsets import best_by_volume
from nsga_core.search.auto.history import History
from nsga_core.search.cache import keys_of
from nsga_core.search.population import Context, Members
from nsga_core.search.space import Space

# A fit takes time in the cube of this.
_REMEMBERED = 300
_REFERENCE = 1.2
# A value many times the typical one is pressed towards this many, or it would bend the model.
_CEILING = 10
_BLIND_EVERY = 8  # one in so many offspring is not screened


class Screening:
    def __init__(self, space: Space, context: Context, *, has_constraints: bool) -> None:
        self._context, self._has_constraints = context, has_constraints
        self._history = History("screening", space, context, _REMEMBERED)

    def learn(self, children: Members, evaluated: Members) -> None:
        """Values from a warm start count too, unless their single constraints would be needed."""
        if evaluated.constraints is not None:
            self._history.add(evaluated.genomes, np.hstack((evaluated.F, evaluated.constraints[0])))
        elif not self._has_constraints:
            self._history.add(children.genomes, children.F)

    def best(self, candidates: Floats, population: Members, count: int) -> Floats:
        points, values = self._history.known()
        wanted, tried = self._history.to_box(candidates), set(keys_of(points))
        is_new = np.array([key not in tried for key in keys_of(wanted)], bool)
        if is_new.any():
            candidates, wanted = candidates[is_new], wanted[is_new]
        if len(points) <= points.shape[1] + 1 or len(candidates) <= count:
            return candidates[:count]
        m = population.F.shape[1]
        if (predicted := _predicted(points, values, wanted, m)) is None:
            return candidates[:count]
        F, violation = predicted[:, :m].copy(), np.maximum(predicted[:, m:], 0).sum(axis=1)
        is_feasible = (values[:, m:] <= 0).all(axis=1)
        # A few are left to chance, since a model is blind to what it has not seen.
        blind = count // _BLIND_EVERY
        chosen = self._by_gain(F, violation, values[is_feasible, :m], count - blind)
        rank = ranking.rank(self._context.workspace, F, violation, 1)
        others = np.setdiff1d(np.arange(len(F)), chosen)
        by_rank = others[blind:][np.argsort(rank[others[blind:]], kind="stable")]
        return candidates[np.concatenate((chosen, others[:blind], by_rank))[:count]]

    def _by_gain(self, F: Floats, violation: Floats, known: Floats, count: int) -> Indices:
        """Up to `count` rows that add most to the hypervolume of the known points."""
        workspace, both = self._context.workspace, np.concatenate((known, F))
        excess = np.concatenate((np.zeros(len(known)), violation))
        rows = survival.archive(workspace, both, excess, len(both))
        ideal, span, _ = scaling.front_range(workspace, both[rows])
        depths = _REFERENCE - (both[rows] - ideal) / span
        is_inside = (depths > 0).all(axis=1)
        rows, depths = rows[is_inside], depths[is_inside]
        given = np.flatnonzero(rows < len(known)).astype(np.int32)
        chosen = rows[best_by_volume(depths, len(given) + count, given)]
        return chosen[chosen >= len(known)] - len(known)


@np.errstate(all="ignore")
def _predicted(points: Floats, values: Floats, wanted: Floats, m: int) -> Floats | None:
    """Objectives in their own units, and constraints in units of their typical size."""
    origin = np.append(values[:, :m].min(axis=0), np.zeros(values.shape[1] - m))
    sizes = np.abs(values - origin)
    unit = np.quantile(sizes, 0.75, axis=0, method="higher")
    unit = np.where(unit > 0, unit, 1)
    scaled = (values - origin) / unit
    pressed = surrogates.interpolate(points, scaled / (1 + np.abs(scaled) / _CEILING), wanted)
    if pressed is None:
        return None
    scaled = pressed / np.maximum(1 - np.abs(pressed) / _CEILING, 0.01)
    scaled[:, :m] = origin[:m] + scaled[:, :m] * unit[:m]
    return scaled if np.isfinite(scaled).all() else None
