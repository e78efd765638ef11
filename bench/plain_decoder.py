"""The paper's decoder in plain Python, for pymoo to drive. For planar instances with sites."""

import math

from pymoo.core.problem import ElementwiseProblem


class PlainProblem(ElementwiseProblem):
    def __init__(self, instance):
        self.n, self.depots = len(instance.customers), len(instance.depots)
        points = instance._planar.tolist()
        self.distance = [[math.dist(a, b) for b in points] for a in points]
        self.demand, self.capacity = instance.demand.tolist(), instance.capacity.tolist()
        self.loading = (instance.demand * instance.loading_time).sum(axis=1).tolist()
        self.depot_cost, self.site_cost = instance.depot_cost.tolist(), instance.site_cost.tolist()
        self.vehicles, self.hire = instance.max_vehicles.tolist(), instance.external_fixed_cost
        self.limits = instance.max_route_length, instance.max_collection_time
        self.first_site = self.n + self.depots
        self.nearest = [min(row[: self.n]) for row in self.distance[self.first_site :]]
        super().__init__(n_var=len(points) - 1, n_obj=2, n_ieq_constr=1, xl=0, xu=1)

    def routes(self, keys):
        depot, route, load = 0, [], [0] * len(self.capacity)
        for gene in sorted(range(self.first_site - 1), key=lambda each: -keys[each]):
            if gene < self.n:
                load = [a + b for a, b in zip(load, self.demand[gene], strict=True)]
                if all(a <= b + 1e-9 for a, b in zip(load, self.capacity, strict=True)):
                    route.append(gene)
                    continue
            if route:
                yield depot, route
            if gene < self.n:
                route, load = [gene], self.demand[gene]
            else:
                depot, route, load = depot + 1, [], [0] * len(self.capacity)
        if route:
            yield depot, route

    def drive(self, depot, route, key, sites):
        """A route's cost and violation. Its first key's low digits give fleet and site order."""
        hired, fraction = divmod(key * 4096 % 1 * 2, 1)
        order = []
        for site in sites:
            place, fraction = divmod(fraction * (len(order) + 1), 1)
            order.append(self.first_site + site)
            order[-1], order[int(place)] = order[int(place)], order[-1]
        at, length = self.n + depot, 0
        for customer in route:
            at, length = customer, length + self.distance[at][customer]
        collection = length + sum(self.loading[customer] for customer in route)
        for node in order if hired else [*order, self.n + depot]:
            at, length = node, length + self.distance[at][node]
        over = max(length / self.limits[0] - 1, 0) + max(collection / self.limits[1] - 1, 0)
        return length + hired * self.hire, over

    def _evaluate(self, x, out, *args, **kwargs):
        keys = x.tolist()
        site_keys = keys[self.first_site - 1 :]
        sites = sorted(range(len(site_keys)), key=lambda each: -site_keys[each])[
            : len(self.capacity)
        ]
        cost = sum(self.site_cost[site][waste] for waste, site in enumerate(sites))
        violation, used = 0, [0] * self.depots
        for depot, route in self.routes(keys):
            more, over = self.drive(depot, route, keys[route[0]], sites)
            cost, violation = cost + more, violation + over
            used[depot] += 1
        for depot, count in enumerate(used):
            cost += self.depot_cost[depot] if count else 0
            violation += max(count / self.vehicles[depot] - 1, 0)
        out["F"], out["G"] = [cost, -min(self.nearest[site] for site in sites)], violation
