# Bringing a changed route up to date, and routes as arrays of visits.
from nsga_core._core.models.waste_routing.collection.solution cimport Search, Visit
from nsga_core._core.types cimport f64, i32, isize

# Ends the editing of a route. Drops unloadings that have nothing to unload, adds those that it
# needs to end empty, places its break and prices it. A route without customers is closed.
cdef void refresh(Search* search, i32 route) noexcept nogil

# What its compartments would be overfilled by in another vehicle type.
cdef f64 overload_in(const Search* search, i32 route, isize vehicle) noexcept nogil

# Returns how many there are.
cdef isize read_visits(const Search* search, i32 route, bint with_unloadings,
                       Visit* out) noexcept nogil
# Begins the editing of a route by taking out all its stops.
cdef void empty_route(Search* search, i32 route) noexcept nogil
cdef void append_visits(Search* search, i32 route, const Visit* visits, isize count) noexcept nogil
cdef void rewrite(Search* search, i32 route, const Visit* visits, isize count) noexcept nogil
