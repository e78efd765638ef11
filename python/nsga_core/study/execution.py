"""A whole study: the runs that are still missing, then the measures and the report."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import Any

from nsga_core._errors import InputError, counted, note, require_installed
from nsga_core._typing import PathLike
from nsga_core.io.atomic import require_writable, write_bytes
from nsga_core.io.documents import naming, require_version
from nsga_core.io.progress import progress_bar
from nsga_core.io.text import parse_json, read_text
from nsga_core.io.toml import read_toml
from nsga_core.processes.cluster import cluster_backend
from nsga_core.processes.dispatch import count_jobs, dispatch, joblib_backend
from nsga_core.processes.signals import interruptible
from nsga_core.search.task import Solvable
from nsga_core.study import comparisons, measures
from nsga_core.study.assessment import assess
from nsga_core.study.cells import Examiner, own_version
from nsga_core.study.design import Case, Design, parse
from nsga_core.study.gaps import gap_table, negative_gap_notes
from nsga_core.study.instance_files import InstanceFile
from nsga_core.study.jobs import Job, best_points
from nsga_core.study.output import STUDY_FILE, own_files, write_output
from nsga_core.study.result import StudyResult
from nsga_core.study.stored_runs import StoredRun, run_path


def run_study(
    study: PathLike | Mapping[str, Any],
    out: PathLike,
    *,
    runs: int | None = None,
    n_jobs: int = 1,
    scheduler: str | None = None,
    force: bool = False,
    progress: bool = False,
) -> StudyResult:
    """Run several algorithms many times on several instances, and write a report.

    Runs that are already in the folder are reused, unless something that bears on them has changed.

    Args:
        study: A study's file, or a dict of the same form.
        out: The folder for the runs and the report.
        runs: How many runs to make of each algorithm, in place of the study's own number.
        n_jobs: The number of worker processes; -1 uses all cores.
        scheduler: The address of a Dask scheduler, whose workers are then used.
        force: Whether to replace the report of a study of another name.
        progress: Whether to show a progress bar in a terminal or a notebook.

    Returns:
        The tables `runs`, `summary`, `tests`, `ranking`, `failures` and `gaps`, and the number of
        `reused` runs.

    Raises:
        InputError: The study is invalid. That is found before the first run.
        ImportError: The `study` extra is not installed.
    """
    folder = Path(out).resolve()  # a function may change the working directory
    with closing(Examiner(uses_worker=count_jobs(n_jobs) > 1 or scheduler is not None)) as examiner:
        if isinstance(study, Mapping):
            design = parse(study, Path(), "study", runs, examiner)
        else:
            with naming(path := Path(study)):
                design = parse(read_toml(path), path.parent, path.stem, runs, examiner)
    earlier = folder / STUDY_FILE
    if earlier.exists() and not force:
        with naming(earlier):
            require_version(stored := parse_json(read_text(earlier)))
        if stored.get("name") != design.name:
            other = stored.get("name")
            raise InputError(f"{out} holds the study {other!r}; add --force to replace its report")
    elif not force and (taken := next((p for p in own_files(folder) if p.exists()), None)):
        raise InputError(f"{taken} is no part of a study; add --force to replace it")
    result = carry_out(design, folder, n_jobs, scheduler, progress=progress)
    write_output(result, folder)
    return result


def carry_out(
    design: Design, folder: Path, n_jobs: int, scheduler: str | None, *, progress: bool
) -> StudyResult:
    workers = count_jobs(n_jobs)
    require_installed("study", "scipy", "matplotlib", "jinja2")
    require_writable(folder / "runs")
    for message in design.notes:  # now, since the runs may take hours
        note(message)
    cells = {cell.key: cell for case in design.cases for cell in case.cells}
    total = sum(len(cell.seeds(design.seeds)) for cell in cells.values())
    measured = {
        c.key for case in design.cases if "peak_memory" in case.indicators for c in case.cells
    }
    errors: dict[str, str] = {}
    notes = design.notes + [
        f"the runs on {case.name} are never reused, since {case.cells[0].doubt}"
        for case in design.cases
        if case.cells[0].doubt
    ]
    made = reused = 0
    last_synced = monotonic()

    def missing() -> Iterator[tuple[str, Job]]:
        nonlocal reused
        # Run by run, so that a study which is cut short has some of everything.
        for run in range(len(design.seeds)):
            for cell in cells.values():
                for seed in cell.seeds(design.seeds)[run : run + 1]:
                    key = cell.run_key(seed)
                    is_users = not isinstance(cell.source, Solvable | InstanceFile)
                    job = Job(cell, seed, own_version(), measures_memory=cell.key in measured)
                    stored = StoredRun.load(run_path(folder, key), with_genomes=is_users)
                    if stored is None:
                        yield key, job
                    elif is_users and len(stored.F):
                        yield key, replace(job, earlier=best_points(stored))
                    else:
                        reused += 1

    backend: Any = nullcontext(joblib_backend(workers, backend="loky", inner_max_num_threads=1))
    if scheduler is not None:
        backend = cluster_backend(scheduler)
    with interruptible(), backend as results, progress_bar("Running", enabled=progress) as show:

        def on_done(key: str, outcome: bytes | str | None) -> None:
            nonlocal made, reused, last_synced
            made, reused = made + (outcome is not None), reused + (outcome is None)
            if isinstance(outcome, str):
                errors[key] = outcome
                run_path(folder, key).unlink(missing_ok=True)  # an earlier one did not hold
            elif outcome is not None:
                # Waiting for the disk would cost more than to repeat a short run after a power cut.
                sync = monotonic() > last_synced + 1
                write_bytes(run_path(folder, key), outcome, sync=sync)
                last_synced = monotonic() if sync else last_synced
            if show:
                show((made + reused) / total, f"{made + reused} of {total} runs")

        jobs: Iterable[tuple[str, Job]] = list(missing())
        if scheduler is not None:
            jobs = ((key, job.with_instance()) for key, job in jobs)
        if repeated := dispatch(jobs, results, on_done, on_done):
            notes.append(f"a worker was lost, and the {repeated} runs under way were made again")
    return _conclude(design, folder, errors, reused, notes)


def _conclude(
    design: Design, folder: Path, errors: Mapping[str, str], reused: int, notes: list[str]
) -> StudyResult:
    problems: dict[str, list[Case]] = defaultdict(list)
    for case in design.cases:
        problems[case.cells[0].problem_key].append(case)
    found = {a.case.name: a for cases in problems.values() for a in assess(design, cases, folder)}
    assessments = [found[case.name] for case in design.cases]
    samples = {a.case.name: {n: a.samples[n] for n in a.case.indicators} for a in assessments}
    maximised = {
        name: measures.is_maximised(name, case.objectives)
        for case in design.cases
        for name in (*case.indicators, "seconds")
    }
    gaps = gap_table(assessments, design.algorithms)
    notes = notes + negative_gap_notes(gaps)
    if unmeasured := sum(
        row.get("peak_memory", 0) is None for each in assessments for row in each.runs
    ):
        notes.append(
            f"the peak memory is unknown for {counted(unmeasured, 'runs')}; it is not measured for "
            "the exact method, nor for runs that were stored without it"
        )
    errors = {**errors, **{key: why for a in assessments for key, why in a.rejected.items()}}
    failures = [
        {"instance": case.name, "algorithm": name, "run": run, "seed": seed, "error": error}
        for case in design.cases
        for name, cell in zip(design.algorithms, case.cells, strict=True)
        for run, seed in enumerate(cell.seeds(design.seeds), 1)
        if (error := errors.get(cell.run_key(seed)))
    ]
    ranked = []
    if rule := design.ranking:
        ranked = comparisons.ranking(samples, rule.decision, rule.criteria, rule.among, maximised)
    return StudyResult(
        [row for each in assessments for row in each.runs],
        comparisons.summary(samples),
        comparisons.tests(samples, design.tests, maximised),
        ranked,
        failures,
        gaps,
        reused,
        design,
        assessments,
        maximised,
        notes,
    )
