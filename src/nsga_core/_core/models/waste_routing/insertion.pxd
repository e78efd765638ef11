# Inserts a removed customer where it costs least.
from nsga_core._core.models.waste_routing.solution cimport Search
from nsga_core._core.types cimport i32

# `home` is the base of a new route, should there be no other place.
cdef void insert_cheapest(Search* search, i32 customer, i32 home) noexcept nogil
