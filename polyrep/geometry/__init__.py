"""Exact polyhedra that know nothing of maintenance."""
