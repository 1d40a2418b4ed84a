"""The two-stage model of Zhu et al., and the methods that solve it."""
