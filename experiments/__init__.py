"""Regenerates every table and figure in the docs."""
