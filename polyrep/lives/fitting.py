"""`fit`: from failure records to life distributions."""

from dataclasses import dataclass
from functools import cached_property

from polyrep.lives.nonparametric import Estimates
from polyrep.lives.records import Records, by_part
from polyrep.lives.repairs import NEW, RepairModel, fit_repairs
from polyrep.lives.weibull import WeibullFit, fit_weibull, least_squares
from polyrep.problem.distribution import Distribution
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.errors import InputError, warn
from polyrep.runtime.shown import Plotted, Shown


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Shown, Plotted):
    """`weibull` is the fit to all the records together.

    `parts` has a fit for each part that the records name, and `unfitted` says why any has none.
    """

    records: Records
    confidence: float
    weibull: WeibullFit
    parts: "dict[str, Fit]"
    unfitted: dict[str, str]

    @property
    def shape(self) -> float:
        return self.weibull.shape

    @property
    def scale(self) -> float:
        return self.weibull.scale

    @cached_property
    def estimates(self) -> Estimates:
        return Estimates(self.records.times, self.records.failed)

    @cached_property
    def least_squares(self) -> Distribution | None:
        return least_squares(self.estimates.times, self.estimates.survival)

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
        if self.records.parts is None:
            raise InputError("to give their lives to an instance, the records need the column part")
        lives, causes = {}, dict(self.unfitted)
        for name, part in self.parts.items():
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

    >>> found = fit(Records([5, 8, 9, 12, 14, 15], failed=[1, 1, 1, 1, 0, 0]))
    >>> round(found.shape, 2), round(found.scale, 2), round(found.estimates.mean, 2)
    (2.34, 13.36, 10.67)
    """
    if not isinstance(records, Records):
        raise InputError("fit takes Records(times, failed), or what load_records returns")
    if not 0 < confidence < 1:
        raise InputError(f"the confidence must lie between 0 and 1, not at {confidence:g}")
    weibull, parts, unfitted = fit_weibull(records.times, records.failed, confidence), {}, {}
    for name, own in by_part(records):
        try:
            parts[name] = fit(own, confidence=confidence)
        except InputError as error:
            unfitted[name] = str(error)
    return Fit(records, confidence, weibull, parts, unfitted)
