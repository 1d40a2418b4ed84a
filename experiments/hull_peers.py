"""cddlib, PPL and Normaliz on their own. Each returns the polytope's number of facets."""

import subprocess
import tempfile
from math import inf
from pathlib import Path

import polyrep as pr
from polyrep.geometry.cone import Cone
from polyrep.polytope.enumeration import all_masks
from polyrep.polytope.hull.dominant import Dominant, homogeneous, time_major
from polyrep.polytope.hull.engines.by_cdd import dual_by_cdd
from polyrep.polytope.hull.engines.by_ppl import dual_by_ppl
from polyrep.runtime.limits import Budget


def _normaliz(cone: Cone, *options: str) -> Cone:
    with tempfile.TemporaryDirectory() as folder:
        rows = "\n".join(" ".join(map(str, ray)) for ray in cone.rays)
        Path(folder, "c.in").write_text(f"amb_space {cone.size}\ncone {len(cone.rays)}\n{rows}\n")
        subprocess.run(["normaliz", "-s", "--cst", *options, "c"], cwd=folder, check=True)
        count, _, *lines = Path(folder, "c.cst").read_text().splitlines()
    return Cone(cone.size, [tuple(map(int, line.split())) for line in lines[: int(count)]])


# Each peer runs in every variant, and its best time counts.
VARIANTS = {
    "cddlib": {"our order": dual_by_cdd},
    "PPL": {
        "our order": lambda cone: dual_by_ppl(cone, inf),
        "its order": lambda cone: dual_by_ppl(cone, 0),
    },
    "Normaliz": {"our order": lambda cone: _normaliz(cone, "-k"), "its order": _normaliz},
}


def load_engines() -> None:
    for dual in (dual_by_ppl, dual_by_cdd):
        dual(Cone(1, [(1,)]))


def all_points(instance: pr.Instance) -> Cone:
    size = instance.variable_count
    points = time_major(instance, all_masks(instance), Budget())
    return Cone(size + 1, [homogeneous(point, size) for point in points])


def on_cone(peer: str, variant: str, cone: Cone) -> int:
    return len(VARIANTS[peer][variant](cone).rays)


def on_minimal_schedules(peer: str, variant: str, instance: pr.Instance) -> int:
    dominant = Dominant(instance, Budget())
    return len(dominant.polytope(VARIANTS[peer][variant](dominant.cone())).rays)
