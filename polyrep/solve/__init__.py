"""Bounds and optimal plans. The only package that imports python-mip."""
