"""A monitor's error rates at any threshold."""

from typing import Any

import numpy

from fmeaflow.model.curve import Curve, Statistic

_TAILS = numpy.concatenate([numpy.logspace(-15, -2, 53), numpy.linspace(0.02, 0.5, 49)])


class ErrorCurve:
    """A monitor's false alarms and missed detection as functions of its threshold.

    `thresholds` are those worth trying. A table is known at its own rows only.
    """

    def __init__(self, curve: Curve) -> None:
        self.curve = curve
        self.is_table = curve.statistics is None
        if curve.statistics is None:
            self.thresholds, self._false_alarms, self._misses = numpy.array(curve.points).T
            self.alarms_above = bool(self._false_alarms[0] >= self._false_alarms[-1])
            self.is_smooth = False
            return
        self._states = [_State(statistic) for statistic in curve.statistics]
        healthy, faulty = self._states
        self.alarms_above = faulty.median >= healthy.median
        self.is_smooth = any(state.law for state in self._states)
        marks = numpy.unique(numpy.concatenate([state.marks for state in self._states]))
        marks = marks[numpy.isfinite(marks)]
        step = (marks[-1] - marks[0]) / max(len(marks) - 1, 1) or 1.0
        # Between two measured values every threshold is alike, and the middle leaves the most margin.
        inner = marks if self.is_smooth else (marks[1:] + marks[:-1]) / 2
        self.thresholds = numpy.concatenate([[marks[0] - step], inner, [marks[-1] + step]])

    def errors(self, thresholds: Any) -> tuple[Any, Any]:
        """Give the false alarms and the missed detection at some thresholds."""
        if self.is_table:
            rows = numpy.searchsorted(self.thresholds, thresholds)
            return self._false_alarms[rows], self._misses[rows]
        healthy, faulty = (state.split(thresholds, self.alarms_above) for state in self._states)
        return (healthy[1], faulty[0]) if self.alarms_above else (healthy[0], faulty[1])

    @property
    def useful_span(self) -> tuple[float, float]:
        """The thresholds that are worth drawing."""
        if not self.is_smooth:
            return self.thresholds[0], self.thresholds[-1]
        ends = [end for state in self._states for end in state.bulk]
        return min(ends), max(ends)


class _State:
    """The test statistic in one state, healthy or faulty: a distribution, or measured values.

    `marks` are thresholds spread over all of it, and `bulk` is the range that holds nearly all of it.
    """

    def __init__(self, statistic: Statistic) -> None:
        self.values = numpy.array(statistic.values)
        self.law = _distribution(statistic.family, statistic.parameters) if statistic.family else None
        if self.law:
            self.marks = numpy.concatenate([self.law.ppf(_TAILS), self.law.isf(_TAILS)])
            self.median = float(self.law.median())
            self.bulk = self.law.ppf(1e-3), self.law.isf(1e-3)
        else:
            self.marks = self.values
            self.median = float(numpy.median(self.values))
            self.bulk = self.values[0], self.values[-1]

    def split(self, thresholds: Any, alarms_above: bool) -> tuple[Any, Any]:
        """Give the shares below and above each threshold. A value on the threshold raises no alarm."""
        if self.law:
            return self.law.cdf(thresholds), self.law.sf(thresholds)
        below = numpy.searchsorted(self.values, thresholds, "right" if alarms_above else "left")
        return below / len(self.values), (len(self.values) - below) / len(self.values)


class _Normal:
    """The normal distribution as scipy.stats computes it. That module takes half a second to import."""

    def __init__(self, mean: float, deviation: float) -> None:
        from scipy import special

        self._mean, self._deviation, self._special = mean, deviation, special

    def cdf(self, values: Any) -> Any:
        return self._special.ndtr((numpy.asarray(values) - self._mean) / self._deviation)

    def sf(self, values: Any) -> Any:
        return self._special.ndtr((self._mean - numpy.asarray(values)) / self._deviation)

    def ppf(self, shares: Any) -> Any:
        return self._mean + self._deviation * self._special.ndtri(shares)

    def isf(self, shares: Any) -> Any:
        return self._mean - self._deviation * self._special.ndtri(shares)

    def median(self) -> float:
        return self._mean


def _distribution(family: str, parameters: tuple[float, ...]) -> Any:
    if family == "normal":
        return _Normal(*parameters)
    from scipy import stats

    match family, parameters:
        case "lognormal", (mu, sigma):
            return stats.lognorm(sigma, scale=numpy.exp(mu))
        case "weibull", (shape, scale, location):
            return stats.weibull_min(shape, location, scale)
        case "gamma", (shape, scale):
            return stats.gamma(shape, scale=scale)
        case "beta", (alpha, beta, scale):
            return stats.beta(alpha, beta, scale=scale)
        case "chi-square", (freedom, noncentrality):
            return stats.ncx2(freedom, noncentrality) if noncentrality else stats.chi2(freedom)
        case "uniform", (low, high):
            return stats.uniform(low, high - low)
    return stats.expon(scale=parameters[0])
