# A plan under search: its plants, tours and links, and the linear program of its tonnes.
from nsga_core._core.deadline cimport Deadline
from nsga_core._core.maths cimport clamp
from nsga_core._core.models.bioenergy.data cimport Data
from nsga_core._core.models.bioenergy.plan cimport Plan, Score
from nsga_core._core.models.bioenergy.routes cimport Route
from nsga_core._core.random cimport Stream
from nsga_core._core.solvers.sparse_program cimport Program, dual
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch

cdef enum:
    NONE = -1
    LOOSE = -2  # a visit that has a column but no vehicle yet

# A column's key, by which a later program knows it, is KINDS times its index, plus its kind.
cdef enum:
    GATHERED
    GROWTH
    STOCK
    SPACE
    LOST
    MET
    UNMET
    UNUSED  # biomass at a plant
    IDLE  # capacity of a plant
    EMPTY  # of a vehicle
    UNSOLD  # of a market
    EMITTED  # below the target, or beyond it
    HAULED
    DELIVERED
    KINDS

# Least cost, with emissions priced at `low` up to the `target` and at `high` beyond it.
cdef struct Goal:
    f64 low
    f64 high
    f64 target

# A typical and the greatest amount for one tonne.
cdef struct Units:
    f64 cost
    f64 emissions
    f64 most_cost
    f64 most_emissions

cdef struct Visit:
    i32 tour
    i32 column

cdef struct Solution:
    const Data* data
    Stream stream
    Deadline deadline
    Units units
    Goal goal
    Plan plan  # what `load` reads and `store` writes
    isize basis_size  # and with it the keys of the basic columns, if they are known
    i32* basis
    u8* is_basic  # by key; all zero between uses
    Program lp
    isize plant_count
    i32* plants
    i32* size  # by site
    Route* routes  # by tour
    i32* route_memory
    Visit* visits  # by period, site and centre
    isize stop_count
    isize link_count
    i32* links
    u8* is_linked  # by link
    i32* link_columns  # by link and period
    f64* on_hand  # the most that a centre can ship, by centre and period
    # Rows, or NONE. The first are the centres' balances and then their storage, by period.
    i32 demand_rows
    i32 emission_row
    i32* plant_rows  # by site: for each period its biomass, then its capacity
    i32* vehicle_rows
    i32* market_rows
    isize fixed_columns  # those of stops and links follow
    bint elastic  # whether demand may go unmet, and opening stock be lost, at a penalty
    isize first_loss
    f64 penalty
    f64 spread  # the share of the fixed charges that `load` spreads over the present tonnes
    f64 price  # of emissions, in the columns' costs
    f64 jitter  # breaks ties among costs
    f64 least_gain

cdef void take_solution(Scratch* scratch, const Data* data, Solution* solution) noexcept nogil
cdef bint is_short(const Solution* solution) noexcept nogil
cdef void note_basis(Solution* solution) noexcept nogil
cdef void store(Solution* solution) noexcept nogil


cdef inline isize key_count(const Data* data) noexcept nogil:
    return KINDS * max(data.most_rows,
                       data.periods * data.sites * max(data.centres, data.products * data.markets))


cdef inline f64 value_of(Goal goal, Score score) noexcept nogil:
    return (score.cost + goal.low * score.emissions
            + (goal.high - goal.low) * max(score.emissions - goal.target, 0.0))


cdef inline Visit* visit_at(const Solution* solution, isize period, isize site,
                            isize centre) noexcept nogil:
    return &solution.visits[(period * solution.data.sites + site) * solution.data.centres + centre]


cdef inline f64 flow(const Solution* solution, i32 column) noexcept nogil:
    if column < 0 or not solution.lp.columns[column].x > solution.lp.tolerance:
        return 0
    return min(solution.lp.columns[column].x, solution.lp.columns[column].high)


cdef inline f64 tonnes_at(const Solution* solution, isize period, isize site,
                          isize centre) noexcept nogil:
    return flow(solution, visit_at(solution, period, site, centre).column)


cdef inline f64 marginal_price(const Solution* solution) noexcept nogil:
    """What a unit of emissions is worth at the optimum."""
    return solution.price - dual(&solution.lp, solution.emission_row) / solution.units.emissions


cdef inline f64 emission_price(const Solution* solution) noexcept nogil:
    return clamp(marginal_price(solution), solution.goal.low, solution.goal.high)


cdef inline void list_link(Solution* solution, i32 number) noexcept nogil:
    solution.links[solution.link_count], solution.is_linked[number] = number, True
    solution.link_count += 1
