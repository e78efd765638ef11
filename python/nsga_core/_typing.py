"""Type aliases for arrays and paths."""

import os
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]
Flags: TypeAlias = NDArray[np.bool_]
#: One flag for all columns, or one for each.
Maximize: TypeAlias = bool | Sequence[bool] | Flags | Mapping[str, bool]
PathLike: TypeAlias = str | os.PathLike[str]
