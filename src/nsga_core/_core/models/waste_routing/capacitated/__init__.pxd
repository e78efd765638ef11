# Marks a package, from which Cython takes the full names of its modules.
