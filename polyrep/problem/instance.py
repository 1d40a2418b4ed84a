"""Instances of the opportunistic replacement problem."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from polyrep.geometry.numbers import Number, exact_text
from polyrep.problem.calendar import Calendar, lead_of
from polyrep.problem.component import Component, in_steps, with_final_life
from polyrep.problem.discounting import checked_rate, discounted
from polyrep.problem.distribution import Distribution
from polyrep.problem.instance_checks import (
    check_cost_lists,
    check_parts,
    check_size,
    check_time_settings,
    numbered_components,
)
from polyrep.problem.layout import Layout
from polyrep.problem.present_values import undiscounted
from polyrep.problem.stated import StatedTable
from polyrep.problem.values import (
    Cost,
    CostLike,
    amount,
    assign,
    cost_at,
    exact_cost,
    share_of,
    whole_number,
)
from polyrep.problem.variants.constraints import ConstraintsLike, listed_constraints
from polyrep.problem.variants.dismounting import Dismounting, Nesting
from polyrep.problem.variants.steps import StepsLike, listed_steps
from polyrep.runtime.arguments import checks_arguments
from polyrep.runtime.errors import InputError, unknown
from polyrep.runtime.shown import Displayed

if TYPE_CHECKING:
    from polyrep.faces.polytope import Statement


@dataclass(frozen=True, init=False)
class Instance(Displayed):
    """Parts with life limits over the steps 1 to `horizon`, and the cost of an occasion.

    Give either `components`, or `lives` with optional `costs` and `remaining_lives`. A cost is one
    number or one for each step, and is kept exactly.

    Parameters
    ----------
    components
        The parts, each a `Component`.
    horizon
        The number of steps.
    occasion_cost
        What each step with any work costs, beyond the parts.
    lives
        For parts named p1, p2 and so on, the most steps from one replacement to the next.
    costs
        What a replacement of each of them costs; 1 by default.
    remaining_lives
        The last step for the first replacement of each; its life by default.
    step_length
        The time that a step lasts, in the unit of distributions and ages.
    life_quantile
        For plans, a random life is fixed at the age by which this share of such parts has failed;
        at its mean by default.
    closed_steps, fixed_steps
        Steps without an occasion, and steps with one: numbers, or text such as `"30-37,60"`.
    final_life
        The `final_life` of every part.
    constraints
        Side constraints, such as `"x[*,t] <= 2"`. A row with `t` holds for each t at which all its
        steps exist, and `*` sums over the parts.
    calendar
        The dates of the steps, which plans then show. `load` also converts units and dates by it.
    rounded
        What `load` rounded to whole steps, in sentences. Plans list them.
    cyclic
        Whether the plan repeats, with step 1 after the horizon, so that the windows wrap around.
    stated
        What `load` read in a parts table, before any rounding. Plans open with its `basis`.
    discount_rate
        A yearly rate, such as 0.08 or `"8%"`, which needs a calendar. Each cost then becomes a list
        of its present values at the steps.

    Examples
    --------
    >>> Instance(lives=[2, 3], horizon=8).lives
    (2, 3)
    """

    components: tuple[Component, ...]
    horizon: int
    occasion_cost: Cost
    step_length: Fraction
    life_quantile: Fraction | None
    closed_steps: tuple[int, ...]
    fixed_steps: tuple[int, ...]
    constraints: tuple[str, ...]
    calendar: Calendar | None
    rounded: tuple[str, ...] = field(compare=False, repr=False)
    cyclic: bool
    stated: StatedTable | None = field(compare=False, repr=False)
    discount_rate: Fraction | None

    @checks_arguments
    def __init__(
        self,
        components: Iterable[Component] | None = None,
        *,
        horizon: int,
        occasion_cost: CostLike = 1,
        lives: Sequence[int] | None = None,
        costs: Sequence[CostLike] | None = None,
        remaining_lives: Sequence[int | None] | None = None,
        step_length: Number = 1,
        life_quantile: Number | None = None,
        closed_steps: StepsLike = (),
        fixed_steps: StepsLike = (),
        final_life: int | None = None,
        constraints: ConstraintsLike = (),
        calendar: Calendar | None = None,
        rounded: Iterable[str] = (),
        cyclic: bool = False,
        stated: StatedTable | None = None,
        discount_rate: Number | None = None,
    ) -> None:
        if not isinstance(cyclic, bool):
            raise InputError(f"cyclic must be true or false, not {cyclic!r}")
        if components is None and lives is not None:
            components = numbered_components(lives, costs, remaining_lives)
        elif components is None or any(v is not None for v in (lives, costs, remaining_lives)):
            raise InputError("give either components, or lives with costs and remaining_lives")
        assign(
            self,
            components=tuple(components),
            horizon=whole_number("horizon", horizon),
            occasion_cost=exact_cost("occasion_cost", occasion_cost),
            step_length=amount("step_length", step_length),
            life_quantile=None
            if life_quantile is None
            else share_of("life_quantile", life_quantile),
            calendar=calendar,
            rounded=tuple(rounded),
            cyclic=cyclic,
            stated=stated,
            discount_rate=None,
        )
        check_parts(self.components, self.horizon)
        check_time_settings(self.step_length, self.life_quantile)
        check_cost_lists(self.components, self.occasion_cost, self.horizon)
        if calendar is not None:
            calendar.date_of(self.horizon)  # which refuses a date past the year 9999
        lead = lead_of(calendar)
        parts = [in_steps(p, self.step_length, self.life_quantile, lead) for p in self.components]
        assign(
            self,
            components=tuple(with_final_life(part, final_life) for part in parts),
            closed_steps=listed_steps("closed_steps", closed_steps, self.horizon),
            fixed_steps=listed_steps("fixed_steps", fixed_steps, self.horizon),
            constraints=listed_constraints(constraints),
        )
        check_size(self.horizon, len(parts), self.variable_count)
        if discount_rate is not None:
            self._discount(checked_rate(discount_rate))

    def _discount(self, rate: Fraction) -> None:
        if rate and self.cyclic:
            raise InputError("discount_rate does not cover a plan that repeats (cyclic)")
        parts, cost = discounted(
            self.components, self.occasion_cost, rate, self.calendar, self.horizon
        )
        assign(self, components=parts, occasion_cost=cost, discount_rate=rate or None)
        # The layout holds the costs.
        vars(self).pop("_layout", None)

    @cached_property
    def has_dismounting(self) -> bool:
        """Whether a part has a dismounting cost or a requirement. Then the model has y."""
        return Dismounting.occurs_in(self)

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self)

    @cached_property
    def _nesting(self) -> Nesting:
        return Nesting(self.components)

    def _statement_(self) -> "Statement":
        from polyrep.problem.statement import statement_of

        return statement_of(self, self._layout)

    @property
    def lives(self) -> tuple[int, ...]:
        return tuple(part.life for part in self.components)

    @property
    def remaining_lives(self) -> tuple[int, ...]:
        return tuple(part.remaining_life for part in self.components)

    @property
    def starts_new(self) -> bool:
        return self.lives == self.remaining_lives

    @property
    def steps(self) -> range:
        return range(1, self.horizon + 1)

    @property
    def variable_count(self) -> int:
        return self._layout.block_count * self.horizon

    def occasion_cost_at(self, step: int) -> Fraction:
        return cost_at(self.occasion_cost, step)

    @checks_arguments
    def changed(
        self,
        *,
        horizon: int | None = None,
        occasion_cost: CostLike | None = None,
        step_length: Number | None = None,
        life_quantile: Number | None = None,
        lives: Mapping[str, int | Distribution] | None = None,
        ages: Mapping[str, Number] | None = None,
        failed: Iterable[str] = (),
        closed_steps: StepsLike | None = None,
        fixed_steps: StepsLike | None = None,
        final_life: int | None = None,
        constraints: ConstraintsLike | None = None,
        calendar: Calendar | None = None,
        cyclic: bool | None = None,
        discount_rate: Number | None = None,
    ) -> "Instance":
        """A copy with other settings, or with other lives, ages and failures for the named parts.

        A shorter horizon cuts the cost lists.
        """
        steps = self.horizon if horizon is None else whole_number("horizon", horizon)
        given = {
            "occasion_cost": occasion_cost,
            "step_length": step_length,
            "life_quantile": life_quantile,
            "closed_steps": closed_steps,
            "fixed_steps": fixed_steps,
            "final_life": final_life,
            "constraints": constraints,
            "calendar": calendar,
            "cyclic": cyclic,
            "discount_rate": self.discount_rate if discount_rate is None else discount_rate,
        }
        settings = {key: value for key, value in given.items() if value is not None}
        failed = [failed] if isinstance(failed, str) else [*failed]
        changes: dict[str, dict[str, Any]] = {part.name: {} for part in self.components}
        for name in {*(lives or ()), *(ages or ()), *failed} - set(changes):
            raise unknown("part", name, changes)
        for name, life in (lives or {}).items():
            changes[name] |= {"life": life, "distribution": None, "remaining_life": None}
        for name, age in (ages or {}).items():
            changes[name] |= {"age": age, "remaining_life": None}
        for name in failed:
            changes[name]["failed"] = True

        def cut(costs: tuple[Fraction, ...]) -> Cost:
            paid = undiscounted(costs) if self.discount_rate else costs
            return paid[:steps] if isinstance(paid, tuple) else paid

        copy = with_cost_lists(self, cut, horizon=steps, **settings)
        if not any(changes.values()):
            return copy
        return replace(
            copy,
            components=tuple(replace(p, **changes[p.name]) for p in copy.components),
            stated=self.stated and self.stated.without_limits_of({*(lives or ()), *(ages or ())}),
        )

    def __str__(self) -> str:
        notes = "".join(f", with {variant}" for variant in self._layout.variants)
        if any(part.distribution for part in self.components):
            notes += f", random lives fixed at {fixing_text(self)}"
        if self.discount_rate:
            notes += f", discounted at {exact_text(100 * self.discount_rate)}% a year"
        horizon = f"horizon {self.horizon}" + (f" {self.calendar}" if self.calendar else "")
        if len(self.components) > 12:
            return f"{horizon}, {len(self.components)} parts{notes}"
        return f"{horizon}, lives {', '.join(map(_life_text, self.components))}{notes}"


def _life_text(part: Component) -> str:
    if not part.has_life:
        return "none"
    if part.remaining_life < part.life:
        return f"{part.life} ({part.remaining_life} left)"
    return str(part.life)


def layout_of(instance: Instance) -> Layout:
    return instance._layout


def has_side_constraints(instance: Instance) -> bool:
    """Whether any variant adds rows that the dynamic programs over deadlines do not know."""
    return layout_of(instance).has_side_constraints


def nesting_of(instance: Instance) -> Nesting:
    return instance._nesting


def with_cost_lists(
    instance: Instance,
    change: Callable[[tuple[Fraction, ...]], Cost],
    **settings: Any,
) -> Instance:
    """A copy in which each cost that is given step by step has been changed."""

    def changed(cost: Cost) -> Cost:
        return change(cost) if isinstance(cost, tuple) else cost

    parts = [
        replace(part, cost=changed(part.cost), dismount_cost=changed(part.dismount_cost))
        for part in instance.components
    ]
    kept: dict[str, Any] = {"components": parts, "occasion_cost": changed(instance.occasion_cost)}
    # The changed lists are present values already.
    kept["discount_rate"] = None
    return replace(instance, **kept | settings)


def fixing_text(instance: Instance) -> str:
    """What a plan fixes the random lives at."""
    return f"the {exact_text(q)} quantile" if (q := instance.life_quantile) else "their means"
