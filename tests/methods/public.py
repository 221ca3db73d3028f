"""Every public function and method of `safetybook.methods`, with simulated arguments on which it works."""

import importlib
import inspect
import pkgutil
from functools import cache

import numpy as np
import pandas as pd
from scipy import stats

from safetybook import methods
from safetybook.methods import (
    crossings,
    drift,
    fn,
    growth,
    poisson,
    powerlaw,
    rates,
    severity,
    simulation,
    trend,
    workforce,
)
from safetybook.methods.chaid import ChaidClassifier
from safetybook.methods.changes import Change
from safetybook.methods.timeline import Timeline


def public_objects():
    for found in pkgutil.iter_modules(methods.__path__):
        module = importlib.import_module(f"safetybook.methods.{found.name}")
        for name in getattr(module, "__all__", []):
            yield f"{found.name}.{name}", getattr(module, name)


def public_callables():
    """Return the functions and methods by dotted name, without those that scikit-learn adds."""
    found = {}
    for path, value in public_objects():
        if inspect.isfunction(value):
            found[path] = value
        elif inspect.isclass(value):
            for name, member in vars(value).items():
                if not name.startswith("_") and (inspect.isfunction(member) or isinstance(member, classmethod)):
                    found[f"{path}.{name}"] = getattr(value, name)
    return found


def parameters(function):
    return [name for name in inspect.signature(function).parameters if name != "self"]


@cache
def calls():
    """Return positional arguments for each name. A method's begin with its object."""
    rng = np.random.default_rng(0)
    counts, years = np.array([0, 1, 9, 2, 0, 4, 14, 1]), np.linspace(1, 3, 8)
    log = Timeline.from_counts(rng.poisson(np.repeat([0.3, 1.5], 60)), origin="2021-01-01")
    fit, grown, verdict = powerlaw.fit_timeline(log), growth.assess_growth(log), poisson.assess_poisson(log)
    moving = drift.fit_moving_rate(log)
    curve, uk = fn.fn_curve(counts, 5), fn.CRITERIA["uk"]
    workers = pd.DataFrame({"accidents": counts, "years": years})
    outlook = workforce.assess_workforce(workers)
    crews = [simulation.Crew(40, stats.expon())]
    histories = simulation.simulate_histories(crews, 3)
    accidents = np.array([2, 0, 1, 0]), np.array([0.5, 0.9, 0.2, 0.3]), years
    inputs = [
        "vehicles",
        "day_trains",
        "night_trains",
        "switch_trains",
        "speed",
        "main_tracks",
        "other_tracks",
        "lanes",
    ]
    table = pd.DataFrame(dict.fromkeys(inputs, counts + 1)).assign(device="passive", paved=1, urban=0)
    holdout = pd.DataFrame({"earlier": counts, "earlier_years": 3, "later": counts, "later_years": 2})
    cases, classes = pd.DataFrame({"x": np.arange(32)}), pd.Series(np.arange(32) // 16)
    tree = ChaidClassifier().fit(cases, classes)
    events = pd.DataFrame({"group": [0, 1], "count": [3, 9], "lower": [0, 0.5], "upper": [0.5, 1]})
    ones = np.ones(3)
    return {
        "causes.find_causes": (cases, classes),
        "chaid.ChaidClassifier.fit": (ChaidClassifier(), cases, classes, np.arange(32)),
        "chaid.ChaidClassifier.predict": (tree, cases),
        "chaid.ChaidClassifier.predict_proba": (tree, cases),
        "chaid.Node.walk": (tree.root_,),
        "changes.Change.doubtful": (Change(3, rates.Interval(2, 4), 0.01), 0.95),
        "changes.compare_at": (log, 60),
        "changes.find_changes": (log,),
        "changes.stepped": (log, verdict.changes),
        "crossings.back_test": (table, holdout, ones),
        "crossings.basic_factors": (table,),
        "crossings.casualty_factors": (years, counts, counts % 2),
        "crossings.explain": (table, crossings.predict(table, ones)),
        "crossings.fatal_factors": (years, counts, counts, counts % 2),
        "crossings.predict": (table, ones),
        "crossings.recalibrate": (table, holdout),
        "crossings.severity_probability": ({"MS": years},),
        "crossings.with_history": (years / 10, counts, years),
        "fn.Criterion.crossing": (uk, 1, -2),
        "fn.Criterion.zones": (uk, curve),
        "fn.TailFit.probability": (fn.fit_tail(counts), years),
        "fn.fit_curve": (curve,),
        "fn.fit_tail": (counts,),
        "fn.fn_curve": (counts,),
        "growth.Growth.band": (grown, log, years),
        "growth.Growth.current_rate": (grown,),
        "growth.Growth.forecast": (grown, 30),
        "growth.Growth.periods": (grown,),
        "growth.assess_growth": (log,),
        "growth.back_test": (log, 50),
        "levels.consequence_levels": (counts, 10 * counts[::-1], years),
        "drift.fit_moving_rate": (log,),
        "drift.MovingRate.average_rate": (moving,),
        "drift.MovingRate.forecast": (moving, 30),
        "drift.MovingRate.past_rate": (moving, 3, 30),
        "drift.MovingRate.path": (moving,),
        "drift.MovingRate.rate": (moving,),
        "poisson.Regime.after": (verdict.changes, log, trend.Dispersion(), 0.95),
        "poisson.Regime.forecast": (verdict.current, 30),
        "poisson.Regime.rate": (verdict.current,),
        "poisson.Regime.subset_rate": (verdict.current, counts),
        "poisson.assess_poisson": (log,),
        "powerlaw.PowerLaw.band": (fit, years),
        "powerlaw.PowerLaw.rate_band": (fit, years),
        "powerlaw.PowerLaw.beta_interval": (fit,),
        "powerlaw.PowerLaw.expected": (fit, years),
        "powerlaw.PowerLaw.forecast": (fit, 30),
        "powerlaw.PowerLaw.rate": (fit,),
        "powerlaw.PowerLaw.trend_test": (fit,),
        "powerlaw.chi_squared_test": (log, fit),
        "powerlaw.cramer_von_mises_test": (log, fit),
        "powerlaw.fit_power_law": (years,),
        "powerlaw.fit_timeline": (log,),
        "powerlaw.regression_slope": (log,),
        "rates.Interval.spanning": (rates.Interval(1, 2), rates.Interval(0, 1)),
        "rates.Rate.per": (rates.estimate_rate(np.arange(900), 2), 365),
        "rates.estimate_rate": (counts, years, 0.95, years),
        "rates.forecast_count": (3, 2, 1),
        "regions.cluster_regions": (workers[:6], pd.Series(years[:6] ** 2)),
        "renewal.birth_chain_mean": (years, 2),
        "renewal.erlang_counts": (counts, 2, 1, 3),
        "renewal.fit_gaps": (years, years[:3]),
        "renewal.mean_cumulative": (*accidents, ones),
        "renewal.renewal_function": (stats.expon(), years),
        "renewal.split_gaps": accidents,
        "rhythm.Rhythm.ahead": (grown.rhythm, 30),
        "rhythm.find_day_clusters": (log, []),
        "rhythm.find_rhythm": (log,),
        "rhythm.find_spikes": (grown.fitted,),
        "screening.screen_groups": (events, pd.Series(years)),
        "severity.Severity.fitted": (severity.assess_severity(counts, 5, uk), years, "per_year"),
        "severity.assess_severity": (np.tile(counts, 2), 5, uk, None, 0.95, np.linspace(0, 1, 16)),
        "shrinkage.GammaPoisson.estimate": (outlook.model, counts, years),
        "shrinkage.GammaPoisson.moments": (outlook.model, counts, years),
        "shrinkage.GammaPoisson.shrunk": (outlook.model, counts, years),
        "shrinkage.fit_gamma_poisson": (counts, years),
        "simulation.Histories.counts": (histories,),
        "simulation.Histories.time_to": (histories, 2),
        "simulation.Histories.variance": (histories,),
        "simulation.simulate_histories": (crews, 3),
        "simulation.simulate_totals": (crews, 3),
        "timeline.Timeline.blocks": (log, 5),
        "timeline.Timeline.by_calendar": (log,),
        "timeline.Timeline.from_counts": (counts, np.arange(9)),
        "timeline.Timeline.from_times": (years, 4),
        "timeline.Timeline.merged": (log, counts),
        "timeline.Timeline.nearest_edges": (log, years / 4),
        "timeline.Timeline.part": (log, 9),
        "timeline.Timeline.weekdays": (log,),
        "timeline.Timeline.weighted": (log, np.arange(120.0)),
        "trend.Dispersion.allowance": (trend.Dispersion(2, 9), 0.95),
        "trend.estimate_dispersion": (log,),
        "trend.laplace_test": (log,),
        "upgrades.choose_upgrades": (table["device"], pd.Series(years), np.array([1, 2, 2]), 5),
        "workforce.Outlook.fit_test": (outlook, "poisson"),
        "workforce.Outlook.forecast": (outlook, 2),
        "workforce.Outlook.frequencies": (outlook,),
        "workforce.Outlook.individuals": (outlook, 2),
        "workforce.assess_workforce": (workers,),
    }
