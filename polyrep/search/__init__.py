"""The compiled search for plans: label setting with dominance and Lagrangian bounds.

Once the occasions are chosen, each part's cheapest plan is a shortest path. So the search builds
only sequences of occasions, from left to right, as in the label-setting algorithms for shortest
paths with resource constraints (Desrochers and Soumis, 1988). A *label* is such a sequence, with
its cost and the state of the parts. It is dropped if its bound is too high, or if another label
*dominates* it: is at least as good whatever follows. The proofs are in proofs/search.md.

Read the modules in this order.

- `network` turns an instance into arrays, and `short_costs` makes its costs fit 64 bits.
- `labels` has the records of a label. `deadlines` and `menus` are two kinds of state, and
  `tables` are the menus for interval costs.
- `bounds` gives the Lagrangian bounds, from `multipliers` or from `pair_bound`.
- `passes` runs one beam search over the horizon, with the labels in a `store`.
- `tied_passes` does so to find the latest of several plans of equal cost.
- `settings` has the tuning constants.

`polyrep.solvers.beams` decides which passes to run.
"""
