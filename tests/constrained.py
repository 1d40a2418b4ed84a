"""Random side constraints, and an optimum that rests on none of polyrep's solvers."""

from dataclasses import replace

from hypothesis import strategies as st

USUAL = [
    "x[*,t] <= 1",
    "z[t] + z[t+1] <= 1",
    "z[*] <= 2",
    "z[*] = 2",
    "z[*] >= 3",
    "x[1,*] <= 1",
    "x[*,t] >= z[t]",
    "x[*,*] <= 3",
]


@st.composite
def row_texts(draw, instance):
    if instance.horizon > 1 and draw(st.booleans()):
        return draw(st.sampled_from(USUAL))
    parts = st.sampled_from(["*", *range(1, len(instance.components) + 1)])
    steps = st.sampled_from(["*", "t", "t", *["t-1"] * (instance.horizon > 1), *instance.steps])
    letters, terms = st.sampled_from("xyz" if instance.has_dismounting else "xxz"), []
    for _ in range(draw(st.integers(1, 3))):
        letter, factor = draw(letters), draw(st.sampled_from(["+", "+", "-", "+ 2", "- 1/2"]))
        terms.append(f"{factor} {letter}[{f'{draw(parts)},' * (letter != 'z')}{draw(steps)}]")
    relation = draw(st.sampled_from(["<= 1", "<= 2", "<= 0", "<= 3", ">= 0", ">= 1", "= 1"]))
    return f"{' '.join(terms)} {relation}"


@st.composite
def constrained(draw, others):
    """One or two side constraints of any sign. Some leave no schedule."""
    instance = draw(others)
    return replace(
        instance, constraints=draw(st.lists(row_texts(instance), min_size=1, max_size=2))
    )
