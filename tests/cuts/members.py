"""Random parameters of the proved families, for lives and horizons far beyond the atlas."""

from itertools import pairwise

import polyrep as pr
from polyrep.cuts.families.alternating import Alternating
from polyrep.cuts.families.exclusion import Exclusion, kernel
from polyrep.cuts.families.gaps import Gaps
from polyrep.cuts.families.run import Run


def some(rng, items, share):
    return [item for item in items if rng.random() < share]


def random_run(rng):
    life, kernels = rng.randint(2, 7), rng.randint(1, 4)
    width = rng.randint(1, life - 1)
    head = rng.randint(0, width - 1) * (kernels > 1)
    tail = rng.randint(0, min(width - 1, width - head)) * (kernels > 1)
    outer_life = rng.randint(2, (kernels + 1) * life)
    gaps = Gaps(life, outer_life + rng.randint(0, 1), kernels, width, head, tail)
    shared = some(rng, gaps.gap_steps(), rng.random()) or [gaps.steps[0]]
    windows = [shared[0] - rng.randint(0, outer_life - 1) * rng.randint(0, 1)]
    while windows[-1] + outer_life <= shared[-1]:
        windows.append(windows[-1] + rng.choice([outer_life, rng.randint(1, outer_life)]))
    horizon = max(gaps.steps[-1], windows[-1] + outer_life - 1) + rng.randint(0, 2)
    instance = pr.Instance(lives=[life, outer_life, *idle_lives(rng)], horizon=horizon)
    return Run(instance, 1, gaps.start, gaps.stop - gaps.start, 2, windows, shared, head, tail)


def random_exclusion(rng):
    lives = [rng.randint(2, 9) for _ in range(rng.randint(3, 4))]
    runs = {}
    for part, life in enumerate(lives, 1):
        first = 10 - rng.randrange(life)
        runs[part] = range(first, first + life + rng.choice([0, 0, 1, rng.randrange(life)]))
    kernels = [kernel(run, life) for run, life in zip(runs.values(), lives, strict=True)]
    shared = some(rng, set.intersection(*map(set, runs.values())), 0.8)
    excluded = {t: rng.choice([*runs]) for t in shared if all(t in own for own in kernels)}
    horizon = max(run[-1] for run in runs.values()) + rng.randint(0, 2)
    instance = pr.Instance(lives=[*lives, *idle_lives(rng)], horizon=horizon)
    partly = some(rng, set.intersection(*map(set, kernels)).difference(shared), 0.7)
    ends = {part: (run[0], run[-1]) for part, run in runs.items()}
    return Exclusion(instance, ends, shared, excluded, partly)


def random_alternating(rng):
    first = rng.randint(1, 5)
    last = first + rng.randint(5, 24)
    instance = pr.Instance(lives=[3, 2, *idle_lives(rng)], horizon=last + rng.randint(0, 3))
    return Alternating(instance, 2, 1, first, last, rng.random() < 0.5, rng.random() < 0.5)


def idle_lives(rng):
    return some(rng, [rng.randint(2, 9)], 0.3)


DRAWS = {"run": random_run, "exclusion": random_exclusion, "alternating": random_alternating}


def random_member(name, rng):
    """The first random parameters that meet the conditions."""
    while (member := DRAWS[name](rng)).failure():
        pass
    return member


def stretched(instance, facet, copies):
    """The instance and the inequality with `copies[t - 1]` steps in place of step t."""
    borders = [sum(copies[:t]) for t in range(len(copies) + 1)]
    new_steps = dict(enumerate(pairwise(borders), 1))
    terms = {
        variable._replace(indices=(*variable.indices[:-1], t + 1)): value
        for variable, value in facet.terms
        for t in range(*new_steps[variable.indices[-1]])
    }
    larger = pr.Instance(lives=[borders[life] for life in instance.lives], horizon=borders[-1])
    return larger, pr.Inequality(terms, facet.rhs)
