"""Argument parsing. Each command is a few lines over the library."""
