"""Errors, limits, atomic files, compilation and parallel work."""
