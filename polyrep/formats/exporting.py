"""`export`: a model for another solver, with the cuts that matter, as an LP or MPS file."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from polyrep.cuts.exported import RootCuts
from polyrep.cuts.pool import named
from polyrep.cuts.separator import Separator
from polyrep.formats.solver_formats import SUFFIXES, save_model, save_program
from polyrep.geometry.inequality import Inequality
from polyrep.lp.own_model import objective_value
from polyrep.models.integer_model import IntegerModel
from polyrep.polytope.formulations import formulation_of
from polyrep.problem.instance import Instance
from polyrep.problem.variants import VARIANTS, supports
from polyrep.runtime.errors import InputError
from polyrep.runtime.limits import Budget, Progress
from polyrep.runtime.shown import Shown
from polyrep.runtime.storage import PathLike, check_writable, checked_suffix
from polyrep.solvers.exporting import Strengthening, cuts_for, strengthened


@dataclass(frozen=True, repr=False)
class Export(Shown):
    """What `export` wrote.

    Attributes
    ----------
    file
        The file's name.
    status
        `complete`, or the limit that stopped the rounds. The file is right either way.
    cuts, rounds
        The cuts in the file, in x, y and z, and the number of rounds that found them.
    lp_bound, cut_bound
        Proved bounds on the optimum, without the cuts and with them. None if no LP was solved.
    steps
        The steps that may still have an occasion. None unless the costs were assumed.

    Examples
    --------
    >>> import tempfile
    >>> from polyrep import load
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     written = export(load("thesis-example"), f"{folder}/model.lp", separators=["run"])
    >>> written.status, round(written.cut_bound)
    ('complete', 14)
    """

    file: str
    status: str
    cuts: tuple[Inequality, ...]
    rounds: int
    lp_bound: Fraction | None
    cut_bound: Fraction | None
    steps: tuple[int, ...] | None = None


@supports(*VARIANTS, models=True)
def export(
    instance: Instance | IntegerModel,
    path: PathLike,
    *,
    formulation: str = "strong",
    separators: Iterable[str | Separator] = (),
    rounds: int | None = None,
    assume_costs: bool = False,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Export:
    """Write a model for another solver, with the cuts that a few rounds at the root leave tight.

    Every row holds for every schedule. So you may add variables and rows to the file, and change
    its objective.

    Parameters
    ----------
    instance
        An instance, or your own model.
    path
        The file, which ends in `.lp` or `.mps`.
    formulation
        For an instance: one of those of `Model`, `pairs`, or `cumulative`. The last has the integer
        counts `X_i_t` and `Z_t` beside x and z. docs/cut-benchmarks.md shows where it pays.
    separators
        Functions, and the names in docs/cuts.md. `combinatorial` is the strongest set. The cuts of
        a function are proved valid first. `pairs` needs `assume_costs`, and then adds no cut, but
        closes the steps that its bound rules out.
    rounds
        The most rounds of cuts. They end sooner if the gain tails off.
    assume_costs
        Close the steps that an optimal plan does not need. The model is then right only for the
        instance's costs and rows, and a comment in the file says so.
    time_limit
        For the rounds, in seconds. After a limit or Ctrl-C, the file has the cuts found so far.
    progress
        Called with a line of text now and then.

    Returns
    -------
    Export
        The cuts, and the bound that they give.

    Examples
    --------
    >>> import tempfile
    >>> from polyrep import load_model
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = f"{folder}/model.lp"
    ...     _ = export(Instance(lives=[4], horizon=8), path, formulation="cumulative")
    ...     print(load_model(path).row("window_1_3").inequality)
    -X_1_2 + X_1_6 >= 1
    """
    checked_suffix(path, SUFFIXES)
    check_writable(path)
    budget = Budget(time_limit, progress)
    wanted = Strengthening(separators, rounds, assume_costs)
    steps = None
    if isinstance(instance, Instance):
        built = strengthened(instance, formulation, wanted, budget)
        root = built.root
        steps = None if built.steps is None else tuple(built.steps)
        save_program(built.program, path)
    else:
        root = _export_own_model(instance, path, formulation, wanted, budget)
    bounds = (root.lp_bound, root.cut_bound)
    return Export(str(path), root.status, root.cuts, root.rounds, *bounds, steps)


def _export_own_model(
    given: IntegerModel, path: PathLike, formulation: str, wanted: Strengthening, budget: Budget
) -> RootCuts:
    if wanted.assume_costs:
        raise InputError("the costs can be assumed only for an instance, and this is a model")
    model = formulation_of(given, formulation)
    assert isinstance(model, IntegerModel)
    root = cuts_for(model, named(wanted.separators, model), wanted.rounds, budget)
    save_model(model, root.cuts, path)
    if root.lp_bound is not None and root.cut_bound is not None:
        root.lp_bound = objective_value(model, root.lp_bound)
        root.cut_bound = objective_value(model, root.cut_bound)
    return root
