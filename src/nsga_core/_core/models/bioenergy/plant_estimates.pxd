# A quick estimate of what a choice of plants is worth: all periods as one, the best hauls first.
from nsga_core._core.models.bioenergy.data cimport Data
from nsga_core._core.types cimport f64, i32, isize, u64
from nsga_core._core.workspace cimport Scratch

cdef struct Estimator:
    # Estimates err, so a choice counts as worse each time that it is tried at a similar price.
    const f64* trials  # by `trial_slot`
    isize slots
    f64 frequency_penalty  # for each trial
    f64 price
    f64 need
    f64 most_costly
    f64* unit  # of a tonne, by centre and site
    u64* order  # those pairs by rising unit, and as much room for sorting
    f64* supply  # by centre
    f64* outlet  # by site: the biomass whose products its markets can take
    f64* links  # by site: the cost of its cheapest link, for each product
    f64* making  # by size, for a tonne
    f64* makeable  # by size: the biomass for the products that it can make
    f64* left  # by centre, and then by site
    i32* sizes  # room for two choices of plants

cdef void take_estimator(Scratch* scratch, const Data* data, Estimator* estimator) noexcept nogil
cdef void prepare_estimates(const Data* data, Estimator* estimator, f64 price) noexcept nogil
cdef isize trial_slot(const Data* data, const Estimator* estimator,
                      const i32* sizes) noexcept nogil
cdef f64 estimate(const Data* data, Estimator* estimator, const i32* sizes) noexcept nogil
