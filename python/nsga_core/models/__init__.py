"""The built-in models: read, generate and check their instances and plans."""

from nsga_core.models.checking import Report
from nsga_core.models.instance import Instance
from nsga_core.models.plan import Plan
from nsga_core.models.registry import from_dict, generate, read

__all__ = ["Instance", "Plan", "Report", "from_dict", "generate", "read"]
