"""`save`: one function for everything that polyrep writes."""

from polyrep.analysis.gap import Gap
from polyrep.cuts.derivation import Derivation
from polyrep.cuts.vipr import save_derivation
from polyrep.formats import POLYHEDRON_SUFFIXES, polyhedra, solver_formats
from polyrep.formats.instance_writing import save_instance
from polyrep.geometry.polyhedron import Polyhedron
from polyrep.lp.pair_formulation import PairFormulation
from polyrep.models.integer_model import IntegerModel
from polyrep.polytope.formulations import formulation_of
from polyrep.polytope.hull.facets import Hull
from polyrep.problem.instance import Instance
from polyrep.problem.model import Model
from polyrep.problem.schedule import Schedule
from polyrep.problem.variants import VARIANTS, supports
from polyrep.runtime.errors import InputError
from polyrep.runtime.storage import PathLike, checked_suffix
from polyrep.solvers.pareto import Front
from polyrep.solvers.solution import Solution
from polyrep.tables import plans

Savable = (
    Instance
    | Model
    | IntegerModel
    | PairFormulation
    | Schedule
    | Solution
    | Front
    | Hull
    | Polyhedron
    | Gap
    | Derivation
)


@supports(*VARIANTS)
def save(thing: Savable, path: PathLike) -> None:
    """Write a file atomically, in the format that its name ends in.

    Parameters
    ----------
    thing
        An `Instance` goes to `.toml` or `.json`, its model to `.lp` or `.mps`, and its points to
        `.ext` or `.poi`. A `Model` goes to `.lp` or `.mps`, and so do an `IntegerModel`, a
        `PairFormulation` and a `Gap`, with its cuts. A `Solution`, `Schedule` or `Front` goes to
        `.csv` or `.xlsx`, and the first two to `.ics` if they have a calendar. A `Polyhedron` goes
        to `.ine`, `.ieq`, `.ext` or `.poi`, and so does a `Hull`; as `.lp` or `.mps` that is the
        model with the new facets. A `Derivation` goes to `.vipr` or `.json`.
    path
        The file. An old one stays as it was if writing fails.

    Examples
    --------
    >>> import tempfile
    >>> from polyrep import load
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(Instance(lives=[2, 3], horizon=8), f"{folder}/mine.toml")
    ...     load(f"{folder}/mine.toml").lives
    (2, 3)
    """
    if isinstance(thing, Solution):
        plans.save_solution(thing, path)
    elif isinstance(thing, Schedule):
        plans.save_schedule(thing, path)
    elif isinstance(thing, Front):
        plans.save_front(thing, path)
    elif isinstance(thing, Model | IntegerModel | PairFormulation):
        solver_formats.save_model(thing, (), path)
    elif isinstance(thing, Polyhedron):
        polyhedra.save_polyhedron(thing, path)
    elif isinstance(thing, Derivation):
        save_derivation(thing, path)
    elif isinstance(thing, Gap):
        model = thing.instance
        if isinstance(model, Instance):
            model = Model(model, thing.formulation)
        solver_formats.save_model(model, thing.cuts, path)
    elif isinstance(thing, Hull):
        suffix = checked_suffix(path, POLYHEDRON_SUFFIXES + solver_formats.SUFFIXES)
        if suffix in solver_formats.SUFFIXES:
            _save_hull_as_model(thing, path)
        elif suffix in polyhedra.POINT_SUFFIXES:
            polyhedra.save_points(thing.instance, path)
        else:
            polyhedra.save_facets(thing, path)
    elif isinstance(thing, Instance):
        others = polyhedra.POINT_SUFFIXES + solver_formats.SUFFIXES
        suffix = checked_suffix(path, (".toml", ".json", *others))
        if suffix in solver_formats.SUFFIXES:
            solver_formats.save_model(Model(thing), (), path)
        elif suffix in others:
            polyhedra.save_points(thing, path)
        else:
            save_instance(thing, path)
    else:
        raise InputError(f"there is no file format for a {type(thing).__name__}")


def _save_hull_as_model(hull: Hull, path: PathLike) -> None:
    model = formulation_of(hull.instance)
    rows = list(hull.new_facets)
    if isinstance(model, IntegerModel):
        # The facets are reduced by the equations, so they describe the hull only with those.
        stated = {row.inequality for row in model.structural_rows()}
        rows += [equation for equation in hull.equations if equation not in stated]
    solver_formats.save_model(model, rows, path)
