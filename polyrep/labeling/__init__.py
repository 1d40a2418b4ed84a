"""Dynamic programs over the parts' deadlines: the oracle, label setting and Lagrangian bounds."""
