"""The NumPy functions that every library is given."""

import numpy as np


def zdt1(X):
    g = 1 + 9 * X[:, 1:].mean(axis=1)
    return np.column_stack((X[:, 0], g * (1 - np.sqrt(X[:, 0] / g))))


def dtlz2(X):
    radius = 1 + ((X[:, 2:] - 0.5) ** 2).sum(axis=1)
    angles = X[:, :2] * (np.pi / 2)
    cos, sin = np.cos(angles), np.sin(angles)
    flat = radius * cos[:, 0]
    return np.column_stack((flat * cos[:, 1], flat * sin[:, 1], radius * sin[:, 0]))


def fonseca(X):
    """Fonseca and Fleming's (1998) problem, from -4 to 4."""
    x, centre = 8 * X - 4, 3**-0.5
    return 1 - np.exp(-np.column_stack([((x + c) ** 2).sum(axis=1) for c in (-centre, centre)]))


#: Each with its variables, all from 0 to 1, and its objectives.
FUNCTIONS = {"ZDT1": (zdt1, 30, 2), "DTLZ2": (dtlz2, 12, 3), "Fonseca": (fonseca, 3, 2)}
