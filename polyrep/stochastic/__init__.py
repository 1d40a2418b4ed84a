"""Random lives: policies, simulation and decisions."""
