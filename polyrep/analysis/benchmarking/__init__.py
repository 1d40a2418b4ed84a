"""Computational studies: several settings of solvers, each timed on several instances."""
