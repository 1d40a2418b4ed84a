"""Linear programs. The only package that imports python-mip."""
