"""The theorem and the proof of proofs/automaton-2-3.md, against the computed automaton."""

import re
from functools import cache
from itertools import product

import polyrep as pr
from polyrep.problem.model import x_at, z_at

COLUMNS = {
    ".": (0, 0, 0),
    "A": (1, 0, 0),
    "X": (1, 1, 0),
    "Y": (0, 1, 0),
    "Z": (0, 0, 1),
    "V": (0, 1, 1),
    "W": (1, 2, 0),
}
LETTERS = {column: letter for letter, column in COLUMNS.items()}

# For each place in a word: the pieces that can come next, and the place after each.
PIECES = {
    "blank": [
        (".", "blank"),
        *((row, "done") for row in ("AA", "YYY", "Y")),
        ("Z", "odd block"),
        ("YZX", "odd block"),
        ("ZX", "6k + 1"),
    ],
    "odd block": [("XX", "after odd"), ("XWX", "after odd"), ("XV", "within V")],
    "within V": [("V", "within V"), ("X", "after odd")],
    "after odd": [
        *((f"X{block}X", "odd block") for block in ("XX", "XWX", "Z")),
        ("Z", "done"),
        ("XZY", "done"),
    ],
    "6k + 1": [("XXXXXX", "6k + 1"), ("Z", "done")],
    "done": [(".", "done")],
}
ONLY_AT_HORIZON_ONE = ("A", "horizon 1")


@cache
def description():
    return pr.describe([2, 3])


def after(places, letter):
    """One step of the subset construction. A place comes with the rest of its current piece."""
    pieces = set()
    for rest, place in places:
        pieces.update([(rest, place)] if rest else PIECES.get(place, []))
    return frozenset((rest[1:], place) for rest, place in pieces if rest[0] == letter)


def test_the_cores_and_the_rows_are_the_words_of_the_automaton():
    graph = description().graph()
    pairs = [(0, frozenset([("", "blank"), ONLY_AT_HORIZON_ONE]))]
    for state, places in pairs:
        is_word = bool(places & {("", "done"), ("", "horizon 1")})
        assert graph.nodes[state]["accepting"] == is_word
        edges = graph.out_edges(state, data="column")
        targets = {LETTERS[column]: target for _, target, column in edges}
        assert set(targets) == {letter for letter in COLUMNS if after(places, letter)}
        for letter, target in targets.items():
            if (target, after(places, letter)) not in pairs:
                pairs.append((target, after(places, letter)))


def new_facets(horizon):
    """Each new facet as its columns by step, with its right side."""
    for facet in description().facets(horizon):
        if facet.rhs >= 2:
            terms = facet.coefficients
            columns = {
                t: tuple(terms.get(v, 0) for v in (x_at(1, t), x_at(2, t), z_at(t)))
                for t in range(1, horizon + 1)
            }
            yield columns, facet.rhs


def test_the_right_sides_are_those_stated():
    for columns, rhs in new_facets(16):
        word = "".join(LETTERS[column] for column in columns.values()).strip(".")
        if re.fullmatch("ZX(X{6})*Z", word):
            assert rhs == 5 * (len(word) // 6) + 2
            continue
        inner = re.fullmatch("(?:YZX|Z)(.*?)(?:XZY|Z)", word)[1]
        blocks = re.findall("(?:XX|XWX|XV+X|Z)X", inner + "X")
        assert "".join(blocks) == inner + "X"
        assert rhs == len(word.replace("Y", "")) - (len(blocks) + 1) // 2


def least_costs(columns, steps):
    """G and A of the proof, by Bellman's recursion over the ages of the two parts."""
    costs = {(0, 0): 0}
    least = {}
    with_a = {}
    for t in steps:
        x_a, x_b, z = columns.get(t, (0, 0, 0))
        later = {}
        for (age_a, age_b), cost in costs.items():
            for a, b in product((0, 1), repeat=2):
                ages = (0 if a else age_a + 1, 0 if b else age_b + 1)
                total = cost + a * x_a + b * x_b + max(a, b) * z
                if ages[0] < 2 and ages[1] < 3:
                    later[ages] = min(total, later.get(ages, total))
        costs = later
        least[t] = min(costs.values())
        with_a[t] = min(cost for ages, cost in costs.items() if ages[0] == 0)
    return least, with_a


def test_the_curve_of_a_facet_gives_its_pattern():
    steps = range(-1, 18)
    for columns, rhs in new_facets(14):
        least, with_a = least_costs(columns, steps)
        run = [t for t, (x_a, _, z) in columns.items() if x_a + z]
        height = {t: sum((-1) ** i for i in run if i <= t) for t in steps}
        curve = {t: height[t] - (-1) ** (t % 2) * (with_a[t] - least[t]) for t in steps}
        assert all(with_a[t] <= least[t + 1] for t in steps[:-1])
        centres = [t for t in steps[:-1] if curve[t] != curve[t + 1]]
        assert set(centres) <= set(run)
        assert len(run) + len(centres) == 2 * rhs
        for t, (_, x_b, z) in columns.items():
            windows = sum(abs(centre - t) <= 1 for centre in centres)
            assert (x_b, z) in [((windows + 1) // 2, 0), ((windows - 1) / 2, 1)]
