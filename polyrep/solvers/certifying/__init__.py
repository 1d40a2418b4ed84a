"""Proofs of optimality in VIPR's format: a tree of LP bounds, and its text."""
