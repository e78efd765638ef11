"""OR-Library's capacitated warehouse location files (Beasley 1988)."""

from typing import Any

import numpy as np

from nsga_core._errors import InputError
from nsga_core.io.numbers import Numbers, is_number, numbered_lines, to_number
from nsga_core.models.base.schema import LARGEST, numbered


def read(content: Any) -> dict[str, Any] | None:
    """The fields of an instance, or None if the content is not in this format.

    No other public format begins with a line of two numbers.
    """
    if not isinstance(content, str):
        return None
    header = content.lstrip().partition("\n")[0].split()
    if len(header) != 2 or not all(map(is_number, header)):
        return None
    lines = numbered_lines(content)
    for line, words in lines:
        for word in words:
            if word == "capacity":
                raise InputError(f"line {line}: replace the word 'capacity' by the one to be used")
            if not 0 <= to_number(word, line) <= LARGEST:
                raise InputError(f"line {line}: {word[:30]} is not between 0 and {LARGEST:g}")
    numbers = Numbers(lines)
    m, n = numbers.count("the number of warehouses"), numbers.count("the number of customers")
    warehouses = numbers.take("the warehouses' capacities and fixed costs", m, 2)
    customers = numbers.take("the customers' demands and costs", n, 1 + m)
    numbers.require_end()
    # A cost in the file is that of a customer's whole demand.
    demand, costs = customers[:, :1], customers[:, 1:]
    return {
        "periods": ("T1",),
        "suppliers": ("S1",),
        "plants": ("P1",),
        "distributors": numbered("W", m),
        "distributor_capacity": warehouses[:, :1],
        "distributor_fixed_cost": warehouses[:, 1],
        "customers": numbered("C", n),
        "demand": demand,
        "distributor_to_customer_cost": (costs / np.where(demand > 0, demand, np.inf)).T,
    }
