"""Estimates of a study's figures, from playing it."""

import math
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from fmeaflow.certification.story.clock import Clock
from fmeaflow.certification.story.histories import Floats, rough_chance
from fmeaflow.certification.story.outline import Outline
from fmeaflow.certification.story.runs import BATCHES, Cast
from fmeaflow.certification.story.script import ALWAYS, NEVER, Kind, Source
from fmeaflow.certification.story.staging import Staging
from fmeaflow.certification.story.terms import Effort, Estimate, Figure, Floor, NotPlayedError, Question, Reason
from fmeaflow.certification.story.ways import Way, ways_to
from fmeaflow.model.study import Stage, Study

# Each batch watches evenly spaced instants from a random start. A prime count seldom keeps time with the tests.
_INSTANTS = 61
_DEFAULT_REPEATS, _MIN_REPEATS = 32, 2
_MAX_CELLS = 6_000_000
_MAX_DROPPED = 1e-3
_MAX_LYING = 0.6


class Simulator:
    """Raises `NotPlayedError` for a study or a question that it does not play, or once `effort` is spent."""

    def __init__(self, study: Study, effort: Effort | None = None) -> None:
        self.outline, self.effort = Outline(study), effort or Effort(math.inf)
        self._answers: dict[tuple[Question, int, int], tuple[Estimate, float]] = {}

    def estimate(self, question: Question, seed: int = 0, repeats: int = _DEFAULT_REPEATS) -> Estimate:
        """Answer a question, with `repeats` runs for each instant.

        A target often asks what its top event has asked. That is played once, but spends its effort each time.
        """
        key = question, seed, repeats
        if key in self._answers and self._answers[key][1] <= self.effort.left:
            self.effort.spend(self._answers[key][1])
        else:
            earlier = self.effort.spent
            self._answers[key] = self._played(question, seed, repeats), self.effort.spent - earlier
        return self._answers[key][0]

    def _played(self, question: Question, seed: int, repeats: int) -> Estimate:
        staging = Staging(self.outline, question, self.effort)
        top = staging.top()
        if top == ALWAYS and question.figure.is_rate:
            raise NotPlayedError(Reason.TOO_FREQUENT)
        if top in (NEVER, ALWAYS):
            return Estimate(float(top == ALWAYS), 0.0, staging.script.floor)
        is_mean = question.figure in (Figure.MEAN_PROBABILITY, Figure.PROBABILITY_PER_MISSION, Figure.MEAN_FREQUENCY)
        others = list(self._sources_of_other_stages(question)) if is_mean else []
        return _Play(staging, top, others, np.random.default_rng(seed), repeats).estimate()

    def _sources_of_other_stages(self, question: Question) -> Iterator[Source]:
        """A mean probability is taken over the same time in every stage."""
        for stage in (Stage.BEFORE, Stage.AFTER):
            if stage is not question.stage:
                staging = Staging(self.outline, question._replace(stage=stage), self.effort)
                yield from (staging.script.sources[number] for number in staging.script.sources_under([staging.top()]))


class _Play:
    def __init__(
        self, staging: Staging, top: int, of_other_stages: list[Source], rng: np.random.Generator, repeats: int
    ) -> None:
        self.of_other_stages = of_other_stages
        self.script, self.question, self.effort = staging.script, staging.question, staging.effort
        self.settings, self.top, self.rng = staging.outline.study.settings, top, rng
        self.sources = {number: self.script.sources[number] for number in self.script.sources_under([top])}
        self.steps = [self.script.steps[index] for index in self.script.steps_under([top])]
        self.repeats = min(repeats, _MAX_CELLS // (len(self.sources) * BATCHES * _INSTANTS))
        if self.repeats < _MIN_REPEATS:
            raise NotPlayedError(Reason.TOO_LARGE)
        self.instants = ((np.arange(_INSTANTS) + 1 - rng.random((BATCHES, 1))) / _INSTANTS).ravel()
        blinds = [step.inputs[1] for step in self.steps if step.kind in (Kind.SEEN, Kind.UNSEEN)]
        self.blinding = {number for number in self.script.sources_under(blinds) if self.sources[number].is_rate}
        self.floor = self.script.floor
        self.is_tested = any(source.test for source in (*self.sources.values(), *of_other_stages))

    def estimate(self) -> Estimate:
        found = self._rate() if self.question.figure.is_rate else self._probability()
        if self.script.has_negation(self.top) and self.floor:
            raise NotPlayedError(Reason.NEGATION)
        return found._replace(floor=self.floor)

    def _probability(self) -> Estimate:
        if self.blinding:
            self.floor = Floor.ORDER
        elif any(step.kind is Kind.SEEN for step in self.steps):
            self.floor = self.floor or Floor.BLIND
        cast = self._cast(self.sources)
        return _summed(self._by_instant(cast.lies(self._ways(cast.chances))))

    def _rate(self) -> Estimate:
        """Plays each reading of the events that have only a rate, and gives the less favourable."""
        if self.script.has_negation(self.top):
            raise NotPlayedError(Reason.NEGATION)
        if self.question.figure is Figure.FREQUENCY and any(source.test for source in self.sources.values()):
            # The trees take a tested part at its mean there, which is no instant of the story.
            raise NotPlayedError(Reason.OTHER_FIGURE)
        span = self.settings.mission_hours or self.settings.lifetime_hours or 1.0
        ways = self._ways({n: min(s.amount * span, 1.0) if s.is_rate else s.amount for n, s in self.sources.items()})
        timed = [[number for number in way if self.sources[number].is_rate] for way in ways]
        open_ended = {number for number, source in self.sources.items() if source.may_pass}
        meeting = [[number for number in way if number not in self.blinding] for way in timed]
        if self.blinding and any(len(way) > 1 for way in meeting):
            self.floor = Floor.ORDER
        elif any(step.kind is Kind.SEEN for step in self.steps):
            self.floor = self.floor or Floor.BLIND
        must_lie = self.blinding.union(*(way for way in meeting if len(way) > 1 and open_ended.issuperset(way)))
        either = {number for way in meeting if len(way) > 1 for number in way} & open_ended - must_lie
        readings = [open_ended - must_lie - either, *([open_ended - must_lie] if either else [])]
        estimates = [self._rate_with(passing, ways) for passing in readings]
        if len(either) > 1:
            self.floor = self.floor or Floor.READINGS
        found, standing = max(estimates), self._standing_rate(ways)
        return Estimate(found.value + standing.value, math.hypot(found.standard_error, standing.standard_error))

    def _standing_rate(self, ways: list[Way]) -> Estimate:
        """The constant rate that would give, in one mission, what probabilities alone give from its start."""
        if self.question.figure is not Figure.MEAN_RATE or all(any(self.sources[n].is_rate for n in w) for w in ways):
            return Estimate(0.0, 0.0)
        if not (mission := self.settings.mission_hours):
            raise NotPlayedError(Reason.NO_TIME)
        cast = self._cast({n: s._replace(passes=s.is_rate) for n, s in self.sources.items()})
        chance, error, _ = _summed(self._by_instant(cast.lies(ways)))
        if chance > _MAX_LYING:
            raise NotPlayedError(Reason.TOO_FREQUENT)
        return Estimate(-math.log1p(-chance) / mission, error / (1 - chance) / mission)

    def _rate_with(self, passing: Collection[int], ways: list[Way]) -> Estimate:
        sources = {n: s._replace(passes=True) if n in passing else s for n, s in self.sources.items()}
        rates = {n: s.amount * self._duty(s) for n, s in sources.items() if s.is_rate and s.can_be_last}
        if not rates:
            return Estimate(0.0, 0.0)
        cast = self._cast(sources)
        frequency = self._by_instant(cast.occurs(ways, rates))
        if self.question.figure is not Figure.MEAN_RATE and not self.is_tested:
            return _summed(frequency)
        lying = self._by_instant(cast.lies(ways))
        if lying.max() > _MAX_LYING:
            raise NotPlayedError(Reason.TOO_FREQUENT)
        return _summed(frequency / (1 - lying))

    def _duty(self, source: Source) -> float:
        mission = self.settings.mission_hours
        return min(source.exposure / mission, 1.0) if self.question.rests and source.exposure and mission else 1.0

    def _cast(self, sources: Mapping[int, Source]) -> Cast:
        self.effort.spend(60 * len(sources))
        shares = np.repeat(self.instants, self.repeats)
        others = [] if self.question.figure.is_rate else self.of_other_stages
        clock = Clock(self.settings, self.question.figure, [*sources.values(), *others], shares)
        hours = {number: clock.hours(source) for number, source in sources.items()}
        chances = {number: rough_chance(source, hours[number][:: self.repeats]) for number, source in sources.items()}
        return Cast(self.script, self.top, sources, hours, chances, len(shares), self.rng, self.effort)

    def _ways(self, chances: Mapping[int, float]) -> list[Way]:
        ways = ways_to(self.script, self.top, chances, self.effort)
        if ways.dropped > _MAX_DROPPED * sum(math.prod(chances[number] for number in way) for way in ways.kept):
            self.floor = Floor.MANY_WAYS
        return ways.kept

    def _by_instant(self, weights: Floats) -> Floats:
        means: Floats = weights.reshape(BATCHES, _INSTANTS, self.repeats).mean(axis=2)
        return means


def _summed(by_instant: Floats) -> Estimate:
    batches = by_instant.mean(axis=1)
    return Estimate(float(batches.mean()), float(batches.std(ddof=1)) / math.sqrt(BATCHES))
