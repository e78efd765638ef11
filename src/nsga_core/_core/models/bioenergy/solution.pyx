from libc.string cimport memset

from nsga_core._core.maths cimport without_noise
from nsga_core._core.models.bioenergy.data cimport Data, link_of
from nsga_core._core.models.bioenergy.plan cimport Plan, Stop, take_plan
from nsga_core._core.models.bioenergy.routes cimport Route, detour, node
from nsga_core._core.solvers.sparse_program cimport take_program
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, take, take_zeros


cdef void take_solution(Scratch* scratch, const Data* data, Solution* solution) noexcept nogil:
    cdef isize periods = data.periods, links = data.products * data.sites * data.markets
    cdef isize rows = data.most_rows
    memset(solution, 0, sizeof(Solution))
    solution.data = data
    take_plan(scratch, data, &solution.plan)
    take_program(scratch, rows, rows + 16 + (2 * periods + 8) * data.centres
                 + 2 * (data.stop_slots + (data.link_slots + 8) * periods), &solution.lp)
    solution.basis = <i32*>take(scratch, rows, sizeof(i32))
    solution.is_basic = <u8*>take_zeros(scratch, key_count(data), 1)
    solution.plants = <i32*>take(scratch, data.sites, sizeof(i32))
    solution.size = <i32*>take(scratch, data.sites, sizeof(i32))
    solution.routes = <Route*>take(scratch, data.tours, sizeof(Route))
    solution.route_memory = <i32*>take(scratch, data.tours * data.centres, sizeof(i32))
    solution.visits = <Visit*>take(scratch, periods * data.sites * data.centres, sizeof(Visit))
    solution.links = <i32*>take(scratch, links, sizeof(i32))
    solution.is_linked = <u8*>take(scratch, links, 1)
    solution.link_columns = <i32*>take(scratch, links * periods, sizeof(i32))
    solution.on_hand = <f64*>take(scratch, data.centres * periods, sizeof(f64))
    solution.plant_rows = <i32*>take(scratch, data.sites, sizeof(i32))
    solution.vehicle_rows = <i32*>take(scratch, data.tours, sizeof(i32))
    solution.market_rows = <i32*>take(scratch, data.products * data.markets * periods, sizeof(i32))


cdef bint is_short(const Solution* solution) noexcept nogil:
    cdef isize i
    for i in range(solution.first_loss, solution.fixed_columns):
        if flow(solution, <i32>i):
            return True
    return False


cdef void note_basis(Solution* solution) noexcept nogil:
    cdef isize row
    solution.basis_size = solution.lp.rows
    for row in range(solution.lp.rows):
        solution.basis[row] = solution.lp.columns[solution.lp.basic[row]].key


cdef void store(Solution* solution) noexcept nogil:
    """Write `plan`, without the stops and links that serve nothing."""
    cdef const Data* data = solution.data
    cdef Plan* plan = &solution.plan
    cdef isize i, tour, period, centre, before
    cdef f64 tonnes, total
    cdef const Route* route
    for i in range(data.sites):
        plan.size[i] = solution.size[i]
    for i in range(data.centres * data.periods):
        plan.gathered[i] = min(without_noise(flow(solution, <i32>i)), data.available[i])
    note_basis(solution)
    plan.stop_count = plan.link_count = 0
    for tour in range(data.tours):
        route, before, total = &solution.routes[tour], -1, 0
        plan.site[tour], period = <i32>route.site, tour // data.vehicles
        for i in range(route.length):
            total += flow(solution, visit_at(solution, period, route.site, route.centres[i]).column)
        for i in range(route.length if total else 0):
            centre = route.centres[i]
            tonnes = flow(solution, visit_at(solution, period, route.site, centre).column)
            if plan.stop_count < data.stop_slots and (tonnes or data.order_matters and detour(
                    data, route.site, before, centre, node(route, i + 1)) < 0):
                plan.stops[plan.stop_count] = Stop(<i32>tour, <i32>centre, without_noise(tonnes))
                plan.stop_count, before = plan.stop_count + 1, centre
    for i in range(solution.link_count):
        if plan.link_count == data.link_slots:
            break
        plan.links[plan.link_count], total = solution.links[i], 0
        for period in range(data.periods):
            tonnes = flow(solution,
                          solution.link_columns[solution.links[i] * data.periods + period])
            plan.amounts[plan.link_count * data.periods + period] = without_noise(
                tonnes * data.conversion[link_of(data, solution.links[i]).product])
            total += tonnes
        plan.link_count += total > 0
