"""Readers and writers."""

POLYHEDRON_SUFFIXES = (".ext", ".poi", ".ine", ".ieq")
