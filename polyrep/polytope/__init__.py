"""The replacement polytope: its points, hull and faces."""
