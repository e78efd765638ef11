"""An instance's MILP as an MPS file, for any other solver."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from nsga_core._errors import InputError, require_extra
from nsga_core._typing import PathLike
from nsga_core.exact.formulation import Formulated, require_instance
from nsga_core.exact.highs import load
from nsga_core.exact.program import Block, Program, Sum
from nsga_core.exact.subproblems import require_objectives
from nsga_core.io.atomic import write_bytes


def write_mps(
    instance: Formulated, path: PathLike, *, objectives: Sequence[str] | None = None
) -> None:
    """Write the MILP in free MPS form. It optimises the first objective that is not a ratio.

    The file always minimises, so an objective to maximise is negated. Each objective is also a
    variable `value_<name>`, to be bounded or weighted. A ratio is two: `value_<name>` and
    `divisor_<name>`.

    Args:
        instance: A model's instance, as from `read`.
        path: The file to write.
        objectives: The names of the objectives to use. By default, the model's usual ones.

    Raises:
        InputError: The MILP is too large, or the file cannot be written.
    """
    highspy = require_extra("highspy", "exact")
    chosen = require_instance(instance)._chosen(objectives)
    program = instance._formulate(chosen.names).program
    require_objectives(program, chosen.names)
    linear = [name for name in chosen.names if name not in program._divisors]
    if not linear:
        raise InputError("MPS cannot optimise a ratio; add a linear objective")
    columns = {name: _define(program, f"value_{name}", program.objective(name)) for name in linear}
    for name in (name for name in chosen.names if name not in linear):
        _define(program, f"value_{name}", program.objective(name))
        _define(program, f"divisor_{name}", program.divisor(name))
    highs = load(program._matrix())
    # CBC ignores the section that says to maximise, and GLPK refuses it.
    is_negated = chosen.senses[linear[0]] == "max"
    highs.changeColCost(columns[linear[0]], -1 if is_negated else 1)
    model = highs.getLp()
    model.col_names_ = list(_names(program._column_blocks))
    model.row_names_ = list(_names(program._row_blocks))
    highs.passModel(model)
    with TemporaryDirectory() as folder:
        draft = Path(folder, "model.mps")
        status = highs.writeModel(str(draft))
        content = b"" if status == highspy.HighsStatus.kError else draft.read_bytes()
    if not content.rstrip().endswith(b"ENDATA"):
        raise InputError(f"cannot write {path}: the folder for temporary files may be full")
    remark = f"* Minimises {'minus ' * is_negated}{model.col_names_[columns[linear[0]]]}\n"
    write_bytes(path, remark.encode() + content)


def _define(program: Program, name: str, terms: Sum) -> int:
    coefficients = terms._dense(program.size)
    row, column = program.rows(name, equal=terms.constant), program.variables(name, low=-np.inf)
    program.add(row, np.arange(len(coefficients)), -coefficients)
    program.add(row, column)
    return int(column)


def _names(blocks: Sequence[Block]) -> Iterator[str]:
    taken: set[str] = set()
    for block in blocks:
        name = re.sub(r"\W+", "_", block.name, flags=re.ASCII)
        while name in taken:
            name += "_"
        taken.add(name)
        for index in np.ndindex(block.shape):
            yield f"{name}({','.join(map(str, index))})" if index else name
