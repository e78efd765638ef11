# Puts the hauls that column generation took on vehicles.
from nsga_core._core.models.bioenergy.column_generation cimport Fleet
from nsga_core._core.models.bioenergy.solution cimport Solution

cdef void assign_vehicles(Solution* solution, Fleet* fleet) noexcept nogil
