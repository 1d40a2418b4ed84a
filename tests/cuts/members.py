"""Random parameters of the proved families, for lives and horizons far beyond the atlas."""

from itertools import pairwise

import polyrep as pr
from polyrep.cuts.families.alternating import Alternating
from polyrep.cuts.families.exclusion import Exclusion, kernel
from polyrep.cuts.families.holes import Holes
from polyrep.cuts.families.run import Run
from polyrep.cuts.families.triangle import Triangle
from polyrep.cuts.member import common_steps


def some(rng, items, share):
    """Each item with the probability `share`."""
    return [item for item in items if rng.random() < share]


def random_run(rng):
    life = rng.randint(2, 7)
    kernels = rng.randint(1, 4)
    width = rng.randint(1, life - 1)
    head = rng.randint(0, width - 1) if kernels > 1 else 0
    tail = rng.randint(0, min(width - 1, width - head)) if kernels > 1 else 0
    outer_life = rng.randint(2, (kernels + 1) * life)
    holes = Holes(life, outer_life + rng.randint(0, 1), kernels, width, head, tail)
    shared = some(rng, holes.hole_steps(), rng.random()) or [holes.steps[0]]
    windows = [shared[0] - rng.choice([0, rng.randrange(outer_life)])]
    while windows[-1] + outer_life <= shared[-1]:
        windows.append(windows[-1] + rng.choice([outer_life, rng.randint(1, outer_life)]))
    horizon = max(holes.steps[-1], windows[-1] + outer_life - 1) + rng.randint(0, 2)
    instance = pr.Instance(lives=[life, outer_life, *idle_lives(rng)], horizon=horizon)
    return Run(instance, 1, holes.start, holes.stop - holes.start, 2, windows, shared, head, tail)


def random_exclusion(rng):
    lives = [rng.randint(2, 9) for _ in range(rng.randint(3, 4))]
    runs = {}
    for part, life in enumerate(lives, 1):
        first = 10 - rng.randrange(life)
        runs[part] = range(first, first + life + rng.choice([0, 0, 1, rng.randrange(life)]))
    kernels = [kernel(run, life) for run, life in zip(runs.values(), lives, strict=True)]
    centre = common_steps(kernels)
    adjoining = {t for run in runs.values() for t in (run.start - 1, run.stop)}
    usable = [t for t in range(1, 20) if sum(t in own for own in kernels) >= 2]
    shared = some(rng, [t for t in usable if t not in adjoining], 0.8)
    excluded = {t: rng.choice([*runs]) for t in shared if t in centre}
    horizon = max(run[-1] for run in runs.values()) + rng.randint(0, 2)
    instance = pr.Instance(lives=[*lives, *idle_lives(rng)], horizon=horizon)
    partly = some(rng, [t for t in centre if t not in shared], 0.5)
    ends = {part: (run[0], run[-1]) for part, run in runs.items()}
    return Exclusion(instance, ends, shared, excluded, partly)


def random_triangle(rng):
    lives = [rng.randint(3, 6), rng.randint(3, 10), rng.randint(6, 11)]
    second = 8 + rng.randint(1, lives[0])
    run = range(8, second + lives[0])
    middle = run[len(run) // 2]
    starts = {part: middle - lives[part - 1] // 2 + rng.randint(-2, 2) for part in (2, 3)}
    steps = {part: range(start, start + lives[part - 1]) for part, start in starts.items()}
    steps[1] = run
    shared = {}
    for t in some(rng, run, 0.7):
        present = [part for part, own in steps.items() if t in own]
        if len(present) >= 2:
            shared[t] = tuple(rng.sample(present, 2))
    horizon = max(own[-1] for own in steps.values()) + rng.randint(0, 2)
    instance = pr.Instance(lives=[*lives, *idle_lives(rng)], horizon=horizon)
    return Triangle(instance, 1, (run.start, second), starts, shared)


def random_alternating(rng):
    first = rng.randint(1, 5)
    last = first + rng.randint(5, 24)
    instance = pr.Instance(lives=[3, 2, *idle_lives(rng)], horizon=last + rng.randint(0, 3))
    return Alternating(instance, 2, 1, first, last, rng.random() < 0.5, rng.random() < 0.5)


def idle_lives(rng):
    return some(rng, [rng.randint(2, 9)], 0.3)


DRAWS = {
    "run": random_run,
    "exclusion": random_exclusion,
    "alternating": random_alternating,
    "triangle": random_triangle,
}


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
