"""Write a result as a folder that people can open: the front, its plans, and plots."""

import math
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from nsga_core._errors import InputError, note, require_choice
from nsga_core._typing import Floats, PathLike
from nsga_core.io.atomic import Transaction, require_writable
from nsga_core.models import Plan
from nsga_core.results import contents, ownership
from nsga_core.results.loading import FRONT_FILE, RESULT_FILE, RUN_FILE
from nsga_core.search.population import finite, spans
from nsga_core.search.result import Result

#: However short the time, this many plans are written, and at least one as tables.
LEAST_PLANS = 30
#: More time for the tables of a front that has no more plans than that.
GRACE_SECONDS = 1.0


def write(
    result: Result, folder: PathLike, *, tables: str | None = None, force: bool = False
) -> None:
    """Write a results folder, as `solve --out` does. `load` and the commands read it.

    Args:
        result: A result with at least one point.
        folder: Where to write it.
        tables: "xlsx" or "csv", to write each plan of a model in that form too.
        force: Whether to replace earlier results. Other files in the folder always stay.

    Raises:
        InputError: The folder holds earlier results, or cannot be written.
    """
    if not isinstance(result, Result) or not len(result):
        raise InputError(f"only a Result with at least one point can be written, not {result!r}")
    if tables is not None and result._instance is None:
        raise InputError("tables are for the result of a search or a proof on a model's instance")
    Destination.checked(Path(folder), tables, force=force).write(result, {}, Schedule())


@dataclass(frozen=True)
class Schedule:
    """When to stop writing plans, and when to stop writing their tables."""

    plans: float = math.inf
    tables: float = math.inf


@dataclass(frozen=True)
class Destination:
    path: Path
    #: As the user gave it.
    shown: Path
    tables: str | None
    force: bool
    #: The plan that the search started from.
    start: Plan | None = None

    @staticmethod
    def checked(
        path: Path, tables: str | None, *, force: bool, inputs: Sequence[Path] = ()
    ) -> "Destination":
        """Fails now, and not after the search, if the results could not be written."""
        if tables is not None:
            require_choice("form of tables", tables, ("xlsx", "csv"))
        destination = Destination(path.resolve(), path, tables, force)
        for folder in (path, path / "plans"):
            if folder.exists() and not folder.is_dir():
                raise InputError(f"{folder} is a file, and the results need a folder")
            require_writable(folder)
        destination._require_free()
        at_risk = [path / name for name in (RUN_FILE, FRONT_FILE, *ownership.earlier_files(path))]
        ownership.require_not_input(at_risk, inputs)
        return destination

    def _require_free(self) -> None:
        names = (FRONT_FILE, RUN_FILE, RESULT_FILE, "plans", *contents.PLOT_FILES)
        if not self.force and (taken := [name for name in names if (self.path / name).exists()]):
            raise InputError(
                f"{self.shown} holds earlier results ({taken[0]}); add --force to replace them"
            )

    def write(self, result: Result, about: Mapping[str, Any], schedule: Schedule) -> Result:
        """Returns what was written, which has fewer plans if time ran out."""
        with Transaction(self.path) as transaction:
            files: dict[str, int] = {}
            if result._plans is None:
                files[RESULT_FILE] = transaction.stage(result._to_bytes())
            else:
                result = _stage_plans(result, transaction, files, schedule.plans)
                files |= {
                    name: transaction.stage(x) for name, x in contents.inputs(result, self.start)
                }
            files |= {name: transaction.stage(image) for name, image in contents.plot_files(result)}
            if self.tables is not None:
                _stage_tables(result, self.tables, transaction, files, schedule.tables)
            files[FRONT_FILE] = transaction.stage(contents.front_csv(result))
            files[RUN_FILE] = transaction.stage(contents.run_json(result, about, sorted(files)))
            with transaction.exclusive():
                self._require_free()
                earlier = set(ownership.earlier_files(self.path))
                ownership.move_aside(self.path, files, earlier)
                transaction.commit(files, earlier)
        return result

    def rescue(self, result: Result, about: Mapping[str, Any]) -> Path | None:
        """After `write` has failed: write the plans in the first other place that takes them."""
        for parent in _other_places(self.path):
            with suppress(InputError, OSError):
                names = (parent / f"{self.path.name[:100]}-{number}" for number in count(2))
                path = next(name for name in names if not name.exists())
                Destination(path, path, None, force=False).write(result, about, Schedule())
                return path
        return None


def _other_places(path: Path) -> Iterator[Path]:
    yield path.parent
    for place in (Path.cwd, tempfile.gettempdir, Path.home):
        with suppress(OSError, RuntimeError):
            yield Path(place())


def spread_out(F: Floats) -> Iterator[int]:
    """All rows, so that any first few cover the front: each objective's best, then the farthest."""
    values = finite(F)
    points = (values / spans(values.min(axis=0), values.max(axis=0))).T.copy()
    extremes, distance = list(dict.fromkeys(F.argmin(axis=0).tolist())), np.full(len(F), np.inf)
    for turn in range(len(F)):
        yield (row := extremes[turn] if turn < len(extremes) else int(distance.argmax()))
        np.minimum(distance, np.abs(points - points[:, row, None]).sum(axis=0), out=distance)
        distance[row] = -1


def _stage_plans(
    result: Result, transaction: Transaction, files: dict[str, int], deadline: float
) -> Result:
    staged: dict[int, dict[str, int]] = {}
    for row in spread_out(result._minimised):
        if len(staged) >= LEAST_PLANS and monotonic() > deadline:
            note(
                f"the time limit allowed {len(staged):,} of the {len(result):,} plans to be "
                "written, spread over the whole front; raise it to keep more"
            )
            result = result._with_rows(sorted(staged))
            break
        own = contents.plan_files(result._instance, result.plan(row))
        staged[row] = {ending: transaction.stage(content) for ending, content in own.items()}
    for number, row in enumerate(sorted(staged)):
        files |= {f"plans/{number}{ending}": handle for ending, handle in staged[row].items()}
    return result


def _stage_tables(
    result: Result, form: str, transaction: Transaction, files: dict[str, int], deadline: float
) -> None:
    remedy = "`nsga-core convert --plan` makes them for any plan"
    for done, row in enumerate(spread_out(result._minimised)):
        if done and monotonic() > deadline + GRACE_SECONDS * (len(result) <= LEAST_PLANS):
            note(
                f"there was time for the tables of {done:,} of the {len(result):,} plans; {remedy}"
            )
            return
        try:
            own = contents.table_files(result._instance, result.plan(row), form)
        except Exception as error:
            note(f"the tables of {len(result) - done:,} plans are left out: {error}")
            return
        files |= {
            f"plans/{row}{ending}": transaction.stage(content) for ending, content in own.items()
        }
