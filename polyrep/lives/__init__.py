"""Life distributions: fitting and discretisation."""
