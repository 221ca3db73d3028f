"""The findings of the hazmat chapter."""

from safetybook._words import counted, listed
from safetybook.methods.causes import GUESS, TREE, Causes
from safetybook.methods.fn import Criterion
from safetybook.methods.regions import Clustering
from safetybook.methods.severity import Severity
from safetybook.present._reading import framed
from safetybook.present._text import day, fine_percent, level, number, plain, sentences, span, two_places
from safetybook.records import Incidents

_FEW_INCIDENTS = 30  # with more, a window measured between the records is hardly too short


def findings(
    incidents: Incidents, severity: Severity | None, causes: Causes | None, clustering: Clustering | None
) -> list[str]:
    """Say how grave the incidents are, what goes with the worst, and how they stand against the criterion."""
    lines = []
    if incidents.simulated:
        lines.append(
            "**These incidents are simulated.** Only their totals are real, and what follows shows the method."
        )
    lines.append(_headline(incidents, severity))
    if severity and severity.fatal:
        lines += [
            _deaths_a_year(incidents, severity),
            _slope(severity),
            sentences(_standing(severity, incidents.criterion), _scope(incidents)),
        ]
    if causes:
        lines.append(_causes(causes))
    if clustering:
        features = listed(map(plain, clustering.features))
        lines.append(f"The {len(clustering.regions)} regions fall into {clustering.k} clusters by {features}.")
    return framed(lines, incidents.readings)


def law_rejected(severity: Severity) -> bool:
    if severity.tail is None or severity.tail.fit_test is None:
        return False
    return severity.tail.fit_test.p_value < 1 - severity.confidence


def _headline(incidents: Incidents, severity: Severity | None) -> str:
    subject = f"**{counted(len(incidents.table), 'incident')}**"
    if incidents.window:
        subject += f" from {day(incidents.window.start)} to {day(incidents.window.end)}"
    if severity is None:
        return f"{subject}. The file gives no deaths, so there is no F-N curve."
    if not severity.fatal:
        return f"{subject}. **Nobody was killed**, so there is no F-N curve."
    return (
        f"{subject}, of which **{severity.fatal:,} {'was' if severity.fatal == 1 else 'were'} fatal**, with "
        f"{counted(severity.deaths, 'death')}. The worst killed {severity.curve['deaths'].max():,}."
    )


def _deaths_a_year(incidents: Incidents, severity: Severity) -> str:
    years, window = severity.years, incidents.window
    if not years:
        return ""
    parts = [
        f"That is **{number(severity.deaths / years)} deaths a year** on average, in "
        f"{number(severity.fatal / years)} fatal accidents."
    ]
    if (least := incidents.table["deaths"].min()) > 1:
        parts.append(
            f"The file has none with fewer than {counted(least, 'death')}, so any smaller ones are not counted."
        )
    if window and any(window.inferred) and years == window.days / 365.25 and len(incidents.table) < _FEW_INCIDENTS:
        parts.append(
            "The years were measured between the first and last records, which overstates the rate: set `start` and "
            "`end`."
        )
    if severity.trend and severity.trend.p_value < 1 - severity.confidence:
        parts.append(
            f"**But the rate was not steady**: the last {number(years / 4, 2)} years had "
            f"{number(4 * severity.recent / years)} fatal accidents a year. For today's risk, set `start` to a "
            "recent date."
        )
    return sentences(*parts)


def _slope(severity: Severity) -> str:
    tail = severity.tail
    if len(severity.curve) == 1:
        return (
            f"Every fatal accident killed {severity.curve['deaths'].iloc[0]}, so the curve is a single point and "
            "**no slope can be fitted**."
        )
    if tail is None:
        return "Fewer than two different tolls reach `least_deaths`, so **no slope can be fitted**."
    text = (
        f"From {counted(tail.least, 'death')} up, the F-N curve has a slope of **{two_places(tail.slope)}** "
        f"({level(severity.confidence)} interval {span(tail.interval, two_places)}): an accident with twice the toll "
        f"or more is about {number(2**-tail.slope, 2)} times rarer."
    )
    if law_rejected(severity):
        text += " A straight line does not fit these tolls well, so go by the curve's own points."
    return text


def _standing(severity: Severity, criterion: Criterion) -> str:
    curve = severity.curve.dropna(subset="zone")
    if curve.empty:
        reason = f"no accident reached the {criterion.least} deaths at which it starts"
        if criterion.measure == "per_year" and not severity.years:
            reason = "the file has no dates; set `years`"
        return f"The curve cannot be held against {criterion.name}, because {reason}."
    worst = "unacceptable" if criterion.lower else "above the line"
    above, surely, possibly = (int((curve[name] == worst).sum()) for name in ("zone", "best_zone", "worst_zone"))
    text = (
        f"Against {criterion.name}, **{above} of the curve's {counted(len(curve), 'point')} "
        f"{'is' if above == 1 else 'are'} {worst}**"
    )
    if above:
        text += f" ({surely} even at the low end of the band)."
    else:
        text += f", though the band allows it for {possibly}."
    if criterion.measure == "probability":
        text += (
            " That says little: those lines judge shares of fatal accidents, and every curve starts above them. "
            "Set `criterion` to judge frequencies."
        )
    return text


def _scope(incidents: Incidents) -> str:
    if incidents.criterion.measure != "per_year":
        return ""
    places = incidents.table["region"].nunique() if "region" in incidents.table else 0
    if places > 1:
        return (
            f"**Such a line is meant for one site or route, and this file spans {places:,} regions.** Add up enough "
            "safe sites and their total crosses any line, so this is no verdict on any one of them."
        )
    return (
        "Such a line is meant for **one site or route**. If this file covers many, their total will cross it even if "
        "each is safe."
    )


def _causes(causes: Causes) -> str:
    splits = causes.tree.splits_
    if not splits:
        return "**The tree found no column** that tells the graver incidents from the others by more than chance."
    tree, guess = map(fine_percent, causes.scores["accuracy"][[TREE, GUESS]])
    verdict = "which beats" if causes.beats_guess else "which is no real gain on"
    return (
        f"How grave an incident is goes with {listed(f'**{plain(name)}**' for name in splits)}. On incidents that it "
        f"has not seen, a tree built on {'these' if len(splits) > 1 else 'this'} names the right level {tree} of the "
        f"time, {verdict} always guessing the commonest ({guess})."
    )
