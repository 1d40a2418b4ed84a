"""The compiled search's outer loop: passes with wider beams and tighter bounds, up to a proof.

A *pass* is a beam search, which keeps at most its *width* of labels in each stage. No better plan
costs less than the least bound that it dropped for lack of width (proofs/search.md). The search
runs on *short costs*, which stand in for the true ones and fit 64 bits. Bounds and ceilings are
*prices*, which count in units of 1 / `SCALE` of a short cost.

A narrow pass is quick. It finds a good plan, and proves some bound. After each pass there are two
ways on: widen the beam, or first tighten the Lagrangian bound, which prunes more labels. What the
pass has proved predicts the width, and so the effort, of a full proof. The bound is tightened if
that is expected to save more than it takes.

Efforts come from counts and never from the clock, so the same call gives the same plan.
"""

from collections.abc import Collection
from math import inf

from polyrep.oracle.cost_split import SCALE
from polyrep.search.bounds import LagrangianBound
from polyrep.search.network import cheapest_plans, network_of, require_room_for_intervals
from polyrep.search.passes import Pass
from polyrep.search.settings import SearchSettings
from polyrep.search.short_costs import ShortCosts
from polyrep.search.store import Store
from polyrep.solvers.direction import Direction

_LEAST_WIDTH = 4
# A pass counts as having closed at least one part in so many of the gap, lest the prediction
# overflow.
_MOST_GAP_PER_GAIN = 20


class WideningSearch:
    """The passes over one network. They improve the incumbent's plan and bound as they go.

    Parameters
    ----------
    direction
        The problem with its incumbent, with time running forwards or backwards.
    short
        The costs to search with, in that direction.
    memory
        The limit in bytes, which may be changed between calls of `run`.
    settings
        The tuning constants.
    among
        If given, only plans with occasions at these steps are searched. That is a heuristic, whose
        bounds and labels the incumbent does not hear of.

    Attributes
    ----------
    bound
        The network's Lagrangian bound.
    proved
        No plan of the network has a lower short cost.
    effort, proof_effort
        That of all work so far, and that of the pass that proved the optimum.
    """

    def __init__(
        self,
        direction: Direction,
        short: ShortCosts,
        memory: int,
        settings: SearchSettings,
        among: Collection[int] | None = None,
    ) -> None:
        self.direction = direction
        self.short = short
        self.memory = memory
        self._incumbent = direction.incumbent
        self._settings = settings
        self._is_heuristic = among is not None
        steps = direction.steps if among is None else among
        require_room_for_intervals(direction.instance, memory)
        self._network = network_of(direction.instance, short.costs, among=steps, settings=settings)
        self._store = Store(self._network, memory, settings)
        self.bound = LagrangianBound(self._network, settings=settings)
        self.proved = 0
        self.effort = 0.0
        self.proof_effort = 0.0
        self._cost_to_beat = self._incumbent_short_cost()
        # The first beam's labels take about as much effort as the stages themselves.
        self._width = max(_LEAST_WIDTH, settings.stage_effort // self._store.label_effort)
        self._should_tighten = True
        if self._network.has_intervals:
            # With fine steps even the first tightening takes long, so a plan is sought first.
            pass_effort = self._network.stage_count * settings.stage_effort
            most_effort = settings.max_tightening_ratio * pass_effort
            self._should_tighten = self.bound.next_effort(memory) <= most_effort

    @property
    def is_finished(self) -> bool:
        """Whether the network is proved to hold no better plan, at the short costs."""
        return self.proved >= self._cost_to_beat

    def run(self, max_width: float = inf, trial_effort: float = inf) -> None:
        """Run passes until `is_finished`, or raise `LimitReached`.

        It pauses before a beam past `max_width`. It also pauses once it has spent `trial_effort`,
        if a proof is still far off. Another call goes on from there.
        """
        self._cost_to_beat = min(self._cost_to_beat, self._incumbent_short_cost())
        self._width = int(min(self._width, max_width))
        self._note_bound(self.bound.value)
        while not self.is_finished and self._width <= max_width:
            if self._should_tighten:
                self.tighten()
                if self.is_finished:
                    break
            last_pass = self._run_pass()
            if self.is_finished:
                self.proof_effort = last_pass.effort
                break
            is_far_off = self._plan_next_pass(last_pass, max_width)
            if is_far_off and self.effort >= trial_effort:
                break
        self._store.release()

    def tighten(self) -> None:
        """Run the next phase of the Lagrangian bound."""
        incumbent = self._incumbent
        incumbent.check()
        # The bound must stay valid for every plan that may still be wanted.
        if not self.short.keeps_order:
            highest_cost = incumbent.cost >> self.short.dropped_bits
        elif incumbent.keeps_ties:
            highest_cost = self._cost_to_beat
        else:
            highest_cost = self._cost_to_beat - 1
        self._store.release()  # the bound may need the last pass's memory
        self.effort += self.bound.next_effort(self.memory)
        self.bound.tighten(self.memory, incumbent.budget, highest_cost * SCALE)
        # With interval costs each label holds tables, which are dear to make. A good plan lowers
        # the ceiling, and so spares most of them from the first pass on.
        if self._network.has_intervals and (occasions := self.bound.suggested_occasions()):
            self.direction.offer(sorted({*occasions, *self.direction.instance.fixed_steps}))
            self._cost_to_beat = min(self._cost_to_beat, self._incumbent_short_cost())
        self._note_bound(self.bound.value)

    def _run_pass(self) -> Pass:
        """One pass at the current width, for plans that beat the incumbent."""
        incumbent = self._incumbent
        labels_before = incumbent.nodes

        def note_labels() -> None:
            if not self._is_heuristic:
                incumbent.nodes = labels_before + current.label_count

        def report() -> None:
            self._note_bound(current.proved)
            note_labels()
            incumbent.check()

        self._store.memory = self.memory - self.bound.nbytes
        ceiling = (self._cost_to_beat - 1) * SCALE
        current = Pass(self._store, self.bound, self._width, ceiling, report)
        at_end = current.run()
        if len(at_end):
            self._offer(int(at_end[0]))
        note_labels()
        self._note_bound(current.complete_below)
        self.effort += current.effort + self._network.stage_count * self._settings.stage_effort
        return current

    def _plan_next_pass(self, last_pass: Pass, max_width: float) -> bool:
        """Choose between a tighter bound and a wider beam. Returns whether a proof is far off."""
        settings = self._settings
        growth = self._growth_for_proof(last_pass)
        tightening = self.bound.next_effort(self.memory)
        saving = last_pass.effort * growth * self.bound.expected_saving
        self._should_tighten = tightening <= min(
            saving, settings.max_tightening_ratio * self.effort
        )
        if self._should_tighten:
            # The next pass may as well take as much effort as the tightening.
            as_costly = tightening // self._network.stage_count // self._store.label_effort
            self._width = max(self._width, int(min(as_costly, max_width)))
            return False
        if growth <= settings.beam_growth**2:
            self._width *= int(settings.beam_margin * growth)
            return False
        self._width *= settings.beam_growth
        return True

    def _growth_for_proof(self, last_pass: Pass) -> float:
        """By what factor the last beam is predicted to fall short of a proof.

        The *gain* is what the pass proved beyond the Lagrangian bound. The formula is a fitted
        guess (see `SearchSettings.prediction_exponent`), on which only the effort depends.
        """
        gain = last_pass.complete_below - self.bound.value
        if gain <= 0:
            return inf
        gap = (self._cost_to_beat - 1) * SCALE - self.bound.value
        gap_per_gain = min(gap, _MOST_GAP_PER_GAIN * gain) / gain
        return float(self._width ** (self._settings.prediction_exponent * (gap_per_gain - 1)))

    def _offer(self, slot: int) -> None:
        """Give the incumbent the plan of a label at the end."""
        direction = self.direction
        usable_steps = self._store.usable_steps(slot)
        if direction.costs.dismounts:
            direction.offer_plans(cheapest_plans(direction.instance, self._network, usable_steps))
        else:
            direction.offer(usable_steps[0])  # every part may use every occasion
        self._cost_to_beat = int(self._store.labels.costs[slot])

    def _note_bound(self, price: int) -> None:
        """Take note that no plan that beats the incumbent has a lower price."""
        cost = -(-price // SCALE)  # rounded up
        self.proved = max(self.proved, min(cost, self._cost_to_beat))
        if self._is_heuristic:
            return
        if self.is_finished and self.short.keeps_order:
            self._incumbent.raise_bound(self._incumbent.cost)
        else:
            self._incumbent.raise_bound(self.short.true_bound(self.proved))

    def _incumbent_short_cost(self) -> int:
        return self.short.costs.total(self.direction.instance, self.direction.best_plans)
