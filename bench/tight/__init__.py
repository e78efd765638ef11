"""Instances on which a constraint binds hard: `python -m bench.tight`."""
