"""From an instance to plans: the search, branch-and-cut and fronts."""
