import itertools

import moocore
import numpy as np
import pytest

import nsga_core as nc
from nsga_core._core import scaling, strength, truncation
from nsga_core._core.workspace import Workspace
from tests import oracles


def sphere(n, m, seed):
    points = np.abs(np.random.default_rng(seed).normal(size=(n, m)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def volume(F, ref=1.1):
    return moocore.hypervolume(F, ref=[ref] * F.shape[1])


def best_volume(F, k):
    return max(volume(F[list(rows)]) for rows in itertools.combinations(range(len(F)), k))


@pytest.mark.parametrize("m", [1, 2, 3, 4, 6])
@pytest.mark.parametrize("seed", range(6))
def test_the_subset_is_optimal_in_the_plane_and_near_it_beyond(m, seed):
    F, k = sphere(11, m, seed), 1 + seed
    F = np.round(F * np.linspace(1, 1.2, 11)[:, None], 1) if seed % 2 else F
    rows = nc.hypervolume_subset(F, k, ref=[1.1] * m)
    assert len(set(rows)) == k and rows.tolist() == sorted(rows)
    assert volume(F[rows]) >= (1 - 1e-12 if m <= 2 else 0.95) * best_volume(F, k)


@pytest.mark.parametrize("m", [2, 3, 4, 5])
def test_the_subset_beats_crowding_whatever_the_units_and_senses(m):
    F = sphere(400, m, 1)
    rows = nc.hypervolume_subset(F, 20)
    assert volume(F[rows]) > volume(F[nc.select_survivors(F, 20)])
    units = -(1024.0 ** np.arange(m))
    assert nc.hypervolume_subset(F * units, 20, maximize=True).tolist() == rows.tolist()


def test_rows_that_add_no_volume_fill_the_subset():
    F = [[0, 1], [0, 1], [1, 0], [5, 5], [2, 2]]
    assert nc.hypervolume_subset(F, 3).tolist() == [0, 1, 2]
    assert len(nc.hypervolume_subset(F, 2, ref=[-1, -1])) == 2
    assert nc.hypervolume_subset(F, 9).tolist() == [0, 1, 2, 3, 4]
    assert nc.hypervolume_subset([], 3).tolist() == nc.hypervolume_subset(F, 0).tolist() == []
    assert nc.hypervolume_subset([[-1e308, 1e308], [1e308, -1e308], [0, 0]], 1).tolist() == [2]


@pytest.mark.parametrize(
    ("F", "options", "message"),
    [
        ([[0, np.nan], [1, 0]], {}, "row 0, column 1"),
        ([[0, 1], [np.inf, 0]], {}, "not finite"),
        ([[0, 1], [1, 0]], {"ref": [1]}, "ref must have shape"),
    ],
)
def test_bad_input_is_refused(F, options, message):
    with pytest.raises(nc.InputError, match=message):
        nc.hypervolume_subset(F, 1, **options)


def by_volume(F, row):
    return volume(F) - volume(np.delete(F, row, axis=0))


def by_shifted_distance(F, row):
    return np.linalg.norm(np.maximum(np.delete(F, row, axis=0) - F[row], 0), axis=1).min()


def by_distance(F, row):
    return sorted(np.linalg.norm(np.delete(F, row, axis=0) - F[row], axis=1))


@pytest.mark.parametrize("m", [2, 3, 4, 5])
@pytest.mark.parametrize(
    ("measure", "worth"),
    [
        (truncation.VOLUME, by_volume),
        (truncation.SHIFTED_DISTANCE, by_shifted_distance),
        (truncation.DISTANCE, by_distance),
    ],
)
def test_truncation_drops_the_least_worth_one_at_a_time(m, measure, worth):
    F = sphere(25, m, m)
    F = (F + F / F.sum(axis=1, keepdims=True)) / 2
    F = (F - F.min(axis=0)) / np.ptp(F, axis=0)
    rows, extremes = list(range(25)), set(F.argmin(axis=0))
    while len(rows) > 10:
        free = [place for place, row in enumerate(rows) if row not in extremes]
        del rows[min(free, key=lambda place: worth(F[rows], place))]
    assert truncation.select(Workspace(), F, np.zeros(25), 10, measure)[0].tolist() == rows


def test_a_tiny_gain_at_a_huge_loss_does_not_set_the_scale():
    line = np.column_stack((np.linspace(0, 1, 30), np.linspace(1, 0, 30)))
    _, span, is_proper = scaling.front_range(Workspace(), np.vstack((line, [-1e-9, 1e6])))
    assert span.tolist() == [1, 1] and is_proper.tolist() == [True] * 30 + [False]


@pytest.mark.parametrize("seed", range(4))
def test_strengths_follow_their_definition(seed):
    rng = np.random.default_rng(seed)
    F, violation = rng.integers(0, 5, (30, 3)).astype(float), rng.integers(0, 3, 30) * (seed % 2.0)
    beats = np.array(
        [
            [
                u < v or (u == 0 and oracles.dominates(a, b))
                for b, v in zip(F, violation, strict=True)
            ]
            for a, u in zip(F, violation, strict=True)
        ]
    )
    raw = strength.raw_fitness(Workspace(), F.T.copy(), violation)
    assert raw.tolist() == (beats.sum(axis=1) @ beats).tolist()
    fifth = np.sort(np.linalg.norm(F[:, None] - F, axis=2))[:, 5]
    assert strength.kth_distances(Workspace(), F) == pytest.approx(fifth)
