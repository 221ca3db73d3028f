"""Which column names the units of a fleet, by its name or by its values."""

import re

import pandas as pd

from safetybook.records._tables.survey import cells_of
from safetybook.records._tables.table import Table
from safetybook.records._tables.text.cells import is_date, words_of
from safetybook.records._tables.text.senses import any_of, names_a_count

_MACHINES = (
    "machine|truck|lorry|vehicle|engine|pump|aircraft|airplane|aeroplane|plane|helicopter|locomotive|loco|train|tram|bus"
    "|car|van|tractor|trailer|ship|vessel|crane|forklift|loader|excavator|dozer|rig|turbine|compressor|generator|motor"
    "|boiler|press|robot|elevator|transformer|computer|server|printer|workstation|conveyor"
)
_FOREIGN = "maschine|fahrzeug|lkw|pumpe|maquina|camion|vehiculo|vehicule|veiculo|bomba|pompe|macchina|veicolo|moteur"
_THINGS = "unit|system|asset|equipment|device|item|station|line|subject|patient|tail|fleet|serial|registration|tag"
_NUMBER = "id|no|nr|num|number|name|code|tag|ref|serial( no| number)?|reg|registration"
_A_MACHINE = re.compile(rf"(\w+ )?({_MACHINES}|{_FOREIGN}) ?({_NUMBER})?|({_THINGS}) ?(id)|tail (no|number)|vin")
_PERHAPS = re.compile(rf"(\w+ )?({_THINGS}) ?({_NUMBER})?|id|sn|s n|i")
_NOUN = re.compile(rf"\b({_MACHINES}|system|asset|device|station|subject|patient)(id)?\b")
_DESCRIBES_EVENT = any_of(
    "modes?, causes?, types?, codes?, class, category, kind, parts?, component, shift, crew, team, operator,"
    "technician, mechanic, phase, stage, step, test, priority, severity, level, grade, status, event, action, order"
)
_NUMBERED = re.compile(r"([^\W\d_][^\d]{0,15})\d{1,6}")
_MOST_RESTARTS = 0.5  # of the rows: beyond that, groups are too short for their order to mean anything


def names_a_machine(column: str) -> bool:
    return bool(_A_MACHINE.fullmatch(words_of(column))) and not words_of(column).startswith(("per ", "of "))


def noun_of(column: str | None) -> str:
    """Return what one unit is called.

    >>> noun_of("Engine Number"), noun_of("Tail no")
    ('engine', 'unit')
    """
    found = _NOUN.search(words_of(column or ""))
    return found[1] if found else "unit"


def named_like_units(table: Table) -> list[str]:
    """Return the unused columns whose names may mean units, the surest first."""
    found = [name for name in table.unused() if names_a_machine(name) or _PERHAPS.fullmatch(words_of(name))]
    return sorted(found, key=lambda name: not names_a_machine(name))


def repeated_labels(table: Table) -> list[str]:
    """Return the unused columns with several labels, of which some come again. Those named like units come first."""
    columns = dict.fromkeys([*named_like_units(table), *table.unused()])
    return [name for name in columns if _repeats(cells_of(table, name)) and not table.mostly(name, is_date)]


def _repeats(cells: list[str]) -> bool:
    return 1 < len(set(cells)) < len(cells)


def has_numbers(table: Table, column: str) -> bool:
    return table.mostly(column, lambda cell: any(map(str.isdigit, cell)))


def is_numbered_series(table: Table, column: str) -> bool:
    """Say whether the values run like T1, T2 and T3, under a name that does not describe an event."""
    parts = [_NUMBERED.fullmatch(cell) for cell in set(cells_of(table, column))]
    stems = {part[1] if part else None for part in parts}
    return len(stems) == 1 and None not in stems and not _describes_event(column)


def _describes_event(column: str) -> bool:
    return bool(_DESCRIBES_EVENT.search(words_of(column))) or names_a_count(column)


def restarts_clock(table: Table, column: str, clock: pd.Series) -> bool:
    """Say whether the clock runs forward within each label, and goes back from one label to another."""
    goes_back = clock.diff() < 0
    within = clock.groupby(table.text(column)).diff() < 0
    return bool(0 < goes_back.mean() <= _MOST_RESTARTS and not within.any())
