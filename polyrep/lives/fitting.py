"""`fit`: from failure records to life distributions."""

from dataclasses import dataclass
from functools import cached_property

from polyrep.lives.nonparametric import Estimates
from polyrep.lives.records import Records, by_part
from polyrep.lives.repairs import NEW, RepairModel, fit_repairs
from polyrep.lives.weibull import WeibullFit, check_confidence, fit_weibull, least_squares
from polyrep.problem.distribution import Distribution
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.errors import InputError, warn
from polyrep.runtime.shown import Plotted, Shown


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Shown, Plotted):
    """Life distributions fitted to failure records.

    Attributes
    ----------
    records
        The records.
    confidence
        The level of the intervals.
    weibull
        The fit to all the records together, by maximum likelihood.
    parts
        A fit for each part that the records name.
    unfitted
        Why any part has none.

    Examples
    --------
    >>> found = fit(Records([100, 200, 300, 300], [1, 1, 1, 0], last_good=[0, 100, 200, None]))
    >>> round(found.shape, 2), found.estimates, len(found.left_out)
    (1.46, None, 1)
    """

    records: Records
    confidence: float
    weibull: WeibullFit
    parts: "dict[str, Fit]"
    unfitted: dict[str, str]

    @property
    def shape(self) -> float:
        """That of `weibull`."""
        return self.weibull.shape

    @property
    def scale(self) -> float:
        """That of `weibull`."""
        return self.weibull.scale

    @cached_property
    def estimates(self) -> Estimates | None:
        """Kaplan-Meier and Nelson-Aalen. None if a failure lies between two inspections."""
        return Estimates(self.records) if self.records.last_good is None else None

    @cached_property
    def least_squares(self) -> Distribution | None:
        """The line through the Kaplan-Meier estimate on Weibull paper, if there is one."""
        found = self.estimates
        return least_squares(found.times, found.survival) if found else None

    @property
    def left_out(self) -> dict[str, str]:
        """Each estimate that these records do not allow, with the reason."""
        causes = dict(self.repairs.left_out) if self.repairs else {}
        if self.estimates is None:
            cause = "they need exact times, but some failures lie between two inspections"
            return {"Kaplan-Meier, Nelson-Aalen and least squares": cause} | causes
        if self.least_squares is None:
            causes["least squares"] = "the Kaplan-Meier estimate has fewer than two points above 0"
        if len(ends := self.estimates.times[self.estimates.survival == 0]) > 1:
            causes[f"Kaplan-Meier and least squares past time {ends[0]:g}"] = (
                "all that had entered by then failed, so the estimate stays at 0"
            )
        return causes

    @cached_property
    def repairs(self) -> RepairModel | None:
        """None if the records show no repairs, or are those of several parts."""
        if len(self.parts) + len(self.unfitted) > 1:
            return None
        return fit_repairs(self.records, self.confidence)

    @property
    def life(self) -> Distribution:
        """That of a new part. If the records tell new from repaired, only the new ones count."""
        is_told = self.records.repairs is not None or self.records.kinds is not None
        if not (is_told and self.repairs):
            return self.weibull.distribution
        if NEW not in self.repairs.laws:
            raise InputError("too few failures of new units (repair 0) to fit a new part's life")
        return self.repairs.laws[NEW].distribution

    @property
    def lives(self) -> dict[str, Distribution]:
        """Each fitted part's `life`, as `load` and `Instance.changed` take them."""
        lives = part_lives(self)
        if unit := self.records.time_unit:
            warn(
                f"the fitted lives count in {unit}, so ages and the step length must too, "
                "unless a calendar converts them"
            )
        return lives


def part_lives(found: Fit) -> dict[str, Distribution]:
    """`Fit.lives`, for a caller that converts their unit."""
    if found.records.parts is None:
        raise InputError(
            "the records need the column part, which says whose life each row is; "
            "write the part's name there as it stands in the parts list"
        )
    lives = {}
    causes = dict(found.unfitted)
    for name, part in found.parts.items():
        try:
            lives[name] = part.life
        except InputError as error:
            causes[name] = str(error)
    for name, cause in causes.items():
        warn(f"part {name!r} gets no life from the records: {cause}")
    return lives


@checks_arguments
def fit(records: Records, *, confidence: float = 0.95) -> Fit:
    """Fit Weibull lives to censored records (Svensson 2007, Paper B).

    Parameters
    ----------
    records
        The records. They may have counts, late entry and failures between two inspections.
    confidence
        The level of the intervals, between 0 and 1.

    Returns
    -------
    Fit
        The law by maximum likelihood, and the other estimates that the records allow.

    Examples
    --------
    >>> found = fit(Records([5, 8, 9, 12, 14, 15], failed=[1, 1, 1, 1, 0, 0]))
    >>> round(found.shape, 2), round(found.scale, 2), round(found.estimates.mean, 2)
    (2.34, 13.36, 10.67)
    """
    if not isinstance(records, Records):
        raise InputError("fit takes Records(times, failed), or what load_records returns")
    check_confidence(confidence)
    weibull = fit_weibull(records, confidence)
    parts = {}
    unfitted = {}
    for name, own in by_part(records):
        try:
            parts[name] = fit(own, confidence=confidence)
        except InputError as error:
            unfitted[name] = str(error)
    return Fit(records, confidence, weibull, parts, unfitted)
