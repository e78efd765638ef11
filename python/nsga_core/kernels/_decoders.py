"""The random-key, split and priority decoders."""

import numpy as np
from numpy.typing import ArrayLike

from nsga_core._core import decoders
from nsga_core._core.penalties import TOLERANCE
from nsga_core._core.workspace import Workspace
from nsga_core._errors import InputError, require_count, require_number
from nsga_core._typing import Floats, Indices
from nsga_core.kernels._arrays import (
    as_floats,
    as_indices,
    as_shape,
    one_or_each,
    refuse,
    refuse_nan,
    refuse_negative,
)


def decode_keys(keys: ArrayLike) -> Indices:
    """Gene numbers, from 0, in falling order of key: of one chromosome, or of each row.

    Of equal keys the earlier comes first. Time is O(n log n) at worst for n keys.

    Args:
        keys: The random keys of one chromosome, or a row for each.

    Returns:
        A permutation, or one for each row.

    Raises:
        InputError: An array has the wrong shape, or holds NaN.

    Examples:
        >>> decode_keys([0.2, 0.9, 0.5]).tolist()
        [1, 2, 0]
    """
    values = as_floats("keys", keys)
    if values.ndim not in (1, 2):
        raise InputError(f"keys must be 1-D or 2-D, but has shape {values.shape}")
    refuse_nan(keys=values)
    order = np.empty(values.shape, np.int32)
    decoders.keys_to_orders(Workspace(), np.atleast_2d(values), np.atleast_2d(order))
    return order


def split_routes(
    tour: ArrayLike,
    demand: ArrayLike,
    capacity: ArrayLike,
    distance: ArrayLike | None = None,
    *,
    depot: int = 0,
    route_cost: float = 0.0,
) -> list[Indices]:
    """Cut a giant tour into routes that fit a vehicle, in linear time.

    Without `distance`, each vehicle is filled in turn. With it, the cuts give the least total of
    distance and route costs (Prins 2004; Vidal 2016).

    Args:
        tour: Node numbers, in the order of the visits.
        demand: A value for each node, or a row with one for each compartment.
        capacity: That of a vehicle, or of each compartment.
        distance: A square matrix over the nodes.
        depot: The node at which every route starts and ends.
        route_cost: The cost of each route.

    Returns:
        The routes, each as its nodes in order.

    Raises:
        InputError: A shape is wrong, or a demand exceeds the capacity.

    Examples:
        >>> [route.tolist() for route in split_routes([3, 1, 2], [0, 4, 4, 5], 9)]
        [[3, 1], [2]]
    """
    loads = as_floats("demand", demand)
    if loads.ndim not in (1, 2) or 0 in loads.shape[1:]:
        raise InputError(
            f"demand must have a value or a row for each node, not shape {loads.shape}"
        )
    refuse_negative("demand", loads)
    loads = loads[:, None] if loads.ndim == 1 else loads
    limits = one_or_each("capacity", capacity, loads.shape[1])
    refuse_negative("capacity", limits, finite=False)
    nodes = as_indices("tour", tour, len(loads))
    too_big = (loads[nodes] - limits > TOLERANCE * np.maximum(limits, 1)).any(axis=1)
    refuse("tour", nodes, too_big, "has a demand above the capacity")
    route_cost = require_number("route_cost", route_cost)
    arcs = None
    if distance is not None:
        arcs = as_shape("distance", distance, len(loads), len(loads))
        depot = require_count("depot", depot, 0, len(loads) - 1)
        refuse("tour", nodes, nodes == depot, "is the depot")
    if len(nodes) == 0:
        return []
    ends = np.empty(len(nodes), np.int32)
    try:
        routes = decoders.split(Workspace(), nodes, loads, limits, arcs, depot, route_cost, ends)
    except ValueError:
        # Scanning the whole matrix first would make a linear method quadratic.
        if arcs is not None:
            refuse("distance", arcs, ~np.isfinite(arcs), "is not finite")
        raise
    return np.split(nodes, ends[: routes - 1])


def decode_priorities(
    priorities: ArrayLike, supply: ArrayLike, demand: ArrayLike, cost: ArrayLike
) -> Floats:
    """Decode priorities into flows from sources to sinks that meet all demand.

    The unfinished node of highest priority ships as much as it can with its cheapest unfinished
    partner, until demand is met. Ties go to the earlier node. Time is O((sources + sinks)²).

    Args:
        priorities: One for each source, and then one for each sink.
        supply: What each source has.
        demand: What each sink needs.
        cost: The unit costs, with a row for each source.

    Returns:
        The flows, with a row for each source.

    Raises:
        InputError: A shape is wrong, or the demand exceeds the supply.

    Examples:
        >>> decode_priorities([1, 2, 4, 3], [5, 5], [6, 2], [[1, 1], [2, 3]]).tolist()
        [[5.0, 0.0], [1.0, 2.0]]
    """
    costs = as_floats("cost", cost)
    if costs.ndim != 2 or costs.size == 0:
        raise InputError(f"cost must be a matrix of sources by sinks, not shape {costs.shape}")
    sources, sinks = costs.shape
    order = as_shape("priorities", priorities, sources + sinks)
    offered, wanted = as_shape("supply", supply, sources), as_shape("demand", demand, sinks)
    refuse_nan(priorities=order, cost=costs)
    refuse_negative("supply", offered, finite=False)
    refuse_negative("demand", wanted)
    flow = np.empty_like(costs)
    try:
        decoders.ship(Workspace(), order, offered, wanted, costs, flow)
    except ValueError:
        raise InputError(f"demand {wanted.sum():g} exceeds supply {offered.sum():g}") from None
    return flow
