"""The sections of the Crow-AMSAA report on a fleet."""

import numpy as np
import pandas as pd

from safetybook._rounding import exceeds
from safetybook._words import counted
from safetybook.methods._fleet import FleetFit
from safetybook.methods.rates import Rate
from safetybook.methods.trend import TestResult
from safetybook.present._blocks import Blocks, Hint, Table, paragraph, picture, table
from safetybook.present._fleet_findings import (
    FEW_UNITS,
    Outlook,
    against_target,
    between,
    between_name,
    coming,
    if_they_go_on,
    standing_out,
    units_of,
)
from safetybook.present._fleet_plots import plot_mean_cumulative, plot_units
from safetybook.present._style import canvas
from safetybook.present._targets import luck
from safetybook.present._text import beside_one, estimate, level, number, p_phrase, span, two_places, with_interval
from safetybook.present.growth import tests_table
from safetybook.records import Fleet
from safetybook.records.logs._terms import capitalised, plural

_MOST_SHOWN = 25  # units
_BUNCHING_WORTH_SAYING = 1.1
_INCHES_FOR_AXIS, _INCHES_A_UNIT = 1.0, 0.17


def mean_cumulative(fleet: Fleet, fit: FleetFit) -> Blocks:
    """Show the mean number of events by each age."""
    if not fit.has_ages:
        return
    terms, last = fleet.terms, fit.mean_cumulative.iloc[-1]
    ax = canvas()
    plot_mean_cumulative(ax, fleet, fit)
    youngest = fit.histories.watched.start.min()
    counted_from = f" It counts from the youngest age watched, {number(youngest)}." if youngest else ""
    thin = ""
    if fit.histories.size >= FEW_UNITS and last["units"] < FEW_UNITS:
        reached = np.sort(fit.histories.last_ages)[-FEW_UNITS]
        thin = f" Beyond {number(reached)} {terms.units} it rests on fewer than {units_of(fleet, FEW_UNITS)}."
    yield picture(
        ax,
        f"The mean cumulative function: the {terms.events} that an average {fleet.noun} has had by each age, with a "
        f"{level(fit.confidence)} band. A straight line is a steady rate, and one that bends upward a rising rate."
        f"{counted_from}{thin}",
        f"Mean number of {terms.events} against age. It ends at {number(last['mean'], 2)}.",
    )


def _between_table(fleet: Fleet, rates: dict[str, Rate], confidence: float) -> Table:
    """Set each rate beside the mean time between events that it implies."""
    terms, rows = fleet.terms, []
    for name, rate in rates.items():
        per_base = rate.per(terms.base)
        rows.append((name, between(rate, terms), with_interval(per_base.value, per_base.interval)))
    columns = ["When", capitalised(between_name(terms)), f"{terms.heading} {terms.per_base}"]
    caption = (
        f"The {between_name(terms)} of one {fleet.noun} is one over the rate. Both have {level(confidence)} intervals."
    )
    return table(pd.DataFrame(rows, columns=columns), caption)


def trend(fleet: Fleet, fit: FleetFit, outlook: Outlook, tests: dict[str, TestResult]) -> Blocks:
    """Show the pooled fit, its tests, and the mean time between events."""
    rates = {"Over the whole record (cumulative)": fit.average}
    if fit.why_no_slope:
        yield paragraph(f"No slope was fitted, since {fit.why_no_slope}.")
    else:
        rates = {"Now, at the ages reached": outlook.now} | rates
        yield paragraph(_pooled(fleet, fit), _allowances(fleet, fit))
        yield tests_table(tests, fit.confidence)
    yield _between_table(fleet, rates, fit.confidence)
    if 1 < fit.histories.size < FEW_UNITS:
        yield paragraph(
            f"So few {plural(fleet.noun)} say little of how far such {plural(fleet.noun)} differ. Do not carry these "
            "intervals over to others."
        )


def _pooled(fleet: Fleet, fit: FleetFit) -> str:
    clock = "each on its own clock" if fleet.by_age else "on the calendar, since the file gives none a start of its own"
    text = (
        f"One curve was fitted by maximum likelihood to {units_of(fleet, fit.histories.size)}, {clock}. Beta is "
        f"{two_places(fit.curve.beta)} ({beside_one(fit.beta_interval)})."
    )
    if fit.curve.scale is None:
        return text
    return f"{text} Lambda is {number(fit.curve.scale)}, for one {fleet.noun} and time in {fleet.terms.units}."


def _allowances(fleet: Fleet, fit: FleetFit) -> str:
    if not exceeds(fit.bunching.factor, _BUNCHING_WORTH_SAYING):
        return ""
    return (
        f"The {fleet.terms.events} come in bunches, which gives their counts {number(fit.bunching.factor, 2)} times "
        "the variance of chance alone. The intervals and the tests of trend allow for that."
    )


def target(fleet: Fleet, fit: FleetFit, outlook: Outlook, aim: float | None) -> Blocks:
    """Say how often luck alone would meet the target in the time that is forecast."""
    if aim is None:
        return
    terms = fleet.terms
    yield paragraph(against_target(terms, fit, outlook, aim))
    now = outlook.now.per(terms.base)
    true_rates = {f"As it is now, {estimate(now.value, now.interval)} {terms.per_base}": now.value} if now.value else {}
    when = if_they_go_on(fleet, outlook.horizon)
    exposure = outlook.horizon * fleet.running.sum()
    yield from luck(terms, when, exposure / terms.base, aim, true_rates, fit.bunching.factor)


def forecast(fleet: Fleet, fit: FleetFit, outlook: Outlook) -> Blocks:
    """Give the forecast, and say what it rests on."""
    terms, interval = fleet.terms, outlook.forecast.interval
    parts = [
        f"{if_they_go_on(fleet, outlook.horizon)}, the forecast is "
        f"**{span(interval)}** {terms.events} ({level(fit.confidence)} prediction interval)."
    ]
    if fit.why_no_slope:
        parts.append("It assumes a steady rate, and allows for the error in that rate as well as for chance.")
    else:
        steady = fit.average.value * outlook.horizon * fleet.running.sum()
        parts += [
            f"It carries on the power law from where each {fleet.noun} stands, and allows for the error in the "
            "curve as well as for chance.",
            f"At the average rate so far, the count would be about {estimate(steady, interval)}.",
        ]
        if not fleet.by_age:
            parts.append("The interval takes in that case too, since a trend on the calendar seldom goes on.")
    if fit.units_differ:
        parts.append(f"Each {fleet.noun}'s part leans toward its own record.")
    if gone := int(np.sum(~fleet.running)):
        parts.append(f"It leaves out {units_of(fleet, gone)} that had left service, or the file, before its end.")
    if outlook.horizon > fit.curve.oldest:
        parts.append("**It reaches further ahead than the record is long**, so the record is a weak guide.")
    parameter = "`horizon_days`" if fleet.days else f"`horizon_hours` (here in {terms.units})"
    parts.append(f"Set {parameter} to look nearer or further.")
    yield paragraph(*parts)


def units(fleet: Fleet, fit: FleetFit, outlook: Outlook) -> Blocks:
    """Set each unit beside what the curve expects of it."""
    test, terms = fit.difference_test, fleet.terms
    if test is None:
        yield Hint(f"There are too few {plural(fleet.noun)} or {terms.events} to compare.")
        return
    finds = "more than chance would leave" if fit.units_differ else "no more than chance could explain"
    yield paragraph(
        f"Each {fleet.noun} is set beside the count that the fleet's curve expects over the ages at which it was "
        f"watched. Taken together, the differences are {finds} ({p_phrase(test.p_value)})."
    )
    ranked = standing_out(fleet, fit)
    shown = ranked.head(_MOST_SHOWN)
    if fit.histories.exact.any():
        ax = canvas(height=_INCHES_FOR_AXIS + _INCHES_A_UNIT * len(shown))
        plot_units(ax, fleet, shown)
        which = f"Each {fleet.noun}"
        if len(shown) < len(ranked):
            which = f"The {len(shown)} {plural(fleet.noun)} at the top of the table"
        yield picture(
            ax,
            f"{which}: a grey bar for the ages watched, and a mark wherever it had {terms.an_event}.",
            f"Histories of {units_of(fleet, len(shown))}, with {shown['stands_out'].sum()} standing out.",
        )
    rows = {
        capitalised(fleet.noun): ranked["unit"],
        f"{capitalised(terms.units)} watched": fit.histories.exposure[ranked.index],
        terms.heading: ranked["events"],
        "Expected": ranked["expected"],
        "Ratio": [with_interval(row.ratio, (row.ratio_low, row.ratio_high)) for row in ranked.itertuples()],
        "Stands out": ranked["stands_out"],
        "Forecast": np.where(fleet.running, outlook.by_unit, np.nan)[ranked.index],
    }
    caption = (
        f"Those with the clearest excess over the curve come first. Each ratio has its own {level(fit.confidence)} "
        f"interval, while standing out allows for having looked at all {len(ranked):,}. The forecast is for the next "
        f"{coming(fleet, outlook.horizon)}."
    )
    if fleet.bounding.any():
        caption += f" Not counted here: {counted(fleet.bounding.sum(), 'event')} that had to bound a watch."
    yield table(pd.DataFrame(rows), caption, {"Forecast": lambda count: number(count, 2)}, most=_MOST_SHOWN)
