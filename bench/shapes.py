"""Seeded point sets of the shapes that ranking meets."""

import numpy as np


def cloud(rng, n, m):
    return rng.random((n, m))


def front(rng, n, m):
    """Points on the unit simplex, none of which dominates another."""
    return rng.dirichlet(np.ones(m), n)


def shell(rng, n, m):
    """Within 5 % of a spherical front, like a population late in a run."""
    points = np.abs(rng.standard_normal((n, m)))
    return points / np.linalg.norm(points, axis=1, keepdims=True) * rng.uniform(1, 1.05, (n, 1))


def few_values(rng, n, m):
    return rng.integers(0, 10, (n, m)).astype(float)


def chain(rng, n, m):
    """Each point dominates the next."""
    return rng.permutation(np.sort(rng.random((n, m)), axis=0))


SHAPES = {shape.__name__: shape for shape in (cloud, front, shell, few_values, chain)}


def points(shape, n, m, seed=0):
    return SHAPES[shape](np.random.default_rng([seed, n, m]), n, m)
