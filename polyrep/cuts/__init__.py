"""Chvátal-Gomory derivations, inequality families and separators."""
