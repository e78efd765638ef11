"""The instance in tables 2 to 6 of Seidi et al. 2017, as far as they give it.

Treatment centres are the 5 physical, then the 6 thermal, then the 7 biological ones.
"""

from typing import Any

import numpy as np

from nsga_core._typing import Floats

CLASSES = ("physical", "thermal", "biological")
SHARES = (0.3, 0.5, 0.2)
CLASS_SIZES = (5, 6, 7)

# Each table has a row for each waste type, and a block of rows for each class.
_CAPACITY = (
    """25454 13711 20270 27873 20028
       15397 17317 13476 14860 22897
       13241 26419  2104 15645 27883
       17803 19525 15389 24198 24124""",
    """12935 22029 25912 25464 19477 16848
       18491 23959 28679 26658 15450 24959
       26701 28768 26406 27135 28626 23413
       20680 17119 17577 16011 22636 28254""",
    """29809 28828 18159 14171 26918 29250 10505
       27587 24231 20885 26575 22305 18388 19793
       17440 20027 29090 26451 28937 23491 18537
       18098 14266 26781 26240 16842 22074 25313""",
)
_TREATMENT_EMISSIONS = (
    """22 91 80 49 64
       54 26 77 34 38
       54 74 91 44 61
       60 17 27 53 10""",
    """28 83 84 60 93 65
       58 31 75 92 57 44
       98 37 25 87 83 16
       15 85 95 30 71 19""",
    """92 73 88 86  94 23 55
       62 71 97 93  51 13 44
       95 97 64 59 100 35 77
       64 32 63 89  44 98 43""",
)
# For each treatment centre, the three collection centres.
_TRANSPORT_EMISSIONS = (
    """65 17 40  59 55 63  15 25 68  23 31 13  15 62 58
       11 63 28  80 83 90  86 67 91  28 52 78  84 43 11
       33 41 88  40 66 17  99 51 97  40 51 68  35 97 16
       80 62 38  24 62 63  83 18 82  65 22 21  29 87 97""",
    """41 27 97  54 14 62  27 36 17  80 39 48  32 87 63  38 30 22
       76 40 45  39 72 52  38 24 12  43 10 75  45 80 87  15 76 35
       78 71 46  81 86 75  40 64 20  42 17 16  37 44 72  19 20 13
       42 83 47  76 63 80  92 73 96  59 16 40  86 15 52  28 62 98""",
    """65 60 60  43 50 36  45 48 17  65 91 57  71 50 11  19 60 56  94 84 28
       70 93 32  47 76 77  72 95 42  45 22 27  69 26 49  79 10 13  48 32 49
       22 40 97  14 85 99  99 35 43  89 95 93  71 78 39  24 96 16  20 78 88
       32 89 61  90 76 42  78 66 36  54 37 69  38 98 78  55 41 51  77 22 29""",
)
# For each collection centre, the two sources.
_AMOUNT = """2999 1349  3215 1097  3076 3910
             6078 4057  8609 2130  5845 5336
             4537 8369  3320 5741  6267 2996
             5235 7932  4774 2404  8492 7718"""
_MAX_CONTAINERS = """593 756 539
                     828 791 230
                     742 361 128
                     156 926 866"""
# These have a row for each collection centre. The biological centres' is not published.
_DISTANCE = (
    """17 64 92 11 39
       89 92 38 12 84
       56 54 48 88 75""",
    """40 54 17 54 40 11
       62 72 20 39 61 89
       78 80 77 61 48 46""",
)
_BUILDING_COST = ("78 12 30 84 54", "58 24 79 45 59 88", "53 80 56 96 62 94 72")


def _table(*blocks: str) -> Floats:
    return np.hstack([np.loadtxt(block.splitlines(), ndmin=2) for block in blocks])


def overwrite(data: dict[str, Any]) -> None:
    """Put the published values into random data of the same sizes."""
    distance = _table(*_DISTANCE)
    data["distance"][:, : distance.shape[1]] = distance
    data.update(
        container_size=np.array([925.0, 262, 162, 606]),
        revenue=[[65, 86, 44, 77], [69, 37, 22, 97], [69, 50, 86, 59]],
        amount_by_centre=_table(_AMOUNT).reshape(4, 3, 2).T,
        assignment_cost=[[32, 53, 77], [50, 52, 75]],
        collection_building_cost=[83, 14, 55],
        max_containers=_table(_MAX_CONTAINERS).T,
        transport_emissions=_table(*_TRANSPORT_EMISSIONS).reshape(4, 18, 3).T,
        treatment_building_cost=_table(*_BUILDING_COST)[0],
        capacity=_table(*_CAPACITY).T,
        treatment_emissions=_table(*_TREATMENT_EMISSIONS).T,
    )
