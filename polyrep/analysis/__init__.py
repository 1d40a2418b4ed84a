"""Questions that combine hulls, cuts and solvers."""
