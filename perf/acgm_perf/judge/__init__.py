"""Objectives and lower bounds on their optima, written without any code of a solver."""
