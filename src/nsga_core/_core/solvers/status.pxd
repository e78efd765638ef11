# What a solver returns. Only after OPTIMAL are its results those of an optimum.
cdef enum SolverStatus:
    OPTIMAL
    NO_SOLUTION  # proven infeasible
    UNBOUNDED
    CUT_OFF  # proven no better than the caller's cutoff
    ITERATION_LIMIT  # rounding error, or a caller's NaN, kept it from converging
    STOPPED  # by a Deadline, whose own status tells whether Ctrl-C was the cause
