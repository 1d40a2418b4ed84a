"""Random instances and inequalities."""

from dataclasses import replace
from fractions import Fraction

from hypothesis import assume
from hypothesis import strategies as st

import polyrep as pr

PRICES = st.integers(0, 9) | st.integers(0, 90).map(lambda tenths: Fraction(tenths, 10))
SHAPES = ("constant", "falling", "rising", "arbitrary")


@st.composite
def costs(draw, horizon, shape):
    if shape == "constant":
        return draw(PRICES)
    values = draw(st.lists(PRICES, min_size=horizon, max_size=horizon))
    return values if shape == "arbitrary" else sorted(values, reverse=shape == "falling")


@st.composite
def instances(draw, variables=12, parts=3, min_life=1, worn=True, shapes=None, max_life=None):
    """Lives of 1, equal lives, lives past the horizon and worn parts all occur."""
    count = draw(st.integers(1, parts))
    longest = variables // (count + 1)
    horizon = longest - draw(st.sampled_from([0, 0, 0, 1, 1, 2, longest]))
    horizon = max(horizon, 1)
    top = max(min_life, max_life or horizon + 1)
    usual = st.integers(max(min_life, min(2, top)), max(min_life, min(top, horizon)) + 1)
    lives = [draw(st.one_of(usual, usual, st.integers(min_life, top))) for _ in range(count)]
    remaining = lives
    if worn and draw(st.booleans()):
        remaining = [life - draw(st.integers(0, life - min_life)) for life in lives]
    prices = {}
    if shapes:
        price = costs(horizon, draw(st.sampled_from(shapes)))
        prices = {"costs": [draw(price) for _ in lives], "occasion_cost": draw(price)}
    return pr.Instance(lives=lives, remaining_lives=remaining, horizon=horizon, **prices)


def objectives(instance, lowest=-3):
    numbers = st.sampled_from([0, 0, 1]) | st.fractions(lowest, 3, max_denominator=3)
    return st.fixed_dictionaries(dict.fromkeys(pr.Model(instance).variables, numbers))


@st.composite
def claims(draw, instance, points):
    """Inequalities that are tight, loose by one, or violated by one."""
    left = pr.Inequality(draw(objectives(instance, draw(st.sampled_from([0, -3])))), 0)
    lowest = min(left.slack(schedule.point) for schedule in points)
    return pr.Inequality(left.coefficients, lowest + draw(st.sampled_from([0, 0, 0, -1, 1])))


@st.composite
def nested_instances(draw, steps=8, parts=3, shapes=SHAPES, cycles=True, min_life=1):
    """Chains, forks and cycles of requirements. `steps` bounds the horizon times the parts."""
    count = parts - draw(st.sampled_from([0, 0, 0, 1, parts - 1]))
    horizon = max(1, min(steps // count, 7) - draw(st.sampled_from([0, 0, 0, 1])))
    price = costs(horizon, draw(st.sampled_from(shapes)))
    order, components = draw(st.permutations(range(count))), []
    for i in range(count):
        life = draw(st.sampled_from([2, 3, 2, 4, min_life, horizon + 1, horizon + 3]))
        others = (
            range(count) if cycles and draw(st.integers(0, 4)) == 0 else order[: order.index(i)]
        )
        components.append(
            pr.Component(
                f"p{i}",
                life,
                draw(price),
                remaining_life=life
                - draw(st.sampled_from([0, 0, 1, life])) % (life - min_life + 1),
                dismount_cost=draw(price if i else price.filter(bool)),
                requires=[f"p{j}" for j in others if draw(st.integers(0, 2)) < 2],
            )
        )
    return pr.Instance(components, horizon=horizon, occasion_cost=draw(price))


@st.composite
def varied(draw, plain):
    """Closed steps, fixed steps and final lives, alone and together. Some leave no schedule."""
    instance = draw(plain)
    states = [draw(st.sampled_from("......cf")) for _ in instance.steps]
    closed, fixed = ([t for t, s in enumerate(states, 1) if s == kind] for kind in "cf")
    parts = instance.components
    if draw(st.booleans()):
        parts = [replace(part, final_life=draw(st.integers(1, part.life))) for part in parts]
    return replace(instance, components=parts, closed_steps=closed, fixed_steps=fixed)


def assume_solved(instance):
    """The search's solution. An instance that `solve` refuses is discarded as an example."""
    try:
        return pr.solve(instance)
    except pr.InputError:
        return assume(False)
