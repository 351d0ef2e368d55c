"""The search for one form of controller. It relaxes defaults if it must; an exact check has the last word."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from control_tuning.assess.assessment import assess
from control_tuning.assess.costs import HorizonCost
from control_tuning.assess.task import Task
from control_tuning.design.minimiser import Minimiser, Settings
from control_tuning.design.objective import Aim, Objective
from control_tuning.design.score import Score, Tier
from control_tuning.design.space import LogSpace, space_for
from control_tuning.model.forms import Meaning
from control_tuning.model.limits import Limit
from control_tuning.model.loop import UNLIMITED, Loop
from control_tuning.records import notes
from control_tuning.records.figures import WorstCase
from control_tuning.records.verdict import History

_STEP_ROUNDS = 4  # searches, each of which tries one more size of step on a saturating loop
_SLACK = 2e-4  # the search keeps this far inside each limit, to cover its own coarser figures
_RELAXING_ORDER = ("ms", "bandwidth", "roll_off", "overshoot")
# Right at the least figure a loop would hardly act at all, so a limit needs room beyond it.
_ENOUGH_ROOM = 0.005  # a default with this share to spare is kept
_ROOM = 1.08  # otherwise it becomes this multiple of the least figure,
_OVERSHOOT_ROOM = 2  # and an overshoot, whose least may be near zero, gets so many points more
_CONFIRMING_ROUNDS = 5
_NEAR_MISS = 0.01  # a larger excess shows that the screen's grid missed something
_OVERCORRECTION = 1.5  # a limit that was missed is tightened by this multiple of the miss,
_MOST_CORRECTION = 0.05  # but by no more than this share
_BACKING_OFF = (0.002, 0.005, 0.01, 0.02, 0.04, 0.08)  # shares of the gains


@dataclass(frozen=True)
class Attempt:
    """What one search found."""

    task: Task
    found: WorstCase
    limits: tuple[Limit, ...]  # after any relaxing
    notes: tuple[notes.Note, ...]
    has_derivative: bool
    history: History


def _tightened(limit: Limit, share: float) -> Limit:
    change = share * limit.scale
    if limit.kind.is_floor:
        return replace(limit, value=limit.value + change)
    least = 0.0 if limit.name == "overshoot" else limit.value / 2
    return replace(limit, value=max(limit.value - change, least))


def _with_slack(limits: Sequence[Limit]) -> list[Limit]:
    return [_tightened(limit, _SLACK) for limit in limits]


def _rounded_up(value: float) -> float:
    """To three digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 2)
    return float(f"{math.ceil(value / unit) * unit:.3g}")


def _searchable(task: Task, loop: Loop) -> Loop:
    """No gains can help an actuator that cannot hold the setpoint, so that loop is tuned without limits."""
    return loop if task.is_reachable(loop) else replace(loop, actuator=UNLIMITED)


class Search:
    def __init__(self, task: Task, controller: str, settings: Settings) -> None:
        self._task = task
        self._space = space_for(task, controller)
        loops = [_searchable(task, loop) for loop in task.loops]
        self._objective = Objective(loops, task.cost, self._space)
        self._minimiser = Minimiser(self._objective, self._space, settings)
        self._limits = list(task.limits)
        self._notes: list[notes.Note] = []

    @property
    def evaluations(self) -> int:
        return self._objective.evaluations

    def probe(self) -> Score:
        """A short search within the user's limits alone, for the least excess of Ms."""
        ms = self._task.limit("ms")
        with np.errstate(all="ignore"):
            score = self._minimise(self._task.stated_limits, goal=ms)
        if ms is None and not score.breaks_limits:
            return Score(Tier.WITHIN_LIMITS, 0.0)
        return score

    def run(self) -> Attempt:
        with np.errstate(all="ignore"):
            found = self._unchecked() or self._backed_off(self._over_all_steps())
        if found.stable:
            self._concede(found)
            if isinstance(self._space, LogSpace) and self._space.is_at_top(self._minimiser.point):
                self._notes.append(notes.GainUnbounded())
        else:
            found = WorstCase()
            self._notes = []
        return Attempt(
            task=self._task,
            found=found,
            limits=tuple(self._limits),
            notes=tuple(self._notes),
            has_derivative=self._space.derivative,
            history=self._minimiser.history,
        )

    def _minimise(self, limits: Sequence[Limit], goal: Limit | None = None) -> Score:
        return self._minimiser.minimise(Aim(_with_slack(limits), goal))

    def _assess(self) -> WorstCase:
        return assess(self._task, self._minimiser.gains)

    def _unchecked(self) -> WorstCase | None:
        """A cost over a horizon is cheap and the test of stability is not, so test only the answer."""
        if self._limits or not isinstance(self._task.cost, HorizonCost):
            return None
        self._minimiser.minimise_unchecked()
        found = self._assess()
        return found if found.stable else None

    def _over_all_steps(self) -> WorstCase:
        for _ in range(_STEP_ROUNDS):
            found = self._within_limits()
            if not self._add_worst_steps(found):
                break
        return found

    def _add_worst_steps(self, found: WorstCase) -> bool:
        """If a step of a size that the search did not try breaks the overshoot limit, try it from now on."""
        if found.meets_all(limit for limit in self._limits if limit.name == "overshoot"):
            return False
        added = False
        for objective, assessment in zip(self._objective.loops, found.loops, strict=True):
            worst = assessment.worst_step
            if worst and worst.share not in (1.0, *objective.shares):
                objective.shares.append(worst.share)
                added = True
        return added

    def _within_limits(self) -> WorstCase:
        """One whole search, which relaxes the default limits if it must."""
        self._limits = list(self._task.limits)
        self._notes = []
        score = self._minimise(self._limits)
        has_defaults = not all(limit.stated for limit in self._limits)
        if has_defaults and score.tier in (Tier.BREAKS_TIME, Tier.BREAKS_FREQUENCY):
            if not self._relax():
                self._limits = list(self._task.stated_limits)
                self._notes = [notes.DefaultsSetAside()]
            score = self._minimise(self._limits)
        return self._assess() if score.breaks_limits else self._confirm()

    def _relax(self) -> bool:
        """Keep each default limit that can be kept, in order of importance. False if the stated ones fail."""
        kept = list(self._task.stated_limits)
        if kept and self._minimise(kept).breaks_limits:
            return False
        for name in _RELAXING_ORDER:
            limit = self._task.limit(name)
            if limit is None or limit.stated:
                continue
            score = self._minimise(kept, goal=limit)
            if score.breaks_limits:
                return False
            if score.tier is Tier.INFINITE:
                self._notes.append(notes.Dropped(limit))
            elif score.value <= -_ENOUGH_ROOM:
                kept.append(limit)
            else:
                kept.append(self._relaxed(limit, excess=score.value, under=tuple(kept)))
        self._limits = kept
        return True

    def _relaxed(self, limit: Limit, excess: float, under: tuple[Limit, ...]) -> Limit:
        reached = limit.value + excess * limit.scale
        is_overshoot = limit.name == "overshoot"
        value = _rounded_up(_ROOM * reached + (_OVERSHOOT_ROOM if is_overshoot else 0))
        weights_may_help = is_overshoot and not self._space.weights and self._task.device.form.has(Meaning.B)
        self._notes.append(notes.Relaxed(limit, value, reached, under, weights_may_help))
        return replace(limit, value=value)

    def _confirm(self) -> WorstCase:
        """Where the exact figures break a limit that the search kept, tighten it and polish again."""
        held = _with_slack(self._limits)
        for attempt in range(_CONFIRMING_ROUNDS):
            found = self._assess()
            if found.stable and found.meets_all(self._limits):
                break
            nearly = found.stable and all(found.excess(limit) < _NEAR_MISS for limit in self._limits)
            if attempt == 0 and not nearly:
                self._look_closer(found)
                self._minimise(self._limits)
                continue
            for k, limit in enumerate(self._limits):
                if found.stable and found.excess(limit) > 0:
                    correction = min(_OVERCORRECTION * found.excess(limit), _MOST_CORRECTION)
                    held[k] = _tightened(held[k], correction + _SLACK * 2**attempt)
            self._minimiser.nudge(Aim(held))
        return found

    def _look_closer(self, found: WorstCase) -> None:
        self._objective.use_fine_screen()
        overshoots = [limit for limit in self._limits if limit.name == "overshoot"]
        if found.stable and any(found.excess(limit) > _MOST_CORRECTION for limit in overshoots):
            self._objective.use_close_simulation()

    def _backed_off(self, found: WorstCase) -> WorstCase:
        """A limit of no overshoot cannot be tightened, so the last trace of one is met with lower gains."""
        broken = [limit.name for limit in self._limits if found.stable and not found.meets(limit)]
        if broken != ["overshoot"] or not isinstance(self._space, LogSpace):
            return found
        for share in _BACKING_OFF:
            lower = self._space.lowered(self._minimiser.point, share)
            gentler = assess(self._task, self._minimiser.gains_at(lower))
            if gentler.stable and gentler.meets_all(self._limits):
                return gentler
        return found

    def _concede(self, found: WorstCase) -> None:
        """If the answer meets the user's limits, move each default that it still misses to its figure."""
        if not found.meets_all(self._task.stated_limits):
            return
        for k, limit in enumerate(self._limits):
            figure = found.figure(limit)
            if not found.meets(limit) and figure < math.inf:
                value = _rounded_up(figure)
                self._limits[k] = replace(limit, value=value)
                self._notes.append(notes.Conceded(limit, value))
