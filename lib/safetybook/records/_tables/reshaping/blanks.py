"""What the blank cells mean in a table whose periods run across: not yet, not then, or none."""

import numpy as np
import pandas as pd

from safetybook._words import counted
from safetybook.records._tables.finding import units
from safetybook.records._tables.finding.tidy import EXPOSURE, Doubt

_TIME_LABELS = ("Year", "Quarter", "Month", "Period")
_SMALL_COUNTS = ("1", "2")  # where these occur, so would zeros
_LONGEST_QUIET_END = 2  # periods: a longer blank end is more likely unfilled than free of accidents


def settle_blanks(keys: dict[str, np.ndarray], cells: pd.DataFrame) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Mark the cells to leave out and those that are zero, and say so. ``cells`` has each one's ``text``."""
    blank = cells["text"] == ""
    if not blank.any():
        return blank.to_numpy(), blank.to_numpy(), []
    order = _order(keys)
    outside = (order < order[~blank].min()) | (order > order[~blank].max())
    unwritten = _zeros_are_unwritten(cells) & blank
    in_doubt = (unwritten & ~outside).any()
    notes: list[str] = []
    if in_doubt and 0 < order[outside].nunique() <= _LONGEST_QUIET_END:
        outside &= False
        notes.append(
            Doubt("The first or last period is blank, and was read as 0. If it is unfilled, set start or end.")
        )
    if outside.any():
        note = f"Not read: {counted(outside.sum(), 'blank cell')} before or after the periods that are filled in."
        notes.append(Doubt(f"{note} If they mean no accident, write 0.") if in_doubt else note)
    zero = unwritten & ~outside
    if zero.any():
        notes.append(f"No zero is written anywhere, so {counted(zero.sum(), 'blank cell')} among the counts meant 0.")
    whose = [texts for name, texts in keys.items() if name not in _TIME_LABELS]
    if whose:
        filled = order.where(~blank | zero).groupby(whose)
        absent = ~outside & ~order.between(filled.transform("min"), filled.transform("max"))
        if absent.any():
            example = " ".join(texts[absent.idxmax()] for texts in whose)
            note = f"Some rows, such as {example}, start late or end early: {counted(absent.sum(), 'blank cell')}"
            notes.append(Doubt(f"{note} counted for nothing. The totals of those periods cover fewer rows."))
            outside |= absent
    return outside.to_numpy(), zero.to_numpy(), notes


def _zeros_are_unwritten(cells: pd.DataFrame) -> pd.Series:
    """Mark the cells of small counts that are never 0, as in a pivot table."""
    by_measure = cells.groupby("measure")["text"]
    unwritten = by_measure.transform(lambda texts: texts.isin(_SMALL_COUNTS).any() and not texts.eq("0").any())
    return unwritten.astype(bool) & ~cells["measure"].map(
        lambda name: name == EXPOSURE or bool(units.HOURS.search(name))
    )


def _order(keys: dict[str, np.ndarray]) -> pd.Series:
    """Number the periods in order of time, or else as they are written."""
    when = pd.DataFrame({name: keys[name] for name in _TIME_LABELS if name in keys})
    if "Year" in when and len(when.columns) > 1:
        within = pd.factorize(when.iloc[:, 1])[0]
        return pd.Series(pd.factorize(when["Year"], sort=True)[0] * len(when) + within)
    sortable = when.iloc[:, -1].str.fullmatch(r"\d{4}-\d\d.*").all()
    return pd.Series(pd.factorize(when.iloc[:, -1], sort=bool(sortable))[0])
