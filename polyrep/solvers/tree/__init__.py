"""The pieces of branch-and-cut: a node's limits, its LP, and the choice of a branch."""
