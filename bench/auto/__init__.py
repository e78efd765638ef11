"""`Auto` beside the best of other libraries' algorithms: `python -m bench.auto`."""
