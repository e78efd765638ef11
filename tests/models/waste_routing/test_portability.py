import math
import os
import subprocess
import sys

import numpy as np
import pytest

from nsga_core._core import trigonometry

RUN = """
import hashlib
import numpy as np
import nsga_core as nc

def places(count, **keys):
    return [{"latitude": a, "longitude": b, **keys} for a, b in rng.uniform(-80, 80, (count, 2))]

rng = np.random.default_rng(1)
instance = nc.models.from_dict({
    "model": "waste-routing", "waste_types": [{"capacity": 9}],
    "customers": places(400, demand=1), "depots": places(3), "sites": places(4),
})
result = nc.optimize(instance, generations=1, seed=1)
print(hashlib.sha256(result.population.X.tobytes() + result.F.tobytes()).hexdigest())
"""


def test_the_arcsine_is_good_to_the_last_digits():
    for x in [*np.linspace(0, 1, 4097), *np.geomspace(1e-12, 1, 2000)]:
        assert abs(trigonometry.arcsine(x) - math.asin(x)) <= 2 * math.ulp(math.asin(x))


def test_angles_between_places():
    places = np.array([[0.0, 0], [90, 0], [180, 0], [0, 90], [1e-4, 0]])
    angles = trigonometry.angles_between(places[:1], places)
    assert np.allclose(np.degrees(angles), [[0, 90, 180, 90, 1e-4]], rtol=1e-9, atol=0)


def test_unit_vectors_are_good_to_the_last_digits():
    places = np.random.default_rng(1).uniform([-180, -90], [180, 90], (5000, 2))
    east, north = np.radians(places).T
    expected = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    found = trigonometry.unit_vectors(places)
    assert found == pytest.approx(np.column_stack(expected), abs=6e-16, rel=0)
    right_angles = np.array([[90.0, 0], [-180, 0], [0, -90]])
    assert trigonometry.unit_vectors(right_angles).tolist() == [[0, 1, 0], [-1, 0, 0], [0, 0, -1]]


@pytest.mark.skipif(sys.platform != "linux", reason="only glibc can be told to leave out FMA")
def test_a_run_on_the_sphere_is_the_same_without_fused_multiply_add():
    usual, without = (
        subprocess.check_output([sys.executable, "-c", RUN], env=os.environ | tunables)
        for tunables in ({}, {"GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-AVX2,-FMA4"})
    )
    assert usual == without
