"""A loss counts toward the level only if the file or the user says that it is money, and what it is worth in yuan."""

import re

import pandas as pd

from safetybook._errors import asking
from safetybook._words import counted, quoted
from safetybook.records._agencies import is_named, names
from safetybook.records._tables.finding.units import power_of_ten, scales_itself
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_among, is_value, words_of
from safetybook.records.incidents._layouts import Layout

_LOSS = re.compile(r"\b(loss|losses|costs?|damages?)\b|损失")
_YUAN = re.compile(r"(?<![a-z])(yuan|rmb|cny)(?![a-z])|(?<![美欧日港])元", re.I)
_OTHER_SCALE = re.compile(r"亿|[十千]万|billion|hundred|\bten\b|(?<![a-z])(bn|k|m|wan)(?![a-z])|(?<!\d)10+(?!\d)", re.I)
_OTHER_MONEY = re.compile(r"[$€£]|[美欧日港]元|(?<![a-z])(usd|eur|euros?|gbp|dollars?)(?![a-z])", re.I)


def find_loss(table: Table, layout: Layout, given: str | None, loss_to_yuan: float | None) -> list[str]:
    """Return the column of losses, if there is one that can be turned into yuan."""
    if given:
        column = table.optional(given, "loss_column")
        if column and not loss_to_yuan and _in_other_money(table, column):
            text = f"{quoted(column)} is not in yuan. Set loss_to_yuan to the yuan in one unit of it."
            raise asking("loss_to_yuan", [], text)
        return [column] if column else []
    named = [name for name in table.columns if _is_loss(table, name) and not is_among(name, layout.afterwards)]
    if in_yuan := [name for name in named if _YUAN.search(name)]:
        return [_usual(table, in_yuan) or in_yuan[0]]
    money = [name for name in named if _in_other_money(table, name)]
    column = _usual(table, money) or next(iter(money), None) or _usual(table, named)
    if column and loss_to_yuan:
        return [column]
    if loss_to_yuan:
        text = f"loss_to_yuan is set, but {table.name} has no known column of losses. Name one with loss_column."
        raise asking("loss_column", named, text)
    if column in money:
        table.note(
            f"{quoted(column)} does not count toward the level, whose limits are in yuan, unless you set loss_to_yuan."
        )
    elif column:
        table.note(
            f"{quoted(column)} does not count toward the level, as nothing says that it is money. If it is, set "
            "loss_to_yuan to the yuan in one unit of it."
        )
    return []


def read_loss(table: Table, column: str, loss_to_yuan: float | None) -> pd.Series:
    """Return the losses in yuan, which may be missing."""
    factor = loss_to_yuan or _stated_scale(column)
    loss = table.numbers(column, optional=True)
    table.note(f"Loss: {quoted(column)}, at {factor:,.10g} yuan to its unit.")
    if unknown := loss.isna().sum():
        table.note(f"The loss of {counted(unknown, 'row')} is not given, and so raises no level.")
    return loss * factor


def _stated_scale(column: str) -> float:
    """Return the yuan in a unit that the name gives, such as 万元, unless the cells have been multiplied already."""
    if scales_itself(column):
        return 1
    if _OTHER_SCALE.search(column):
        text = f"The unit of {quoted(column)} is not known. Set loss_to_yuan to the yuan in one unit of it."
        raise asking("loss_to_yuan", [], text)
    return 10 ** power_of_ten(column)


def _is_loss(table: Table, column: str) -> bool:
    if is_named(column, "loss", "loss_not_in_yuan"):
        return True
    return bool(_LOSS.search(f"{words_of(column)} {column}")) and table.mostly(column, is_value)


def _usual(table: Table, columns: list[str]) -> str | None:
    """Return the one with the best of the usual names."""
    usual = names("loss_not_in_yuan", "loss")
    return next((column for name in usual for column in table.find_all([name]) if column in columns), None)


def _in_other_money(table: Table, column: str) -> bool:
    if _YUAN.search(column):
        return False
    return is_named(column, "loss_not_in_yuan") or any(map(_OTHER_MONEY.search, [column, *table.sample(column)]))
