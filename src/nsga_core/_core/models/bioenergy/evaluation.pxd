# Score a plan, and decode and score a population in either encoding.
from nsga_core._core.models.bioenergy.data cimport Data
from nsga_core._core.models.bioenergy.plan cimport Plan, Score

cdef Score score_plan(const Data* data, Plan* plan) noexcept nogil
