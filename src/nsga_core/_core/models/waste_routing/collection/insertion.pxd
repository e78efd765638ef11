# Inserts a removed customer where it costs least, with an unloading or a larger vehicle if need be.
from nsga_core._core.models.waste_routing.collection.solution cimport Search
from nsga_core._core.types cimport i32

# With `ignores_capacity`, the caller places the unloadings anew afterwards.
cdef void insert_cheapest(Search* search, i32 customer, bint ignores_capacity,
                          bint keeps_vehicles) noexcept nogil

# On a route of its own.
cdef void insert_alone(Search* search, i32 customer, i32 depot, i32 vehicle) noexcept nogil
