"""Values that must stand in several languages are the same in each."""

import re
from pathlib import Path

from nsga_core.embed import ctypes

ROOT = Path(__file__).parent.parent


def value(path, pattern):
    return float(re.search(pattern, (ROOT / path).read_text("utf-8"))[1])


def test_status_codes():
    files = (
        "src/nsga_core/capi.pxd",
        "src/nsga_core/_core/types.pxd",
        "python/nsga_core/include/nsga_core.h",
    )
    for name in set(ctypes.__all__) - {"api"}:
        assert {value(path, rf"{name} = (\d+)") for path in files} == {getattr(ctypes, name)}
