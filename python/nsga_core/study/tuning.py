"""Taguchi's method: up to four parameters at three levels, in nine trials."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from nsga_core._errors import InputError, require_choice, require_count
from nsga_core._typing import Floats, PathLike
from nsga_core.analysis.plots import render
from nsga_core.io.atomic import write_files
from nsga_core.io.books import grid
from nsga_core.io.sheets import to_csv
from nsga_core.io.toml import section, to_toml
from nsga_core.search.settings import BUDGETS, KEYS
from nsga_core.study.comparisons import Rows
from nsga_core.study.design import parse
from nsga_core.study.execution import carry_out
from nsga_core.study.figures import draw_main_effects

#: In any two columns, each pair of levels occurs once.
L9 = np.array([(a, b, (a + b) % 3, (2 * a + b) % 3) for a in range(3) for b in range(3)])
SETTINGS_FILE = "settings.toml"
# The hypervolume that stands for a run without a feasible point, whose ratio would be -inf.
_LEAST = 1e-3


@dataclass(frozen=True)
class Tuning:
    """The chosen `settings`, the nine `trials`, and each level's mean signal-to-noise ratio."""

    settings: dict[str, Any]
    trials: Rows
    effects: Rows


def signal_to_noise(values: Floats) -> float:
    """Larger is better."""
    return float(-10 * np.log10(np.mean(1 / np.square(np.maximum(values, _LEAST)))))


def tune(
    problems: Any,
    factors: Mapping[str, Sequence[Any]],
    out: PathLike,
    *,
    settings: Mapping[str, Any] | None = None,
    objectives: Sequence[str] | None = None,
    runs: int = 5,
    seed: int = 1,
    n_jobs: int = 1,
    force: bool = False,
    progress: bool = False,
) -> Tuning:
    """Choose settings by a Taguchi design, on the signal-to-noise ratio of the hypervolume.

    Args:
        problems: An instance, its file or a `Problem`, or a list of them.
        factors: Three levels for each of up to four settings, such as {"pop_size": [50, 100, 200]}.
        out: A folder for the runs, the tables, the plot and settings.toml.
        settings: Those that stay fixed, such as {"preset": "paper", "generations": 50}.
        objectives: The names of the objectives to use. By default, the model's usual ones.
        runs: The runs of each trial on each problem.
        seed: Decides the seeds of all runs.
        n_jobs: The number of worker processes; -1 uses all cores.
        force: Whether to replace other results in the folder.
        progress: Whether to show a progress bar in a terminal or a notebook.

    Returns:
        The chosen `settings`, and the tables `trials` and `effects`.

    Raises:
        InputError: A factor or a setting is invalid.
        ImportError: The `study` extra is not installed.
    """
    fixed, folder = section(settings or {}, KEYS), Path(out).resolve()
    require_count("the number of factors", len(factors), 1, L9.shape[1])
    for name, levels in factors.items():
        if require_choice("factor", name, KEYS) in fixed:
            raise InputError(f"{name} is both fixed and a factor")
        if isinstance(levels, str) or not isinstance(levels, Sequence) or len(levels) != 3:
            raise InputError(f"the factor {name} needs three levels, not {levels!r}")
    try:
        to_toml(fixed | dict(factors))
    except TypeError:
        raise InputError("settings and levels must be numbers, text or lists of them") from None
    for name in (SETTINGS_FILE, "trials.csv", "effects.csv", "main-effects.png"):
        if (folder / name).exists() and not force:
            raise InputError(f"{out} holds earlier results ({name}); add --force to replace them")
    trials = [{name: factors[name][k] for name, k in zip(factors, row, strict=False)} for row in L9]
    given = problems if isinstance(problems, list | tuple) else [problems]
    instances = [
        {"name": str(n), "file" if isinstance(each, str | os.PathLike) else "problem": each}
        for n, each in enumerate(given, 1)
    ]
    study = {"seed": seed, "runs": runs, "indicators": "hypervolume", "objectives": objectives}
    methods = [{"name": f"trial {n}"} | fixed | trial for n, trial in enumerate(trials, 1)]
    design = parse(study | {"instances": instances, "algorithms": methods}, Path(), "tuning")
    result = carry_out(design, folder, n_jobs, None, progress=progress)
    for failure in result.failures:
        raise InputError(f"{failure['algorithm']} failed: {failure['error']}")
    if not any(row["feasible"] for row in result.runs):
        raise InputError("no run found a feasible point, so there is nothing to compare")

    # By trial, instance and run. Instances count alike, whatever their hypervolumes.
    volumes = np.array([list(a.samples["hypervolume"].values()) for a in result._assessments])
    volumes = (volumes / np.maximum(volumes.max(axis=(1, 2), keepdims=True), _LEAST)).swapaxes(0, 1)
    ratios = np.array([signal_to_noise(each) for each in volumes])
    means = {
        name: np.array([ratios[L9[:, column] == level].mean() for level in range(3)])
        for column, name in enumerate(factors)
    }
    chosen = {name: factors[name][int(means[name].argmax())] for name in factors}
    tuning = Tuning(
        {
            key: value
            for key, value in fixed.items()
            if key not in BUDGETS or factors.keys() & set(BUDGETS)
        }
        | chosen,
        [
            {"trial": n}
            | trial
            | {"hypervolume": float(each.mean()), "signal_to_noise": float(ratio)}
            for n, (trial, each, ratio) in enumerate(zip(trials, volumes, ratios, strict=True), 1)
        ],
        [
            {
                "factor": name,
                "level": level,
                "signal_to_noise": float(ratio),
                "chosen": k == means[name].argmax().item(),
            }
            for name in factors
            for k, (level, ratio) in enumerate(zip(factors[name], means[name], strict=True))
        ],
    )
    plot = render("Main effects", lambda f: draw_main_effects(f, factors, means), size=(9, 4))
    files = {SETTINGS_FILE: to_toml(tuning.settings), "main-effects.png": plot or b""}
    files |= {
        "trials.csv": to_csv(grid(tuning.trials)),
        "effects.csv": to_csv(grid(tuning.effects)),
    }
    write_files(folder, files.items())
    return tuning
