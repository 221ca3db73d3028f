"""The tree's cases: a row for each hazard class of each incident, with the predictors that are fit to use."""

import pandas as pd

from safetybook._words import listed, quoted
from safetybook.records._tables.table import Table
from safetybook.records.incidents import _predictors as choosing

_DAY_PARTS = {"00:00 to 06:00": 6, "06:00 to 12:00": 12, "12:00 to 19:00": 19, "19:00 to 24:00": 24}


TIME_OF_DAY = "time of day"


def find_candidates(
    table: Table, predictors: str | None, outcome: list[str], used: list[str]
) -> tuple[list[str], dict[str, str]]:
    """Return the columns to try as predictors, and why the others are not tried."""
    if predictors:
        return choosing.named_predictors(table, predictors, [TIME_OF_DAY], outcome), {}
    reasons = {
        column: choosing.unfit_by_name(table, column) for column in table.columns if column not in outcome + used
    }
    fit = [column for column, reason in reasons.items() if not reason]
    if table.find([TIME_OF_DAY]) in (None, *used):
        fit.append(TIME_OF_DAY)
    return fit, {column: reason for column, reason in reasons.items() if reason}


def build_cases(
    table: Table,
    incident: pd.Series,
    incidents: pd.DataFrame,
    candidates: list[str],
    unfit: dict[str, str],
    classes: str,
    chosen: bool,
) -> pd.DataFrame:
    level = incidents["level"].cat.codes.to_numpy()
    outcomes = [level >= step for step in range(1, 5)] + [
        (incidents[name] > 0).to_numpy() for name in ("deaths", "injuries") if name in incidents
    ]
    predictors = {}
    first = ~incident.duplicated().to_numpy()
    for name in candidates:
        if name == classes:
            values = incidents["class"]
        elif name in table.columns and not (name == TIME_OF_DAY and "hour" in incidents):
            values = choosing.values_of(table, name)[first].set_axis(incidents.index)
        elif "hour" in incidents:
            values = pd.cut(
                incidents["hour"], [0, *_DAY_PARTS.values()], right=False, labels=list(_DAY_PARTS), ordered=False
            )
        else:
            continue
        reason = choosing.unfit_by_values(values.str[:1] if name == classes else values, outcomes)
        if reason and chosen and reason != "too varied to group":
            table.note(f"The predictor {quoted(name)} was used as asked, though it seems to be {reason}.")
        elif reason:
            unfit[name] = reason
            continue
        predictors[name] = values
    cases = pd.DataFrame(predictors, incidents.index) if predictors else pd.DataFrame(index=incidents.index)
    for reason in dict.fromkeys(unfit.values()):
        table.note(
            f"Not a predictor, being {reason}: {listed((quoted(name) for name in unfit if unfit[name] == reason), 10)}."
        )
    if classes in cases:
        cases = cases.assign(**{classes: cases[classes].str.split("+")}).explode(classes)
        cases[classes] = cases[classes].mask(cases[classes] == "")
    return cases
