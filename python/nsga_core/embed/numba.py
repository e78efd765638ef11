"""The kernels as functions that `numba.njit` code can call. All objectives are minimised."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import binding
from numba import njit, types

from nsga_core.embed.ctypes import _SIGNATURES, INFEASIBLE, NO_MEMORY, NOT_A_NUMBER, OK, api
from nsga_core.kernels._penalties import EQUALITY_TOLERANCE

__all__ = [
    "constraint_violation",
    "crowding_distance",
    "decode_keys",
    "decode_priorities",
    "is_nondominated",
    "nondominated_rank",
    "penalize",
    "select_survivors",
    "split_routes",
]

_TYPES = {"p": types.voidptr, "n": types.int64, "i": types.intc, "d": types.float64}
_compiled: Callable[[Callable[..., Any]], Callable[..., Any]] = njit(nogil=True)


def _external(name: str) -> Any:
    # By name and not by address, so that callers can be cached between processes.
    binding.add_symbol(f"nsga_core_{name}", ctypes.cast(getattr(api, name), ctypes.c_void_p).value)
    arguments = (_TYPES[letter] for letter in _SIGNATURES[name])
    return types.ExternalFunction(f"nsga_core_{name}", types.intc(*arguments))


_rank, _nondominated, _crowding, _select, _keys, _split, _priorities, _violation, _penalize = map(
    _external, _SIGNATURES
)


@_compiled
def _require(status: int) -> None:
    if status == NO_MEMORY:
        raise MemoryError("not enough memory for the kernel's scratch space")
    if status == NOT_A_NUMBER:
        raise ValueError("the input holds NaN")
    if status == INFEASIBLE:
        raise ValueError("the demand cannot be met")
    if status != OK:
        raise ValueError("a size, index or amount is out of range")


@_compiled
def _floats(values: Any) -> Any:
    return np.ascontiguousarray(np.asarray(values, np.float64))


@_compiled
def _shaped(values: Any, shape: tuple[int, ...]) -> Any:
    if values.shape != shape:
        raise ValueError("the shapes of the arrays do not agree")
    return _floats(values)


@_compiled
def _indices(values: Any) -> Any:
    indices = values.astype(np.int32)
    if (indices != values).any():
        raise ValueError("a size, index or amount is out of range")
    return indices


@_compiled
def _or_zeros(values: Any, n: int) -> Any:
    return np.zeros(n) if values is None else _shaped(values, (n,))


@_compiled
def nondominated_rank(F: Any, violation: Any = None) -> Any:
    n, m = F.shape
    rank = np.empty(n, np.int32)
    _require(_rank(0, _floats(F).ctypes, n, m, _or_zeros(violation, n).ctypes, rank.ctypes))
    return rank


@_compiled
def is_nondominated(F: Any) -> Any:
    n, m = F.shape
    flags = np.empty(n, np.bool_)
    _require(_nondominated(0, _floats(F).ctypes, n, m, flags.ctypes))
    return flags


@_compiled
def crowding_distance(F: Any, rank: Any = None) -> Any:
    n, m = F.shape
    fronts, distance = _indices(_or_zeros(rank, n)), np.empty(n)
    _require(_crowding(0, _floats(F).ctypes, n, m, fronts.ctypes, distance.ctypes))
    return distance


@_compiled
def select_survivors(F: Any, k: int, violation: Any = None, classic: bool = False) -> Any:
    n, m = F.shape
    rows, excess = np.empty(k, np.int32), _or_zeros(violation, n)
    _require(_select(0, _floats(F).ctypes, n, m, excess.ctypes, k, classic, rows.ctypes))
    return rows


@_compiled
def decode_keys(keys: Any) -> Any:
    (n,) = keys.shape
    order = np.empty(n, np.int32)
    _require(_keys(0, _floats(keys).ctypes, n, order.ctypes))
    return order


@_compiled
def split_routes(
    tour: Any,
    demand: Any,
    capacity: Any,
    distance: Any = None,
    depot: int = 0,
    route_cost: float = 0.0,
) -> Any:
    """`demand` is nodes by compartments. Returns the place after each route's last node."""
    (length,), (nodes, compartments) = tour.shape, demand.shape
    order, loads, limits = _indices(tour), _floats(demand), _shaped(capacity, (compartments,))
    ends, routes = np.empty(length, np.int32), np.zeros(1, np.int64)
    given = (0, order.ctypes, length, loads.ctypes, nodes, limits.ctypes, compartments)
    if distance is None:
        _require(_split(*given, 0, depot, route_cost, ends.ctypes, routes.ctypes))
    else:
        arcs = _shaped(distance, (nodes, nodes))
        _require(_split(*given, arcs.ctypes, depot, route_cost, ends.ctypes, routes.ctypes))
    return ends[: routes[0]]


@_compiled
def decode_priorities(priorities: Any, supply: Any, demand: Any, cost: Any) -> Any:
    sources, sinks = cost.shape
    order, flow = _shaped(priorities, (sources + sinks,)), np.empty((sources, sinks))
    offered, wanted = _shaped(supply, (sources,)).ctypes, _shaped(demand, (sinks,)).ctypes
    costs = _floats(cost).ctypes
    _require(_priorities(0, order.ctypes, offered, sources, wanted, sinks, costs, flow.ctypes))
    return flow


@_compiled
def constraint_violation(G: Any, H: Any = None, tolerance: float = EQUALITY_TOLERANCE) -> Any:
    n, inequalities = G.shape
    equalities = np.empty((n, 0)) if H is None else _shaped(H, (n, H.shape[1]))
    violation, width = np.empty(n), equalities.shape[1]
    given = (_floats(G).ctypes, inequalities, equalities.ctypes, width)
    _require(_violation(*given, n, tolerance, violation.ctypes))
    return violation


@_compiled
def penalize(F: Any, violation: Any, weight: Any) -> Any:
    n, m = F.shape
    excess, weights, out = (
        _shaped(violation, (n,)),
        _shaped(np.ones(m) * weight, (m,)),
        np.empty((n, m)),
    )
    _require(_penalize(_floats(F).ctypes, n, m, excess.ctypes, weights.ctypes, out.ctypes))
    return out
