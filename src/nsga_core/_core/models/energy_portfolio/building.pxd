# Local search on which plants are built, for the greatest weighted sum of the objectives.
from nsga_core._core.models.energy_portfolio.dispatch cimport Dispatch
from nsga_core._core.models.energy_portfolio.financing cimport Financing, Offer
from nsga_core._core.models.energy_portfolio.portfolio cimport Data
from nsga_core._core.random cimport Stream
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch

cdef struct Period:
    f64 worth  # of its generation
    f64 shortfall
    f64 spent

# Plants, with the best generation for them.
cdef struct Fleet:
    u8* built  # by cell, as are the next two
    f64* standing
    f64* energy
    i32* basis  # by period and node of the dispatch, as is the next
    f64* price
    Period* period

# What a move does to the worth of one period's generation: an upper bound, until it is exact.
cdef struct Change:
    f64 gain
    bint is_exact

# One period of the area in hand.
cdef struct Outlook:
    f64 worth  # of the area's generation, less the price of its resources
    Change without  # if the plant in hand is dropped
    Change replaced  # if the new plant stands too
    f64 later  # the sum of `replaced` from here on

# A source in one period of the area in hand.
cdef struct Merit:
    isize source
    f64 margin
    f64 standing
    f64 most

cdef struct Builder:
    const Data* data
    Stream stream
    Dispatch dispatch
    Financing financing
    Fleet fleet
    Fleet saved
    # The weights, as what each decision is worth.
    f64 npv_weight
    f64 cost_weight  # of money's cost above `ratio`
    f64 ratio
    f64* profit  # by cell, in units of the period's `profit_unit`
    f64* profit_unit
    Offer* offers
    f64 unpaid_price  # of spending that no money covers
    f64 overdraft_price  # of spending more in a period than can be raised in it
    f64 least_gain
    # A kick holds until these are set back to -1.
    isize kept_cell
    isize barred_site
    u8* unsettled  # by area
    Outlook* outlook
    Merit* merit  # by period, best first
    f64* new_worth  # by source and period: of a new plant in the area in hand, with its money
    f64* elsewhere  # the same by period, for another area
    i32* trial_basis  # like the fleet's
    f64 deadline  # for improvement; repair goes on until the dispatch's

cdef void take_builder(Scratch* scratch, const Data* data, Builder* builder) noexcept nogil

# True once time is up or Ctrl-C was pressed.
cdef bint must_stop(Builder* builder) noexcept nogil

# Takes the plants from `fleet.built`.
cdef void load_plants(Builder* builder) noexcept nogil

# Each weight is the worth of one unit of its objective, so that of emissions is negative.
cdef void weigh_generation(Builder* builder, const f64* weights) noexcept nogil

cdef void dispatch_all(Builder* builder) noexcept nogil

# Dispatches every period, and adds plants until demand is met. False if it cannot be.
cdef bint meet_demand(Builder* builder) noexcept nogil

# The cost of capital is a ratio, so this makes it linear around the plants in hand. It is to be
# called once demand is met, before any of the following.
cdef void weigh_money(Builder* builder, const f64* weights) noexcept nogil

# Improves every area until no move gains.
cdef void settle(Builder* builder) noexcept nogil

# Drops or postpones the plants that this generation leaves idle, where that gains.
cdef void trim(Builder* builder, const f64* energy) noexcept nogil

# Keeps a random change unless it loses more than that, to reach plans that no weights favour.
cdef void detour(Builder* builder, f64 greatest_loss) noexcept nogil

# Kicks and descends that many times, and keeps what gains.
cdef void iterate(Builder* builder, isize kicks) noexcept nogil
