import numpy as np
from numba import njit

from nsga_core.embed.numba import nondominated_rank, select_survivors


@njit(cache=True)
def keep_three(F):
    kept = select_survivors(F, 3)
    return kept, nondominated_rank(F)[kept]


print(*keep_three(np.array([[9.0, 9], [0, 4], [1, 3], [3, 2], [4, 0]])))
