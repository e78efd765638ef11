# Random changes that take a solution out of its local optimum.
from libc.string cimport memset

from nsga_core._core.maths cimport exp_of
from nsga_core._core.models.treatment_network.centre_moves cimport swap_centres
from nsga_core._core.models.treatment_network.data cimport Data
from nsga_core._core.models.treatment_network.solution cimport (
    NONE, Move, Search, accept, flip_plant, reassign,
)
from nsga_core._core.models.treatment_network.source_moves cimport value_sources
from nsga_core._core.random cimport below, uniform
from nsga_core._core.types cimport f64, i32, isize

# A uniform draw picks what is changed: plants, centres, or else a source.
cdef f64 PLANTS_BELOW = 0.5
cdef f64 CENTRES_BELOW = 0.75

cdef enum:
    # Two draws in five bring a further change.
    REPEAT_DRAWS = 5
    REPEAT_BELOW = 2
    # Of four draws, one adds a plant, one swaps two, and the others drop one.
    PLANT_DRAWS = 4
    ADD_DRAW = 0
    SWAP_DRAW = 1
    UNPAIRED_ONE_IN = 4  # a centre only closes, or else only opens
    BUDGET_PRICE_ONE_IN = 2

cdef f64 BINDING_PLANTS = 2  # the budget binds if so many more average plants would use it up
cdef f64 LOG_PRICE_RANGE = 5  # the price is log-uniform, up to the flows' cost per unit spent


cdef void unfix_all(Search* s) noexcept nogil:
    cdef isize plant
    for plant in range(s.data.plants):
        if s.fixed_plant[plant] > s.data.existing_plant[plant] or s.budget_price:
            s.current.scanned[s.data.class_of[plant]] = False
        s.fixed_plant[plant] = s.data.existing_plant[plant]
    memset(s.fixed_source, False, s.data.sources)
    s.tabu_centre = NONE


cdef isize draw_plant(Search* s, isize first, isize end, bint built) noexcept nogil:
    cdef isize plant, seen = 0, choice = NONE
    for plant in range(first, end):
        if s.current.built[plant] == built and not s.fixed_plant[plant]:
            seen += 1
            if below(&s.stream, seen) == 0:
                choice = plant
    return choice


cdef void force_plant(Search* s, isize plant) noexcept nogil:
    if plant != NONE:
        flip_plant(s, plant)
        s.fixed_plant[plant] = True


cdef void perturb_plants(Search* s) noexcept nogil:
    """Drop a plant, build one, or both within a class."""
    cdef const Data* data = s.data
    cdef int draw = below(&s.stream, PLANT_DRAWS)
    cdef isize plant = draw_plant(s, 0, data.plants, draw != ADD_DRAW), group
    force_plant(s, plant)
    if draw == SWAP_DRAW and plant != NONE:
        group = data.class_of[plant]
        force_plant(s, draw_plant(s, data.class_start[group], data.class_start[group + 1], False))


cdef void perturb_source(Search* s) noexcept nogil:
    cdef isize source = below(&s.stream, s.data.sources)
    reassign(s, source, s.data.stand_in[source * s.data.centres + below(&s.stream, s.data.centres)])
    s.fixed_source[source] = True


cdef void perturb_centres(Search* s) noexcept nogil:
    """Close a centre, open one, or both."""
    cdef const Data* data = s.data
    cdef isize source, enter = below(&s.stream, data.centres)
    cdef isize leave = s.current.centre_of[below(&s.stream, data.sources)]
    if s.current.members[enter] or below(&s.stream, UNPAIRED_ONE_IN) == 0:
        enter = NONE
    elif below(&s.stream, UNPAIRED_ONE_IN) == 0:
        leave = NONE
    accept(s)
    value_sources(s)
    swap_centres(s, Move(<i32>enter, <i32>leave, 0))
    accept(s)
    if leave != NONE and not s.current.members[leave]:
        s.tabu_centre = leave
    for source in range(data.sources):
        if s.current.centre_of[source] == enter:
            s.fixed_source[source] = True
            break


cdef void perturb(Search* s) noexcept nogil:
    cdef f64 draw
    while True:
        draw = uniform(&s.stream)
        if draw < PLANTS_BELOW:
            perturb_plants(s)
        elif draw < CENTRES_BELOW:
            perturb_centres(s)
        else:
            perturb_source(s)
        if below(&s.stream, REPEAT_DRAWS) >= REPEAT_BELOW:
            break


cdef f64 draw_budget_price(Search* s) noexcept nogil:
    cdef const Data* data = s.data
    cdef f64 spent = s.current.totals.spent, flows = 0
    cdef isize group, plants = s.current.totals.facilities - s.current.totals.centres
    if spent <= 0 or spent + BINDING_PLANTS * spent / plants < data.budget:
        return 0
    if below(&s.stream, BUDGET_PRICE_ONE_IN):
        return 0
    for group in range(data.classes):
        flows += s.current.flow_cost[group]
    return flows / spent * exp_of(-LOG_PRICE_RANGE * uniform(&s.stream))
