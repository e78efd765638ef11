from libc.string cimport memset

from nsga_core._core.models.bioenergy.data cimport Data
from nsga_core._core.types cimport f64, i32, isize, u8
from nsga_core._core.workspace cimport Scratch, take, take_zeros


cdef void take_plan(Scratch* scratch, const Data* data, Plan* plan) noexcept nogil:
    cdef isize stores = data.centres * data.periods
    memset(plan, 0, sizeof(Plan))
    plan.size = <i32*>take(scratch, data.sites, sizeof(i32))
    plan.site = <i32*>take(scratch, data.tours, sizeof(i32))
    plan.stops = <Stop*>take(scratch, data.stop_slots, sizeof(Stop))
    plan.links = <i32*>take(scratch, data.link_slots, sizeof(i32))
    plan.amounts = <f64*>take(scratch, data.link_slots * data.periods, sizeof(f64))
    plan.gathered = <f64*>take(scratch, stores, sizeof(f64))
    plan.stock = <f64*>take(scratch, stores, sizeof(f64))
    plan.growth = <f64*>take(scratch, stores, sizeof(f64))
    plan.tally = <f64*>take(scratch, tally_size(data), sizeof(f64))
    plan.marks = <u8*>take_zeros(scratch, data.sites * max(stores, data.products * data.markets), 1)
