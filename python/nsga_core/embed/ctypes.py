"""The table of nsga_core.h, as `api`. Arrays are passed as addresses, or None for NULL."""

import ctypes
from ctypes import CFUNCTYPE, c_double, c_int, c_int64, c_void_p

from nsga_core.capi import _TABLE_ADDRESS

__all__ = ["BAD_ARGUMENT", "INFEASIBLE", "NOT_A_NUMBER", "NO_MEMORY", "OK", "api"]

OK, NO_MEMORY, BAD_ARGUMENT, NOT_A_NUMBER, INFEASIBLE = range(5)

_TYPES = {"p": c_void_p, "n": c_int64, "i": c_int, "d": c_double}
# Arguments by letter: pointer, size, int or double.
_SIGNATURES = {
    "nondominated_rank": "ppnnpp",
    "is_nondominated": "ppnnp",
    "crowding_distance": "ppnnpp",
    "select_survivors": "ppnnpnip",
    "decode_keys": "ppnp",
    "split_routes": "ppnpnpnpndpp",
    "decode_priorities": "pppnpnpp",
    "constraint_violation": "pnpnndp",
    "penalize": "pnnppp",
}


class _Table(ctypes.Structure):
    _fields_ = (
        ("version", c_int64),
        ("workspace_new", CFUNCTYPE(c_void_p)),
        ("workspace_free", CFUNCTYPE(None, c_void_p)),
        *(
            (name, CFUNCTYPE(c_int, *(_TYPES[letter] for letter in letters)))
            for name, letters in _SIGNATURES.items()
        ),
    )


api = _Table.from_address(_TABLE_ADDRESS)
