"""Spells with far too few events to be luck, which put a record in doubt, and the bad spell before a programme."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from safetybook._rounding import exceeds, falls_short, first_largest, nearest_whole
from safetybook.methods._calendar import COMMON_YEAR
from safetybook.methods.changes import Comparison, compare_at, stepped
from safetybook.methods.rhythm import find_spikes
from safetybook.methods.timeline import Timeline, months_or_blocks
from safetybook.methods.trend import Dispersion, estimate_dispersion

QUESTION_MARGIN = 5  # a question heads the report, so it must be this many times less likely than a verdict
_LEAST_STOPPAGE = 28  # days; a shorter one is a holiday, and hardly moves a result
_LEAST_MISSED = 5  # events; to have none of fewer is never rare enough
_FAR_BELOW = 2 / 3  # of the usual rate; real rates often fall by less
# Days. An end that is low but level for longer than the first is a lower rate, and no report is later than the second.
_LONGEST_LEVEL_END, _LONGEST_END = 190, 550
_BAD_PERIOD = 0.01  # the chance of so high a count at the median rate
_SURE_OF_A_FREAK = 0.999
_LONGEST_BAD_SPELL = 12  # periods


class Spell(NamedTuple):
    """A stretch between two positions on a timeline, with its events and those that its neighbours suggest."""

    start: float
    end: float
    events: int
    expected: float
    falls_away: bool = False


def find_lulls(timeline: Timeline, confidence: float) -> list[Spell]:
    """Return the stoppages, and after them the last months if they look incomplete.

    The timeline should have its weekly and yearly rhythm evened out, since a usual shutdown is no surprise.
    """
    level = (1 - confidence) / QUESTION_MARGIN
    stoppages = _stoppages(timeline, level)
    ending = None if timeline.origin is None else _incomplete_end(timeline.by_calendar(), level)
    if ending is None or any(lull.start <= ending.start < lull.end for lull in stoppages):
        return stoppages
    return [*(lull for lull in stoppages if lull.end <= ending.start), ending]


def without(timeline: Timeline, spells: list[Spell]) -> Timeline:
    """Return the record as if nobody had watched during the spells."""
    kept = np.ones(len(timeline), bool)
    for spell in spells:
        kept &= (timeline.edges[1:] <= spell.start) | (timeline.edges[:-1] >= spell.end)
    times = None if timeline.times is None else np.sort(timeline.times)[np.repeat(kept, timeline.counts)]
    counts, exposure = np.where(kept, timeline.counts, 0), np.where(kept, timeline.exposure, 0)
    return Timeline(timeline.edges, counts, exposure, timeline.origin, times)


def _chance_of_so_few(spell: Timeline, usual: Timeline, dispersion: float = 1.0) -> float:
    """Return the chance of so few events in the spell at the usual rate. Given the total, it is binomial."""
    if not usual.events:
        return 1.0
    share = spell.total / (spell.total + usual.total)
    return float(special.betaincc(spell.events / dispersion + 1, usual.events / dispersion, share))


def _expected(spell: Timeline, usual: Timeline) -> float:
    return spell.total * usual.events / usual.total


def _a_year(timeline: Timeline) -> float:
    """Return the time on each side that says what is usual. Operating hours take a third of their record."""
    return timeline.span / 3 if timeline.origin is None else COMMON_YEAR


def _edge_before(timeline: Timeline, edges: Any) -> Any:
    """Return the edge that lies a year before each of these, or else the first."""
    return np.maximum(np.searchsorted(timeline.edges, timeline.edges[edges] - _a_year(timeline), "right") - 1, 0)


def _before(timeline: Timeline, edge: int) -> Timeline:
    return timeline.part(int(_edge_before(timeline, edge)), edge)


def _after(timeline: Timeline, edge: int) -> Timeline:
    last = np.searchsorted(timeline.edges, timeline.edges[edge] + _a_year(timeline))
    return timeline.part(edge, min(int(last), len(timeline)))


def _stoppages(timeline: Timeline, level: float) -> list[Spell]:
    """Find the runs without an event that are too long for the rate on either side of them."""
    busy = np.flatnonzero(timeline.counts)
    firsts, lasts = np.append(0, busy + 1), np.append(busy, len(timeline))
    missed = (timeline.clock[lasts] - timeline.clock[firsts]) * timeline.events / timeline.total
    candidates = ~falls_short(missed, _LEAST_MISSED)
    if timeline.origin is not None:
        candidates &= timeline.edges[lasts] - timeline.edges[firsts] >= _LEAST_STOPPAGE
    found = []
    for first, last in zip(firsts[candidates], lasts[candidates], strict=True):
        gap = timeline.part(first, last)
        sides = [side for side in (_before(timeline, first), _after(timeline, last)) if side.total]
        # A side of a few days can neither show the usual rate nor overrule the other.
        sides = [side for side in sides if 2 * side.total >= min(gap.total, max(each.total for each in sides))]
        chances = [_chance_of_so_few(gap, side, estimate_dispersion(side).factor) for side in sides]
        if sides and max(chances) * len(firsts) < level:
            expected = float(np.mean([_expected(gap, side) for side in sides]))
            found.append(Spell(gap.edges[0], gap.edges[-1], 0, expected))
    return found


def _incomplete_end(periods: Timeline, level: float) -> Spell | None:
    """Find the last periods that fall far below the year before them, as late reports and unfilled rows do."""
    later_half = np.arange((len(periods) + 1) // 2, len(periods))
    firsts = later_half[periods.edges[-1] - periods.edges[later_half] <= _LONGEST_END]
    year_before = _edge_before(periods, firsts)
    events, clock = np.cumulative_sum(periods.counts, include_initial=True), periods.clock
    # Each side of the comparison is a count times the other's exposure, since either exposure may be zero.
    late = (events[-1] - events[firsts]) * (clock[firsts] - clock[year_before])
    usual = (events[firsts] - events[year_before]) * (clock[-1] - clock[firsts])
    low = firsts[falls_short(late, _FAR_BELOW * usual)]
    evidence = [_evidence_of_falling_away(periods, first, level / len(firsts)) for first in low]
    if not any(evidence):
        return None
    first = int(low[first_largest(evidence)])
    while first > firsts[0] and _is_low(periods, first - 1, QUESTION_MARGIN * level):
        first -= 1  # the fall begins gently
    ending = periods.part(first)
    if _has_settled(ending):
        return None
    return Spell(ending.edges[0], ending.edges[-1], ending.events, _expected(ending, _usual(periods, first)), True)


def _usual(periods: Timeline, first: int) -> Timeline:
    """Return the year before, with its bad periods put at the median rate of two years.

    Otherwise the ordinary months that follow a bad spell would look incomplete.
    """
    year, both = _before(periods, first), periods.part(_edge_before(periods, _edge_before(periods, first)), first)
    if not year.events:
        return year
    watched = both.exposure > 0
    typical = np.median(both.counts[watched] / both.exposure[watched]) * year.exposure
    bad = (typical >= 1) & (year.counts > typical) & (special.gammainc(year.counts, typical) < _BAD_PERIOD)
    return replace(year, counts=np.where(bad, nearest_whole(typical), year.counts).astype(int), times=None)


def _evidence_of_falling_away(periods: Timeline, first: int, level: float) -> float:
    """Return the deviance of the periods from ``first`` on, or 0 if they do not look incomplete."""
    usual = _usual(periods, first)
    if _chance_of_so_few(periods.part(first), usual) >= level:  # most stop here, before the slower steps
        return 0.0
    ending = _with_fall_carried_on(periods, first)
    if not falls_short(ending.events, _FAR_BELOW * _expected(ending, usual)) or _has_settled(ending):
        return 0.0
    if _chance_of_so_few(ending, usual, _scatter_before(periods, first).allowance(1 - level)) >= level:
        return 0.0
    return float(special.kl_div(ending.events, _expected(ending, usual)))


def _scatter_before(periods: Timeline, first: int) -> Dispersion:
    """Estimate the scatter without the worst period, if that is a freak. One disaster would excuse any shortfall."""
    past = periods.part(0, first)
    if not past.events or (spikes := find_spikes(stepped(past, []), _SURE_OF_A_FREAK)).empty:
        return estimate_dispersion(past)
    worst = spikes["bin"].iloc[first_largest(spikes["events"] / spikes["expected"])]
    return estimate_dispersion(without(past, [Spell(past.edges[worst], past.edges[worst + 1], 0, 0)]))


def _with_fall_carried_on(periods: Timeline, first: int) -> Timeline:
    """Return the periods from ``first`` on, with less exposure if the rate was plainly falling before them.

    The fall is the gentler of two: into the year before, and within it. So a step or a bad spell is not carried on.
    """
    ending, year_began = periods.part(first), int(_edge_before(periods, first))
    into = _fall(periods, int(_edge_before(periods, year_began)), year_began, first)
    within = _fall(periods, year_began, (year_began + first) // 2, first)
    if not (into and within and into.plain):
        return ending
    days_on = (periods.edges[-1] - periods.edges[year_began]) / 2  # from the middle of the year to that of the end
    return ending.weighted(ending.exposure * np.exp(min(max(into.slope, within.slope), 0) * days_on))


class _Fall(NamedTuple):
    slope: float  # of the rate's logarithm
    plain: bool


def _fall(periods: Timeline, first: int, middle: int, last: int) -> _Fall | None:
    if not (periods.part(first, middle).events and periods.part(middle, last).events):
        return None
    both = periods.part(first, last)
    comparison = compare_at(both, periods.edges[middle])
    return _Fall(np.log(comparison.ratio) / (both.span / 2), bool(falls_short(comparison.interval.high, 1)))


def _has_settled(ending: Timeline) -> bool:
    """Say whether a low end is long and no longer falling, which makes it a lower rate and no fault of the record."""
    if len(ending) == 1 or ending.span <= _LONGEST_LEVEL_END:
        return False
    latest = ending.part(len(ending) - max(len(ending) // 3, 1))
    return bool(exceeds(latest.events, _FAR_BELOW * _expected(latest, ending)))


def _is_low(periods: Timeline, index: int, level: float) -> bool:
    scatter = _scatter_before(periods, index).factor
    period = _with_fall_carried_on(periods.part(0, index + 1), index)
    return _chance_of_so_few(period, _usual(periods, index), scatter) < level


class BadSpell(NamedTuple):
    """The unusually bad time just before a named date, and the comparison at that date without it."""

    spell: Spell
    comparison: Comparison


def find_bad_spell(timeline: Timeline, position: float, confidence: float, dispersion: float) -> BadSpell | None:
    """Test the last one to twelve months before a position against the record before them.

    No allowance is made for scatter, because a spell that scatter explains ends by itself all the same.
    """
    earlier = timeline.part(0, int(np.searchsorted(timeline.edges, position, "right")) - 1)
    if not len(earlier):
        return None
    periods = months_or_blocks(earlier)
    firsts = range(max(len(periods) - _LONGEST_BAD_SPELL, (len(periods) + 1) // 2), len(periods))
    splits = [(periods.part(first), periods.part(0, first)) for first in firsts]
    splits = [(spell, usual) for spell, usual in splits if spell.total and usual.total]
    chances = [_chance_of_so_few(usual, spell) for spell, usual in splits]
    shares = np.array([spell.total for spell, _ in splits]) / periods.total
    if not splits or _after_search(min(chances), shares) >= 1 - confidence:
        return None
    spell, usual = splits[first_largest([_excess(spell, usual) for spell, usual in splits])]
    found = Spell(spell.edges[0], spell.edges[-1], spell.events, _expected(spell, usual))
    return BadSpell(found, compare_at(without(timeline, [found]), position, confidence, dispersion))


def _after_search(least_chance: float, shares: np.ndarray) -> float:
    """Allow for having tried nested spells, which are these shares of the record, by Davies' bound.

    Each spell's score is correlated with the next one's by the cosine of an angle, and the search costs their sum.
    """
    odds = np.sort(shares / (1 - shares))
    angles = np.arccos(np.sqrt(odds[:-1] / odds[1:]))
    return float(least_chance + np.exp(-(special.ndtri(least_chance) ** 2) / 2) * angles.sum() / (2 * np.pi))


def _excess(spell: Timeline, usual: Timeline) -> float:
    """Return the deviance of a spell that is worse than the usual time, and 0 for a better one."""
    if not exceeds(spell.events, _expected(spell, usual)):
        return 0.0
    rate = (spell.events + usual.events) / (spell.total + usual.total)
    return float(sum(special.rel_entr(part.events, rate * part.total) for part in (spell, usual)))
