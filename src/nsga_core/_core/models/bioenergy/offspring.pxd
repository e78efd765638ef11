# One offspring: its goal, the change to its parent, rebuilding and the local search.
from nsga_core._core.models.bioenergy.column_generation cimport Fleet
from nsga_core._core.models.bioenergy.data cimport Data
from nsga_core._core.models.bioenergy.drafts cimport Draft
from nsga_core._core.models.bioenergy.plan cimport Score
from nsga_core._core.models.bioenergy.plant_estimates cimport Estimator
from nsga_core._core.models.bioenergy.solution cimport Solution, Units
from nsga_core._core.types cimport f64, i32, isize, u64

cdef struct Job:
    const Data* data
    f64* genomes
    const f64* trials
    isize slots
    i32* tried  # by child: the slot of the plants that it tried, or -1
    u64 seed
    f64 end
    Units units
    Score cheapest  # the extreme points so far; the violation is positive if there is none
    Score cleanest
    bint seeks_cost
    bint seeks_emissions
    isize cycle  # of so many children, the first two improve the extreme points

cdef struct Worker:
    Solution solution
    Draft draft
    Draft saved
    Fleet fleet
    Estimator estimator
    f64* genome
    f64 price  # of emissions, near the optimum
    f64 span  # of the front's costs
    f64 worthwhile  # the least gain for which another round is tried
    Score parent
    Score best  # of what has been written to the genome

cdef void breed(const Job* job, Worker* worker, isize row) noexcept nogil
