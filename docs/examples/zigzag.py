"""A conjecture for `polyrep classes --family`, read off a facet of lives 3, 4 at horizon 7."""

from polyrep import Family, x, z


def members(instance):
    if instance.lives[:2] == (3, 4):
        for s in range(1, instance.horizon - 5):
            first = sum(x[1, s + k] for k in (0, 2, 4, 6))
            yield first + x[2, s + 2] + x[2, s + 4] + z[s + 1] + z[s + 3] + z[s + 5] >= 3


zigzag = Family("zigzag", members)
