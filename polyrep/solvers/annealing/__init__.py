"""Good plans under side constraints, by simulated annealing. It proves nothing.

The search always keeps the parts' lives, the closed and fixed steps and the order of dismounting.
A side constraint may be broken, at a penalty that rises while it stays broken. A move takes a few
parts out of a stretch of steps, and puts each back along a shortest path ("ruin and recreate",
Schrimpf et al., 2000). Each plan that leaves the package has been checked in exact arithmetic.

Read `tables`, `state`, `replanning`, `moves` and `search`, in this order.
"""
