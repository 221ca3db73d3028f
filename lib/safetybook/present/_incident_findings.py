"""The findings of the hazmat chapter."""

from collections.abc import Iterable, Mapping

from safetybook._digits import to_digits
from safetybook._words import counted, listed
from safetybook.methods._calendar import YEAR
from safetybook.methods._disasters import Outlook
from safetybook.methods.causes import GUESS, TREE, Causes
from safetybook.methods.regions import Clustering
from safetybook.methods.severity import Severity
from safetybook.present._criteria import verdict
from safetybook.present._disasters import chance_finding, trend_finding
from safetybook.present._reading import framed
from safetybook.present._regions import clusters_finding
from safetybook.present._text import day, fine_percent, level, number, plain, sentences, span, two_places
from safetybook.records import Incidents

_FEW_INCIDENTS = 30  # with more, a window measured between the records is hardly too short


def findings(
    incidents: Incidents,
    severity: Severity | None,
    causes: Causes | None,
    clustering: Clustering | None,
    outlook: Outlook | None,
    doubts: Iterable[str],
) -> list[str]:
    """Say how grave the incidents are, what the coming years may bring, and what goes with the worst."""
    lines = []
    if incidents.simulated:
        lines.append(
            "**These incidents are simulated.** Only their totals are real, and what follows shows the method."
        )
    lines.append(_headline(incidents, severity))
    if severity and severity.fatal:
        lines.append(_deaths_a_year(incidents, severity, outlook))
    worst = max(severity.curve["deaths"], default=0) if severity else 0
    lines += [trend_finding(outlook), chance_finding(outlook, worst)]
    if severity and severity.fatal:
        lines.append(_slope(severity))
    lines.append(verdict(incidents, severity))
    if causes:
        lines.append(_causes(causes, incidents.plain_names))
    if clustering:
        lines.append(clusters_finding(clustering))
    return framed(lines, incidents.readings, doubts)


def law_rejected(severity: Severity) -> bool:
    if severity.tail is None or severity.tail.fit_test is None:
        return False
    return severity.tail.fit_test.p_value < 1 - severity.confidence


def _headline(incidents: Incidents, severity: Severity | None) -> str:
    subject = f"**{counted(len(incidents.table), 'incident')}**"
    if incidents.window:
        subject += f" from {day(incidents.window.start)} to {day(incidents.window.end)}"
    if severity is None:
        reason = "No column was read as deaths" if incidents.readings[0].unused else "The file gives no deaths"
        return f"{subject}. {reason}, so there is no F-N curve."
    if incidents.table.empty:
        return f"{subject}."
    if not severity.fatal:
        return f"{subject}. **Nobody was killed**, so there is no F-N curve."
    return (
        f"{subject}, of which **{severity.fatal:,} {'was' if severity.fatal == 1 else 'were'} fatal**, with "
        f"{counted(severity.deaths, 'death')}. The worst killed {severity.curve['deaths'].max():,}."
    )


def _deaths_a_year(incidents: Incidents, severity: Severity, outlook: Outlook | None) -> str:
    years, window = severity.years, incidents.window
    if not years:
        return "Nothing says how long the record is. For yearly figures and the chance of a disaster, set `years`."
    parts = [
        f"That is **{_yearly(severity.deaths, years)} deaths a year** on average, in "
        f"{_yearly(severity.fatal, years)} fatal accidents."
    ]
    if (least := incidents.table["deaths"].min()) > 1:
        parts.append(
            f"The file has none with fewer than {counted(least, 'death')}, so any smaller ones are not counted."
        )
    if window and any(window.inferred) and years == window.days / YEAR and len(incidents.table) < _FEW_INCIDENTS:
        parts.append(
            "The years were measured between the first and last records, which may overstate the rate: set `start` and "
            "`end`."
        )
    if outlook and outlook.trend and (outlook.trend.since or outlook.trend.verdict != "no clear trend"):
        parts.append("But the rate was not steady, so the average is a poor guide to the latest years.")
    if outlook is None and severity.trend and severity.trend.p_value < 1 - severity.confidence:
        parts.append(
            f"**But the rate was not steady**: the last {number(years / 4, 2)} years had "
            f"{number(4 * severity.recent / years)} fatal accidents a year. For today's risk, set `start` to a "
            "recent date."
        )
    return sentences(*parts)


def _yearly(count: int, years: float) -> str:
    """Write three digits only, or one calendar year's 35,092 deaths would read as 35,116 a year."""
    return number(float(to_digits(count / years, 3)))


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
        f"From {counted(tail.least, 'death')} up, the F-N curve (how often N or more die at once) has a slope of "
        f"**{two_places(tail.slope)}** ({level(severity.confidence)} interval {span(tail.interval, two_places)}): on "
        f"that line, an accident with twice the toll or more is about {number(2**-tail.slope, 2)} times rarer."
    )
    if law_rejected(severity):
        text += " A straight line does not fit these tolls well, so go by the curve's own points."
    return text


def _causes(causes: Causes, plain_names: Mapping[str, str]) -> str:
    splits = [plain_names.get(name, name) for name in causes.tree.splits_]
    if not splits:
        return (
            "A decision tree looked for circumstances that go with the graver incidents. **The tree found no column** "
            "that tells them from the others by more than chance."
        )
    tree, guess = map(fine_percent, causes.scores["accuracy"][[TREE, GUESS]])
    if not causes.beats_guess:
        return (
            "A decision tree looked for circumstances that go with the graver incidents. "
            "**The tree does not clearly beat a plain guess** at how grave an incident is. On incidents that it has "
            f"not seen, it names the right level {tree} of the time, and always guessing the commonest gives {guess}."
        )
    return (
        f"How grave an incident is goes with {listed(f'**{plain(name)}**' for name in splits)}. On incidents that it "
        f"has not seen, a decision tree built on {'these' if len(splits) > 1 else 'this'} names the right level "
        f"{tree} of the time, which beats always guessing the commonest ({guess})."
    )
