"""The definitions, written for clarity alone."""

import itertools
import math

import numpy as np


def dominates(a, b):
    return all(x <= y for x, y in zip(a, b, strict=True)) and list(a) != list(b)


def ranks(F, violation=None):
    """Peel off one front after another."""
    F = np.asarray(F, float)
    excess = np.zeros(len(F)) if violation is None else np.maximum(violation, 0)
    beats = np.array([(row <= F).all(1) & (row < F).any(1) for row in F]).reshape(len(F), len(F))
    beats = np.where(excess[:, None] + excess == 0, beats, excess[:, None] < excess)
    rank, dominators, front = np.full(len(F), -1), beats.sum(0), 0
    while (rank < 0).any():
        current = (dominators == 0) & (rank < 0)
        rank[current] = front
        dominators -= beats[current].sum(0)
        front += 1
    return rank.tolist()


def crowding(points, ranges=None):
    if len(points) == 1:
        return [math.inf]
    distance = [0.0] * len(points)
    for c, span in enumerate(ranges or spans(points)):
        if span == 0:
            continue
        order = sorted(range(len(points)), key=lambda i: points[i][c])
        for before, own, after in zip(order, order[1:], order[2:], strict=False):
            distance[own] += (points[after][c] - points[before][c]) / span
        distance[order[0]] = distance[order[-1]] = math.inf
    return distance


def spans(points):
    return [max(column) - min(column) for column in zip(*points, strict=True)]


def thinned(points, rows, keep, one_at_a_time):
    rows, ranges = list(rows), spans([points[row] for row in rows])
    distance = None
    while len(rows) > keep:
        if one_at_a_time or distance is None:
            distance = dict(zip(rows, crowding([points[r] for r in rows], ranges), strict=True))
        rows.remove(min(reversed(rows), key=distance.get))
    return rows


def survivors(points, keep, one_at_a_time, violation=None):
    rank, kept = ranks(points, violation), []
    for front in range(max(rank) + 1):
        rows = [row for row in range(len(points)) if rank[row] == front]
        kept += thinned(points, rows, keep - len(kept), one_at_a_time)
    return kept


def archive(points, violation, capacity):
    rank, first = ranks(points, violation), {}
    for row, point in enumerate(points):
        if rank[row] == 0:
            first.setdefault(tuple(point), row)
    return thinned(points, [first[point] for point in sorted(first)], capacity, True)


def key_order(keys):
    return sorted(range(len(keys)), key=lambda gene: -keys[gene])


def fits(route, demand, capacity):
    return all(sum(demand[node][c] for node in route) <= room for c, room in enumerate(capacity))


def greedy_split(tour, demand, capacity):
    routes = []
    for node in tour:
        if routes and fits([*routes[-1], node], demand, capacity):
            routes[-1].append(node)
        else:
            routes.append([node])
    return routes


def routes_cost(routes, distance, route_cost):
    arcs = [arc for route in routes for arc in itertools.pairwise([0, *route, 0])]
    return sum(distance[a][b] for a, b in arcs) + route_cost * len(routes)


def all_splits(tour):
    for cuts in itertools.product([False, True], repeat=len(tour) - 1):
        ends = [0, *(place + 1 for place, cut in enumerate(cuts) if cut), len(tour)]
        yield [tour[start:end] for start, end in itertools.pairwise(ends)]


def priority_flows(priority, supply, demand, cost):
    sources, left = len(supply), [*supply, *demand]
    flow = [[0] * len(demand) for _ in supply]
    while any(left[sources:]):
        live = [node for node in range(len(left)) if left[node] > 0]
        node = max(live, key=lambda each: priority[each])
        if node < sources:
            pairs = [(node, other - sources) for other in live if other >= sources]
        else:
            pairs = [(other, node - sources) for other in live if other < sources]
        source, sink = min(pairs, key=lambda pair: cost[pair[0]][pair[1]])
        amount = min(left[source], left[sources + sink])
        flow[source][sink] += amount
        left[source] -= amount
        left[sources + sink] -= amount
    return flow


def order_crossover(own, donor, first, end):
    child = list(own)
    rest = [gene for gene in donor[end:] + donor[:end] if gene not in own[first:end]]
    for step, gene in enumerate(rest):
        child[(end + step) % len(own)] = gene
    return child


def weight_mapping(own, other, cut):
    values, pattern = sorted(own[cut:]), sorted(other[cut:])
    return own[:cut] + [values[pattern.index(gene)] for gene in other[cut:]]
