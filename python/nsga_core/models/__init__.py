"""The models: read, generate and check their instances and plans, and add your own."""

from nsga_core.exact.program import Program
from nsga_core.models.checking import Report
from nsga_core.models.instance import Instance
from nsga_core.models.outside import Model
from nsga_core.models.plan import Plan, one_of
from nsga_core.models.registry import from_dict, generate, read, register
from nsga_core.models.schema import names, quantity

__all__ = [
    "Instance",
    "Model",
    "Plan",
    "Program",
    "Report",
    "from_dict",
    "generate",
    "names",
    "one_of",
    "quantity",
    "read",
    "register",
]
