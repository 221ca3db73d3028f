"""Stretches of an incident table with so few rows that the file may not cover them."""

import numpy as np
from scipy import special

from safetybook._rounding import falls_short, first_largest
from safetybook.methods._calendar import COMMON_YEAR
from safetybook.methods._spells import Spell, find_lulls
from safetybook.methods.rhythm import find_rhythm
from safetybook.methods.timeline import Timeline

_LONGEST_THIN_START = 2 * COMMON_YEAR
_THIN = 0.2  # of the following year's rate: late reports of earlier incidents are fewer, and a real rise is gentler
_NO_CHANCE = 1e-5


def find_gaps(record: Timeline, confidence: float) -> list[Spell]:
    """Return, in order, a thin start, the stretches without any incident, and an end that looks incomplete."""
    lulls = find_lulls(find_rhythm(record).levelled, confidence)
    start = _thin_start(record)
    if start is None or any(lull.start < start.end < lull.end for lull in lulls):
        return lulls
    return [start, *(lull for lull in lulls if lull.start >= start.end)]


def _thin_start(record: Timeline) -> Spell | None:
    """Find the first months, if only a few stray rows are dated in them."""
    spells = []
    for edge in np.flatnonzero(record.edges <= min(_LONGEST_THIN_START, record.span / 2))[1:]:
        last = min(int(np.searchsorted(record.edges, record.edges[edge] + COMMON_YEAR)), len(record))
        early, usual = record.part(0, edge), record.part(edge, last)
        expected = early.total * usual.events / usual.total
        latest_expected = expected * early.exposure[-1] / early.total
        if not (falls_short(early.events, _THIN * expected) and falls_short(early.counts[-1], _THIN * latest_expected)):
            continue
        share = early.total / (early.total + usual.total)
        if special.bdtr(early.events, early.events + usual.events, share) < _NO_CHANCE:
            spells.append(Spell(0, record.edges[edge], early.events, expected))
    if not spells:
        return None
    return spells[first_largest([special.kl_div(spell.events, spell.expected) for spell in spells])]
