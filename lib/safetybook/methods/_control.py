"""A control chart for counts: should one react to this month?

Each period is held against those before it, so the chart signals as it would have at the time. One rule is an exact
limit for a single count. The other is Page's likelihood-ratio CUSUM, for a shift that lasts. Both use the negative
binomial, which allows for the exposure, for the error in the usual rate, and for scatter.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import special

from safetybook._rounding import exceeds, first_largest
from safetybook.methods._calendar import YEAR
from safetybook.methods._mixtures import count_log_probability
from safetybook.methods._quantiles import count_quantile, predictive_cdf
from safetybook.methods.timeline import Timeline

HIGH, LOW, RISE, FALL = "high", "low", "rise", "fall"
LEAST_PERIODS = 6  # fewer cannot show what is usual
LONGEST_RUN = 36  # periods; a shift that takes longer to show is a matter for the tests of the whole record
#: The first months, or else `LEAST_PERIODS`, have too little before them, so each is held against the others of them.
_OPENING_MONTHS = 12
_LONGEST_MONTH = 35  # days, when it is made of weeks
#: What is usual comes from this many periods, and from further back if they hold fewer than this many events.
USUAL_PERIODS, USUAL_EVENTS = 36, 50
#: How the false alarms are shared among the rules. Bad news gets more, since it is the more urgent. The rest is left
#: for the periods that a report questions, which count as signals too. A rise also gets what the limits leave unused.
SHARES = {HIGH: 0.3, RISE: 0.25, LOW: 0.1, FALL: 0.15}
#: Variance over mean. Their prior weights are level on a log scale, as Student's t has it, with more for plain Poisson.
_SCATTERS = np.array([1, 1.5, 2, 3, 5, 10, 20, 50, 150, 500])
_SCATTER_WEIGHTS = np.append(1, np.gradient(np.log(_SCATTERS))[1:])
#: Scatter beyond this, and beyond a period's mean count, is marked down. Else a few events could never signal.
_PLAUSIBLE_SCATTER = 5
#: One period in so many may be a freak, which then says little about the scatter of the rest.
_FREAK = 0.01
#: The CUSUM looks for a doubling, or for a shift of this many standard deviations a period where that is less.
_LARGEST_RATIO, _SHIFT = 2.0, 1.5
_OVERSHOOT = 1.166  # standard deviations: Siegmund's correction of a CUSUM's threshold
_DRAWS = 1000
_NEARLY_POISSON = 1e-7
_HALF_EVENT = 0.5  # Jeffreys' prior, so that a past without events does not rule them out


class Shift(NamedTuple):
    """A sustained `RISE` or `FALL`: the period in which it seems to have begun, and the one that signalled it.

    ``expected`` is the count of that whole run at the rate before it.
    """

    kind: str
    first: int
    signalled: int
    expected: float


@dataclass(frozen=True)
class _Usual:
    """What counts are held against: so many events in so much exposure, and the chance of each level of scatter.

    There is a row for each of several cases, and ``weights`` has a column for each level.
    """

    events: np.ndarray
    exposure: np.ndarray
    weights: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> "_Usual":
        return _Usual(self.events[rows], self.exposure[rows], self.weights[rows])

    def at_most(self, counts: np.ndarray, exposure: np.ndarray, added: np.ndarray | float = 0.0) -> np.ndarray:
        """Return the chance of each count or fewer. The exact test of a high count adds one event to the past."""
        ratio = (exposure / self.exposure)[:, None]
        return np.vecdot(predictive_cdf(counts[:, None], self.events[:, None] + added, ratio, _SCATTERS), self.weights)

    def limits(self, exposure: np.ndarray, level: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the least and the most events that raise no signal."""
        shape = self.events.shape
        low = count_quantile(lambda counts: self.at_most(counts, exposure), level * SHARES[LOW], shape)
        high = count_quantile(lambda counts: self.at_most(counts, exposure, 1), 1 - level * SHARES[HIGH], shape)
        return low, high

    def log_chances(self, counts: np.ndarray, exposure: np.ndarray) -> np.ndarray:
        """Return the log probability of each row's count at each level of scatter."""
        ratio = (exposure / self.exposure)[..., None]
        means = (self.events[:, None] + _HALF_EVENT) * ratio
        return count_log_probability(counts[:, None], means, _SCATTERS * (1 + ratio) - 1)

    def draw(self, exposure: float, rng: np.random.Generator) -> np.ndarray:
        """Return rows of coming counts for the first case, each row with its own true rate and scatter."""
        scatter = rng.choice(_SCATTERS, (_DRAWS, 1), p=self.weights[0])
        means = rng.gamma((self.events[0] + _HALF_EVENT) / scatter, scatter) * exposure / self.exposure[0]
        excess = np.maximum(scatter - 1, _NEARLY_POISSON)
        return rng.poisson(rng.gamma(means / excess, excess, (_DRAWS, LONGEST_RUN)))

    def margins(self, counts: np.ndarray, exposure: np.ndarray, periods: np.ndarray, level: float) -> np.ndarray:
        """Return how far each run's log likelihood ratio passes its threshold: a row for a rise, and one for a fall."""
        scatter = np.exp(self.weights @ np.log(_SCATTERS))
        worth = (self.events + _HALF_EVENT) * exposure / self.exposure / periods / scatter
        ratio = np.minimum((1 + _SHIFT / 2 / np.sqrt(worth)) ** 2, _LARGEST_RATIO)
        ratios = np.array([ratio, 1 / ratio, np.ones(len(ratio))])
        log_chances = self.log_chances(counts, ratios * exposure) + np.log(self.weights)
        mixed = np.logaddexp.reduce(log_chances, axis=-1)
        shifts = 2 * np.sqrt(worth) * np.abs(np.sqrt(ratios[:2]) - 1)  # a count's root has a variance of a quarter
        shares = np.broadcast_arrays(SHARES[RISE] + _unused_share(np.sqrt(worth) * scatter, level), SHARES[FALL])
        return mixed[:2] - mixed[2] - _threshold(shifts, level * np.array(shares))


def _unused_share(deviation: np.ndarray, level: float) -> np.ndarray:
    """Return the share of the false alarms that the limits leave unused, for counts with this standard deviation.

    A limit is a whole count, so on average it lies half an event further out than it need. At z deviations from the
    mean, that thins the tail by exp(-z / 2 / deviation).
    """
    z = -special.ndtri(level * SHARES[HIGH])
    return (SHARES[HIGH] + SHARES[LOW]) * -np.expm1(-z / 2 / deviation)


def _threshold(shift: np.ndarray, level: np.ndarray) -> np.ndarray:
    """Return the log likelihood ratio that a CUSUM passes falsely once in 1 / ``level`` periods.

    By Siegmund's approximation that takes (exp(b) - b - 1) / (shift ** 2 / 2) periods, where b is the threshold plus
    the overshoot. Two steps of iteration solve it closely enough.
    """
    wanted = shift**2 / 2 / level
    return np.log1p(wanted + np.log1p(wanted)) - _OVERSHOOT * shift


def usual_from(running: np.ndarray, ends: np.ndarray, least: int) -> np.ndarray:
    """Return where the usual time before each end starts: ``least`` bins back, or further if events are few."""
    enough = np.searchsorted(running, running[ends] - USUAL_EVENTS, "right") - 1
    return np.maximum(np.minimum(ends - least, enough), 0)


class _Watch:
    """Goes through the periods in order. After a shift, what is usual starts again where the shift began."""

    def __init__(self, counts: np.ndarray, exposure: np.ndarray, level: float, opening: int) -> None:
        self.counts, self.exposure, self.level, self.opening = counts, exposure, level, opening
        self.clock = np.append(0, np.cumsum(exposure))
        self.usual = _Usual(np.zeros(len(counts)), np.ones(len(counts)), np.zeros((len(counts), len(_SCATTERS))))
        self.tamed = counts.astype(float)  # drawn in to the limits, so that one freak is neither usual nor a shift
        self.evidence = np.zeros_like(self.usual.weights)
        self.shifts: list[Shift] = []
        self._open(np.arange(min(opening, len(counts))))
        for period in range(opening, len(counts)):
            self._judge(np.array([period]), self._usual_before(period))
            self._look_for_shift(period)

    def _usual_before(self, period: int) -> _Usual:
        """The scatter is remembered across a shift, and the rate is not."""
        first = int(usual_from(np.append(0, np.cumsum(self.tamed)), np.array(period), USUAL_PERIODS))
        weights = _weights(self.evidence[first:period].sum(axis=0, keepdims=True), self.tamed[first:period])
        if self.shifts:
            first = max(first, self.shifts[-1].first)
        events, exposure = (values[first:period].sum(keepdims=True) for values in (self.tamed, self.exposure))
        return _Usual(events, exposure, weights)

    def _open(self, periods: np.ndarray) -> None:
        """Judge the first periods twice, since a freak among them distorts the others' limits until it is tamed."""
        for _ in range(2):
            events, exposure = self.tamed[periods], self.exposure[periods]
            others = events.sum() - events, exposure.sum() - exposure
            evidence = _evidence(_Usual(*others, np.empty(0)), self.counts[periods], exposure)
            self._judge(periods, _Usual(*others, _weights(evidence.sum(axis=0) - evidence, events)))

    def _judge(self, periods: np.ndarray, usual: _Usual) -> None:
        counts, exposure = self.counts[periods], self.exposure[periods]
        self.usual.events[periods], self.usual.exposure[periods] = usual.events, usual.exposure
        self.usual.weights[periods] = usual.weights
        self.evidence[periods] = _evidence(usual, counts, exposure)
        self.tamed[periods] = counts
        ranks = usual.at_most(counts, exposure)
        if np.any(np.minimum(ranks, 1 - ranks) < self.level):  # the limits are slow to find, and seldom matter here
            self.tamed[periods] = np.clip(counts, *usual.limits(exposure, self.level))

    def _look_for_shift(self, period: int) -> None:
        """A CUSUM is the largest log likelihood ratio among the runs that end now. Each has its own usual time."""
        earliest = self.shifts[-1].signalled + 1 if self.shifts else self.opening
        firsts = np.arange(max(earliest, period + 1 - LONGEST_RUN), period)
        if not len(firsts):
            return
        running = np.append(0, np.cumsum(self.tamed))
        counts, exposure = (sums[period + 1] - sums[firsts] for sums in (running, self.clock))
        margins = self.usual[firsts].margins(counts, exposure, period + 1 - firsts, self.level)
        side, run = divmod(int(first_largest(margins.ravel())), len(firsts))
        if exceeds(margins[side, run], 0):
            first = int(firsts[run])
            expected = exposure[run] * self.usual.events[first] / self.usual.exposure[first]
            self.shifts.append(Shift((RISE, FALL)[side], first, period, float(expected)))
            self.tamed[first : period + 1] = self.counts[first : period + 1]
            self.evidence[first : period + 1] = 0

    def high_in_hindsight(self, period: int) -> int:
        """Return a period's upper limit when the periods after it also weigh the levels of scatter."""
        running = np.append(0, np.cumsum(self.tamed))
        near = np.arange(int(usual_from(running, np.array(period), USUAL_PERIODS)), len(self.counts))
        others = near[(near != period) & (near <= period + USUAL_PERIODS)]
        weights = _weights(self.evidence[others].sum(axis=0, keepdims=True), self.tamed[others])
        usual = replace(self.usual[np.array([period])], weights=weights)
        return int(usual.limits(self.exposure[[period]], self.level)[1][0])

    def delay(self, seed: int) -> int | None:
        """Return the periods within which half of all doublings would be signalled, by simulation from what is usual.

        It counts only the first period's limit and the run that begins with the doubling, so it errs on the long side.
        """
        usual = self._usual_before(len(self.counts))
        if len(self.counts) < self.opening or not usual.events[0]:
            return None
        periods = np.arange(1, LONGEST_RUN + 1)
        exposure = periods * np.median(self.exposure[-self.opening :])
        high = usual.limits(exposure[:1], self.level)[1]

        def signalled(counts: np.ndarray) -> np.ndarray:
            return (counts > periods * high) | (usual.margins(counts, exposure, periods, self.level)[0] > 0)

        needed = count_quantile(lambda counts: signalled(counts).astype(float), 1, periods.shape)
        needed[0] = high[0] + 1
        counts = usual.draw(2 * exposure[0], np.random.default_rng(seed))
        found = np.logical_or.accumulate(counts.cumsum(axis=1) >= needed, axis=1).mean(axis=0) >= 0.5
        return int(periods[found][0]) if found.any() else None


def _evidence(usual: _Usual, counts: np.ndarray, exposure: np.ndarray) -> np.ndarray:
    chances = usual.log_chances(counts, exposure)
    return np.logaddexp(chances - chances.max(axis=1, keepdims=True), np.log(_FREAK))


def _weights(evidence: np.ndarray, counts: np.ndarray) -> np.ndarray:
    prior = _SCATTER_WEIGHTS * np.minimum(1, max(_PLAUSIBLE_SCATTER, counts.mean()) / _SCATTERS) ** 4
    return np.maximum(special.softmax(np.log(prior) + evidence, axis=1), np.finfo(float).tiny)


@dataclass(frozen=True)
class Chart:
    """A control chart. Its arrays hold counts, one for each period, and NaN where there was no exposure.

    Attributes
    ----------
    low, high
        The least and the most events that raise no signal.
    signals
        `HIGH`, `LOW`, `RISE`, `FALL`, or "" for none.
    level
        The false alarms allowed in a period.
    opening
        The number of first periods that are held against each other.
    """

    expected: np.ndarray
    low: np.ndarray
    high: np.ndarray
    signals: np.ndarray
    shifts: list[Shift]
    level: float
    opening: int
    _watch: _Watch

    def high_in_hindsight(self, period: int) -> float:
        """Return the most events that are ordinary for a period, now that later ones show the scatter too."""
        if np.isnan(self.high[period]):  # the chart passed over it
            return np.inf
        return self._watch.high_in_hindsight(int(np.sum(~np.isnan(self.high[:period]))))

    def delay(self, seed: int) -> int | None:
        """Return the periods within which a doubling would be signalled half the time. None if it cannot be told."""
        return self._watch.delay(seed)


def control_chart(periods: Timeline, confidence: float) -> Chart | None:
    """Chart a record by period, with up to about 1 - ``confidence`` false alarms a year. None if it is too thin.

    The exposure should carry any weekly or yearly rhythm.
    """
    watched = np.flatnonzero(periods.exposure)
    if len(watched) < LEAST_PERIODS or periods.events < 2:
        return None
    length = float(np.median(np.diff(periods.edges)))
    level = (1 - confidence) * min(length / YEAR, 1)
    opening = _OPENING_MONTHS if length <= _LONGEST_MONTH else LEAST_PERIODS
    watch = _Watch(periods.counts[watched], periods.exposure[watched], level, opening)
    expected, low, high = columns = np.full((3, len(periods)), np.nan)
    usual = watch.usual
    columns[:, watched] = usual.events * watch.exposure / usual.exposure, *usual.limits(watch.exposure, level)
    signals = np.select([periods.counts > high, periods.counts < low], [HIGH, LOW], "").astype(object)
    shifts = [Shift(kind, int(watched[first]), int(watched[last]), usual) for kind, first, last, usual in watch.shifts]
    for shift in shifts:
        signals[shift.signalled] = shift.kind
    return Chart(expected, low, high, signals, shifts, level, opening, watch)
