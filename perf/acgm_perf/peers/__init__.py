"""The comparison with other solvers."""
