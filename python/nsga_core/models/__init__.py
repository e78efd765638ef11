"""The models: read, generate and check their instances and plans, and add your own."""

from nsga_core.exact.program import Program
from nsga_core.models.base.instance import Instance
from nsga_core.models.base.plan import Plan, one_of
from nsga_core.models.base.report import Report
from nsga_core.models.base.schema import names, quantity
from nsga_core.models.custom import Model
from nsga_core.models.registry import from_dict, generate, read, register, template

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
    "template",
]
