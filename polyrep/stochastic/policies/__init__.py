"""Replacement policies for random lives."""
