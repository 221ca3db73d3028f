"""Many sites side by side."""

import pandas as pd

from safetybook._digits import to_digits
from safetybook._rounding import exceeds
from safetybook._words import counted, listed
from safetybook.methods._group_doubts import fallen_silent, trend_is_of_the_mix
from safetybook.present._blocks import Blocks, Hint, Table, paragraph, table
from safetybook.present._group_plots import common_scatter, funnel, ranking, too_few_to_tell, verdicts
from safetybook.present._released import shown
from safetybook.present._text import estimate, fixed, level, number, percent, plain, sentences, shorten, with_interval
from safetybook.records import Log
from safetybook.records.logs._terms import Terms

__all__ = ["show_groups"]

_NAMED = 3
_SCATTER_WORTH_SAYING = 1.25
_UNEQUAL_SIZES = 1.2  # the largest over the smallest, below which a funnel has no shape


def groups_sentence(log: Log, groups: pd.DataFrame | None, confidence: float, moved: bool) -> str:
    """Name the groups to look at. ``moved`` is whether the findings tell of a change in the whole record."""
    if groups is None or log.groups is None:
        return ""
    rated = groups.dropna(subset="rate")
    parts = [f"Of {counted(len(rated), 'group')} compared,", _rates_in_words(rated)]
    worsening = rated[rated["trend"] == "worsening"]
    if "beta" in rated or len(worsening):
        parts.append(f"Over time, {_how_many(worsening)} worsening{_names(worsening)}.")
    together = log.groups.together
    if moved and together and trend_is_of_the_mix(log.groups.events, together, common_scatter(rated), confidence):
        parts.append(
            "**The change in the overall rate may be only work moving between groups**: within them there is no "
            "clear trend."
        )
    if len(rated) < len(groups):
        parts.append(f"No {log.terms.units} are known for {counted(len(groups) - len(rated), 'other')}.")
    if not log.groups.in_hours:
        parts.append(f"Without {log.terms.units}, size counts too.")
    return sentences(*parts)


def silent_groups(log: Log, groups: pd.DataFrame | None, confidence: float) -> list[str]:
    """Question the groups that go on working and no longer report. Without their exposure they may have closed."""
    if groups is None or log.groups is None or not log.groups.in_hours:
        return []
    exposure, terms = log.groups.exposure, log.terms
    silent = fallen_silent(log.groups.events, len(exposure), common_scatter(groups.dropna(subset="rate")), confidence)
    if not len(silent):
        return []
    names = listed([shorten(name) for name in exposure.index[silent]], _NAMED)
    return [
        f"For {names}, the {terms.units} go on but the {terms.events} stop, for longer than chance explains. Are "
        "reports missing? If so, the rates here are too low, and a fall in them is no improvement."
    ]


def _how_many(groups: pd.DataFrame) -> str:
    if groups.empty:
        return "**none** is"
    return f"**{len(groups):,}** {'is' if len(groups) == 1 else 'are'}"


def _names(groups: pd.DataFrame) -> str:
    if groups.empty:
        return ""
    return f": {listed([plain(shorten(name)) for name in groups['group']], _NAMED)}"


def _rates_in_words(groups: pd.DataFrame) -> str:
    unusual = groups[groups["unusual"]]
    above = groups[groups["high_rate"] & ~groups["unusual"]]
    if len(unusual):
        first = f"{_how_many(unusual)} unusual, with a rate beyond the range of the others{_names(unusual)}."
        if above.empty:
            return first
        return f"{first} Another {_how_many(above)} above average{_names(above)}."
    if above.empty:
        return "**none** is flagged for a rate above average."
    first = f"{_how_many(above)} above average{_names(above)}."
    if too_few_to_tell(groups):
        return first
    return f"{first} None is far enough above the rest to count as unusual."


def _spread_in_words(groups: pd.DataFrame) -> str:
    if too_few_to_tell(groups):
        return "The groups are too few to tell whether any is unusual."
    if not groups["spread"].any():
        return ""
    typical = percent(float(to_digits(groups["spread"].iloc[0], 1)))
    differ = f"The groups plainly differ anyway, typically by about {typical}"
    if (groups["high_rate"] & ~groups["unusual"]).any():
        return f"{differ}, so some are bound to be above average."
    return f"{differ}."


def screening(log: Log, groups: pd.DataFrame | None, confidence: float) -> Blocks:
    """Show the funnel plot and the ranked table of a screening."""
    if groups is None or log.groups is None:
        yield Hint("Set `by` to a column, such as the site, to compare its groups.")
        return
    rated = groups.dropna(subset="rate")
    in_hours = log.groups.in_hours
    terms = log.terms
    yield paragraph(
        "A group is *above average* if its rate exceeds that of all the others together by more than chance.",
        "It is *unusual* if its rate is also beyond the range of the others' true rates: look at those first.",
        f"Both allow for the number of groups: on average at most {level(1 - confidence)} of each are false.",
        "The shrunken rate draws a small group toward the average, and is the better guess at its next year.",
    )
    yield paragraph(_spread_in_words(rated), *_trends_in_words(rated, log), *_scatter_in_words(rated, terms))
    sizes_differ = exceeds(rated["exposure"].max(), _UNEQUAL_SIZES * rated["exposure"].min())
    if in_hours and sizes_differ and rated["events_with_hours"].any():
        yield funnel(rated, terms)
    else:
        yield ranking(rated, terms, confidence)
    yield _table(rated, terms, in_hours, confidence)


def _trends_in_words(groups: pd.DataFrame, log: Log) -> list[str]:
    trends = groups["trend"].value_counts()
    worse, better = trends.get("worsening", 0), trends.get("improving", 0)
    parts = ["Against its own past, no group shows a clear trend."]
    if worse or better:
        parts = [
            f"Against their own past, {counted(worse, 'group is', 'groups are')} worsening and {better:,} improving."
        ]
    if log.groups and not log.groups.in_hours:
        parts.append(
            f"Without {log.terms.exposure} for each, these rates compare size as much as safety, and a group that "
            "grew, shrank, opened or closed shows a trend too."
        )
    return parts


def _scatter_in_words(groups: pd.DataFrame, terms: Terms) -> list[str]:
    parts = []
    common = common_scatter(groups)
    if exceeds(common, _SCATTER_WORTH_SAYING):
        parts.append(f"Over time the counts vary {number(common, 2)} times as much as chance alone would make them.")
    if erratic := int(exceeds(groups["scatter"], common).sum()):
        parts.append(f"In {counted(erratic, 'group')} the {terms.events} come in larger bunches than in the rest.")
    if parts:
        parts.append("The tests and intervals allow for that.")
    return parts


def _table(groups: pd.DataFrame, terms: Terms, in_hours: bool, confidence: float) -> Table:
    rate = f"Rate ({level(confidence)} interval)"
    rows = pd.DataFrame(
        {
            "Group": groups["group"],
            terms.heading: groups["events_with_hours" if in_hours else "events"],
            rate: list(zip(groups["rate"], groups["rate_low"], groups["rate_high"], strict=True)),
            "Shrunken": list(zip(groups["shrunken_rate"], groups["rate_low"], groups["rate_high"], strict=True)),
            "High rate": verdicts(groups),
            "Trend": groups["trend"].replace("no clear trend", "–"),
        }
    )
    if in_hours:
        rows.insert(2, terms.exposure_heading, groups["exposure"])
    formats = {
        rate: lambda values: with_interval(values[0], values[1:]),
        "Shrunken": lambda values: estimate(values[0], values[1:]),  # to the rate's digits
        terms.exposure_heading: fixed,
    }
    caption = f"Groups, unusual and flagged ones first, with rates {groups['rate_unit'].iloc[0]}; "
    return table(rows, caption + "groups.csv has them all.", formats, most=25)


show_groups = shown(screening, "show_groups")
