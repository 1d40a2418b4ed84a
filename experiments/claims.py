"""The certificates in proofs/, and the speed of `check` and `verify`."""

import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import combinations_with_replacement
from pathlib import Path

import polyrep as pr
from experiments.harness import DOCS, agreed, measure, ratio, table, times
from polyrep import theorems, x, z
from polyrep.geometry.span import Span, difference
from polyrep.oracle.minimum import value_at

CERTIFICATES = DOCS.parent / "proofs" / "certificates"
FIVE = [13, 19, 34, 18, 42]
TEN = [11, 18, 34, 42, 90, 94, 49, 49, 90, 37]


def propositions() -> str:
    """Rewrites the stored certificates, and tests every row on a range of instances."""
    CERTIFICATES.mkdir(exist_ok=True)
    example = pr.load("example1")
    for row in (None, "window[2,3]", "link[1,4]", "nonnegative[2,5]", "upper[6]"):
        built = theorems.construction(example, row)
        built.face.certificate.save(CERTIFICATES / f"proposition-{built.proposition}.json")
    lost = theorems.lost_facet()
    others = {
        "lost-facet-10": lost,
        "lost-facet-11": pr.check(lost.instance.changed(horizon=11), lost.inequality),
        "proposition-20": theorems.thesis_derivation(),
        "proposition-21": theorems.thesis_face(),
        "life-1": pr.check(pr.Instance(lives=[1, 3], horizon=4), "0 >= 0"),
        "life-2": pr.check(example, "x[1,4] >= 0"),
    }
    for name, result in others.items():
        result.certificate.save(CERTIFICATES / f"{name}.json")

    instances = [
        pr.Instance(lives=lives, horizon=horizon)
        for horizon in range(2, 8)
        for count in (1, 2, 3)
        for lives in combinations_with_replacement(range(2, horizon + 1), count)
    ]
    tally: dict[str, list[bool]] = {}
    for instance in instances:
        for row in pr.Model(instance).rows:
            life_two = row.kind == "nonnegative" and instance.lives[row.indices[0] - 1] == 2
            kind = f"`{row.kind}`{' at life 2' * life_two}"
            tally.setdefault(kind, []).append(pr.check(instance, row.inequality).is_facet)
    rows = ([kind, len(instances), len(found), sum(found)] for kind, found in tally.items())
    return table(["rows", "instances swept", "checked", "facets"], rows)


def model_row(instance: pr.Instance) -> pr.Inequality:
    return pr.Model(instance).row("window[3,5]").inequality


def two_part_cut(instance: pr.Instance) -> pr.Inequality:
    """The thesis's facet, stretched over the lives of parts 2 and 3."""
    _, short, long = instance.lives[:3]
    ends = (8, 8 + short)
    outer = sum(z[t] if t in ends else x[3, t] for t in range(5, 5 + long))
    return outer + sum(x[2, t] for t in range(ends[0] + 1, ends[1])) >= 2


def face_dimension(instance: pr.Instance, inequality: pr.Inequality) -> int:
    return pr.check(instance, inequality).dimension


def check_and_verify(instance: pr.Instance, inequality: pr.Inequality) -> bool:
    return pr.check(instance, inequality).certificate.verify().ok


def textbook_dimension(instance: pr.Instance, inequality: pr.Inequality) -> int:
    """One HiGHS solve for each new tight point, on a model that is built once."""
    from experiments.mip_peers import highs_model

    model = pr.Model(instance)
    size, left = len(model.variables), model.sparse(inequality)
    highs = highs_model(model)
    highs.addRow(inequality.rhs, inequality.rhs, len(left), list(left), list(left.values()))

    def best(objective: dict[int, int]) -> int:
        highs.changeColsCost(size, range(size), [objective.get(c, 0) for c in range(size)])
        highs.run()
        return sum(round(value) << c for c, value in enumerate(highs.getSolution().col_value))

    # From the point with the most ones, one direction usually does it.
    origin, span, proved = best(dict.fromkeys(range(size), -1)), Span(size), set()
    while keys := [key for key in span.normals if key not in proved]:
        normal = span.normals[keys[0]]
        first = 1 if value_at(normal, origin) > 0 else -1
        points = (best({c: sign * v for c, v in normal.items()}) for sign in (first, -first))
        if not any(span.add(difference(point, origin)) for point in points):
            proved.add(keys[0])
    return span.rank


def check_speed() -> str:
    warm_up = partial(face_dimension, pr.load("example1"), "z[1] <= 1")

    def rows() -> Iterator[list[object]]:
        for lives, horizon in [(FIVE, 150), (TEN, 125), (TEN, 250), (TEN, 500), (TEN, 1000)]:
            instance = pr.Instance(lives=lives, horizon=horizon)
            for name, claim in [("window row", model_row), ("two-part cut", two_part_cut)]:
                arguments = instance, claim(instance)
                ours = measure(partial(face_dimension, *arguments), 120, warm_up)
                both = measure(partial(check_and_verify, *arguments), 120, warm_up)
                assert both.value
                row = [len(lives), horizon, name, ours.value, ours, both, both.memory]
                if lives is FIVE:
                    peer = measure(partial(textbook_dimension, *arguments), 300)
                    agreed([ours, peer])
                    yield [*row, peer, f"**{ratio([peer], ours)}**"]
                else:
                    yield [*row, "not run", "-"]

    header = ["parts", "horizon", "inequality", "face dimension", "`check`", "with `verify`"]
    return table([*header, "memory", "textbook", "ratio"], rows())


def is_verified(path: Path) -> bool:
    return pr.verify(path).ok


def verify_speed() -> str:
    """How the checker's time grows, for certificates that are mostly points or mostly equations."""

    def all_occasions(instance: pr.Instance) -> pr.Inequality:
        return sum(z[t] for t in instance.steps) <= instance.horizon

    cases = [
        ("window row, 10 parts", TEN, model_row),
        ("two-part cut, 10 parts", TEN, two_part_cut),
        ("window row, 10 parts, one of life 1", [1, *TEN[1:]], model_row),
        ("every step an occasion, 2 parts", [5, 7], all_occasions),
    ]
    warm_up = partial(is_verified, CERTIFICATES / "life-1.json")

    def rows(path: Path) -> Iterator[list[object]]:
        for name, lives, claim in cases:
            sizes, runs = [], []
            for horizon in (200, 2000):
                instance = pr.Instance(lives=lives, horizon=horizon)
                pr.check(instance, claim(instance)).certificate.save(path)
                sizes.append(path.stat().st_size)
                runs.append(measure(partial(is_verified, path), 60, warm_up))
                assert runs[-1].value
            yield [
                name,
                f"{sizes[1] / 1000:,.0f} kB",
                *runs,
                times(sizes[1] / sizes[0]),
                ratio(runs[1:], runs[0]),
            ]

    header = ["claim", "size, T = 2,000", "T = 200", "T = 2,000", "growth in size", "in time"]
    with tempfile.TemporaryDirectory() as folder:
        return table(header, rows(Path(folder, "claim.json")))


EXPERIMENTS = [propositions, check_speed, verify_speed]
