"""Experiments: many runs of several algorithms on several instances, compared and reported."""
