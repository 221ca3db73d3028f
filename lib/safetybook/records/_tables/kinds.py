"""Rows that are no injuries: near misses, observations, cancelled reports, and the targets beside the actuals."""

import re
from collections import Counter
from functools import lru_cache

import pandas as pd

from safetybook._errors import asking
from safetybook._words import listed, quoted
from safetybook.records._agencies import meaning
from safetybook.records._tables.survey import cells_of
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import TICKS, name_key, words_of
from safetybook.records._tables.text.senses import any_of, are_parts, is_rate, names_a_count

_MOST_KINDS = 30  # a column with more values describes each event, and does not class it
_A_HABIT = 3  # rows: yet a text that recurs there, such as "nothing to report", is a kind too
_TELLING_SHARE = 0.05  # fewer such rows move a rate by much less than its interval, and get only a note
FILLER = any_of(
    "is, was, were, there, did, an?, any, anyone, anybody, someone, person, people, personal, today, this, shift,"
    "occur(red)?, happen(ed)?, sustained, involved, flag, y, yes, n"
)
_SAYS_HURT = {"injury", "injuries", "injured", "hurt", "harm", "harmed", "accident", "accidents", "incident"}
_SAYS_UNHURT = re.compile("near miss|close call|(record |report )?(deleted|void(ed)?|cancell?ed|duplicate)")
_QUALITY = re.compile(r"(osha |riddor )?(recordable|reportable|work related)")
_LESSER = {  # injuries that many offices leave out of their rates
    "first aid": "first aid only",
    "recordable": "not recordable",
    "reportable": "not reportable",
    "work related": "not work-related",
}
_EXPLAINS = any_of("causes?, factors?, actions?, source")  # a hazard there is what caused an injury
_REMARK = re.compile(r"( [-–] |: | ?\().*")  # as in "Void - entered twice"
_MEASURES = re.compile(r"(safety )?(indicator|metric|measure|kpi)( name)?")
# A row that is called just this implies that the rows called otherwise are something else, such as planned work.
_THE_EVENT = re.compile(
    "accident|breakdown|failure|failed|fault|down|(corrective|reactive|unplanned|unscheduled)(maintenance)?"
    "|corr?ec?tiv[oa]|correttiv[oa]|correctif|curatif|panne|averia|guasto|storung|storing"
)
_PLANNED_CODES, _REPAIR_CODES = (
    {"pm", "ppm"},
    {"cm", "bd", "bm", "em", "rm"},
)  # of work orders; either alone says little
_NO = {"n", "no", "false", "none"}


def check_kinds(table: Table, events: pd.Series, noun: str, *classed_by: str | None) -> None:
    """Say how many of the rows' ``events`` are no injuries, by an unused column or one of those in ``classed_by``."""
    for column in dict.fromkeys([*filter(None, classed_by), *table.unused()]):
        seen = Counter(table.text(column).tolist() if column in classed_by else cells_of(table, column))
        usual = [text for text, rows in seen.most_common(_MOST_KINDS) if len(seen) <= _MOST_KINDS or rows >= _A_HABIT]
        if "1" in seen and "2" in seen:  # then 1 is a number, and no tick
            usual = [text for text in usual if text != "1"]
        if not (any(_kind(column, text) for text in usual) or _MEASURES.fullmatch(words_of(column))):
            if noun == "rows" and len(seen) <= _MOST_KINDS and column not in table.roles:
                _check_other_work(table, column, usual, events.index)
            continue
        texts = table.text(column).reindex(events.index)
        totals = events.groupby(texts).sum().sort_values(ascending=False, kind="stable")
        kinds = pd.Series([_kind(column, text) for text in totals.index], totals.index, dtype=object)
        if table.used_as("count"):
            _check_other_figures(table, column, kinds)
        harmless = kinds == "no injury"
        if totals[harmless].sum() and totals[~harmless].sum():
            _report(table, column, totals[harmless], totals[~harmless], noun)
            return
        if column not in table.roles:
            _mention_lesser(table, column, totals, kinds, noun)


def _mention_lesser(table: Table, column: str, totals: pd.Series, kinds: pd.Series, noun: str) -> None:
    """Put the first kind of lesser injury that a column shows into the report's opening sentence."""
    for kind, words in _LESSER.items():
        if 0 < (number := totals[kinds == kind].sum()) < totals.sum():
            table.use("kind of event", column)
            table.row_meaning += f" By {column}, {number:,.0f} of the {totals.sum():,.0f} {noun} are {words}."
            return


def _check_other_work(table: Table, column: str, texts: list[str], rows: pd.Index) -> None:
    """Warn of a log in which only some rows are called breakdowns, and others perhaps inspections or restarts."""
    codes = _REPAIR_CODES if _PLANNED_CODES.intersection(map(name_key, texts)) else set()
    named = [text for text in texts if _THE_EVENT.fullmatch(name_key(text)) or name_key(text) in codes]
    if not named or _EXPLAINS.search(words_of(column)):
        return
    totals = table.text(column).loc[rows].value_counts().drop("", errors="ignore")
    own, others = totals[totals.index.isin(named)], totals[~totals.index.isin(named)]
    if own.sum() and others.sum() >= _TELLING_SHARE * len(rows):
        table.use("kind of event", column)
        table.warn(
            f"By {quoted(column)}, the rows are {_tally(own)}, but also {_tally(others)}. All were counted. If those "
            f"are no events, set where to {quoted(table.where_for(column, own.index), 2000)}."
        )


@lru_cache(maxsize=16384)
def _kind(column: str, text: str) -> str | None:
    name, answer = " ".join(FILLER.sub("", words_of(column)).split()), name_key(text) or text
    if _EXPLAINS.search(name):
        return None
    if (answer in _NO and name in _SAYS_HURT) or (answer in TICKS and _SAYS_UNHURT.fullmatch(name)):
        return "no injury"
    if answer in _NO and (quality := _QUALITY.fullmatch(name)):
        return quality[2]
    if is_rate(text):
        return "rate"
    return meaning("kind", column, text) or meaning("kind", column, _REMARK.sub("", text))


def _check_other_figures(table: Table, column: str, kinds: pd.Series) -> None:
    """Stop if some rows of a table of counts hold targets, hours or rates, which would be added to the events."""
    if (kinds == "rate").all():
        table.warn(
            f"{quoted(column)} says {quoted(kinds.index[0])}, but the rows were read as counts. Every interval and "
            "test here needs numbers of events, and is wrong for rates."
        )
    counts = ~kinds.isin(["no event", "rate"])
    if (counts.all() and not _MEASURES.fullmatch(words_of(column))) or table.has_role(column, "filter"):
        return
    named = [text for text in kinds.index[counts] if names_a_count(text)]
    events = named or list(kinds.index[counts])
    if len(kinds) == 1 or not events:
        return
    choices = [table.where_for(column, [text]) for text in events]
    add_up = len(events) > 1 and (are_parts(events) or not (named or _MEASURES.fullmatch(words_of(column))))
    if add_up:
        choices.insert(0, table.where_for(column, events))
    text = (
        f"The rows of {table.name} hold different figures, which cannot be added: {quoted(column)} has "
        f"{listed(map(quoted, kinds.index))}. Set where to those that count the events, such as "
        f"{quoted(choices[0], 200)}, or to several with commas if none includes another."
    )
    raise asking("where", choices if len(events) == 1 or add_up else [], text)


def _report(table: Table, column: str, harmless: pd.Series, others: pd.Series, noun: str) -> None:
    total = harmless.sum() + others.sum()
    if "" in others.index or len(others) > 5:
        rest = f"The other {others.sum():,.0f} may be injuries"
        where = table.where_for(column, harmless.index, "!=")
    else:
        rest = f"The other {others.sum():,.0f} are taken to be injuries ({_tally(others)})"
        where = table.where_for(column, others.index)
    text = (
        f"By {quoted(column)}, {harmless.sum():,.0f} of the {total:,.0f} {noun} are not injuries ({_tally(harmless)}). "
        f"{rest}. All were counted. "
        f"To count only those {others.sum():,.0f}, set where to {quoted(where, 2000)}."
    )
    table.use("kind of event", column)
    table.note_or_warn(text, serious=not table.has_role(column, "filter") and harmless.sum() >= _TELLING_SHARE * total)


def _tally(totals: pd.Series) -> str:
    return listed(f"{count:,.0f} {quoted(text)}" for text, count in totals.items())
