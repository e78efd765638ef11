"""Multi-objective mixed-integer programs, and the methods that solve them with HiGHS."""
