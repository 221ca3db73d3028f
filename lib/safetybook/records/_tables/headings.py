"""Finding a table's columns, by their names and their first rows."""

from collections.abc import Callable, Iterable, Sequence

from safetybook import InputError
from safetybook._errors import asking
from safetybook._words import listed, quoted, suggestion
from safetybook.records._arguments import split_list
from safetybook.records._tables.finding.tidy import Tidy
from safetybook.records._tables.reshaping.shaping import year_above
from safetybook.records._tables.text.cells import (
    is_compact_date,
    is_date,
    is_id_name,
    is_value,
    mostly,
    name_key,
    words_of,
)
from safetybook.records._tables.text.column import Column, texts_of
from safetybook.records._tables.text.senses import is_target
from safetybook.records._tables.text.translation import in_any_order, is_foreign, translated

_NONE = "none"  # as a column parameter: the file has no such column, whatever it may seem


class Headings:
    """The part of `Table` that can be used before any column is loaded."""

    def __init__(self, source: Tidy) -> None:
        self._source = source
        self.name, self.titles, self.size = source.name, source.titles, source.size
        self.columns = list(source.columns)
        self._keys = [name_key(column) for column in self.columns]
        self._translations: dict[frozenset[str], list[str]] = {}
        if any(map(is_foreign, self.columns)):
            for column in self.columns:
                self._translations.setdefault(in_any_order(self._in_english(column)), []).append(column)
        self.roles: dict[str, list[str]] = {}

    def _in_english(self, column: str) -> str:
        """Translate a name. "Nombre" is a count in French, and a name in Spanish."""
        english = translated(column)
        return "name" if english == "count" and not self.mostly(column, is_value) else english

    def use(self, role: str, *columns: str | None) -> None:
        """Record what some columns were taken to hold. Those that never get a role are reported as unused."""
        for column in filter(None, columns):
            if role not in self.roles.setdefault(column, []):
                self.roles[column].append(role)

    def has_role(self, column: str, *roles: str) -> bool:
        """Say whether a column has been given any of some roles."""
        return any(role in roles for role in self.roles.get(column, []))

    def used_as(self, *roles: str) -> list[str]:
        """Return the columns that have been given any of some roles."""
        return [column for column in self.roles if self.has_role(column, *roles)]

    def used_at_most_as(self, *roles: str) -> list[str]:
        """Return the columns that have no role, or none but these."""
        return [column for column in self.columns if set(self.roles.get(column, [])) <= set(roles)]

    def unused(self) -> list[str]:
        return [column for column in self.columns if column not in self.roles]

    def declined(self, given: str | None) -> bool:
        """Say whether a parameter holds ``none``, and does not mean a column of that name."""
        return given == _NONE and given not in self.columns

    def column(self, given: str, parameter: str) -> str:
        """Return the column that the user named, in whatever case and spacing."""
        if given in self.columns:
            return given
        found = [name for name, key in zip(self.columns, self._keys, strict=True) if key and key == name_key(given)]
        if len(found) != 1:
            raise InputError(
                f"{parameter} names the column {quoted(given)}, which {self.name} does not have."
                f"{suggestion(given, self.columns)} {self.describe()}"
            )
        return found[0]

    def optional(self, given: str | None, parameter: str) -> str | None:
        """Return the column that the user named, unless they named nothing or ``none``."""
        return self.column(given, parameter) if given and not self.declined(given) else None

    def split(self, given: str) -> list[str]:
        """Return the one name in a parameter, or the several that it gives with commas."""
        return [given] if given in self.columns else split_list(given)

    def several(self, given: str, parameter: str) -> list[str]:
        """Return the columns that a parameter names: one, several with commas, or ``none``."""
        if self.declined(given):
            return []
        return [self.column(name, parameter) for name in self.split(given)]

    def find(self, usual: Sequence[str], given: str | None = None, parameter: str = "") -> str | None:
        """Return the column that the user named, or else the first with one of the usual names."""
        if given:
            return self.optional(given, parameter)
        for key in map(name_key, usual):
            if key in self._keys:
                found = self.columns[self._keys.index(key)]
                self._check_twin(found, parameter)
                return found
        return next(iter(self._in_other_languages(usual)), None)

    def find_all(self, usual: Sequence[str]) -> list[str]:
        """Return every column with one of the usual names."""
        keys = set(map(name_key, usual))
        found = [column for column, key in zip(self.columns, self._keys, strict=True) if key in keys]
        return found or self._in_other_languages(usual)

    def _in_other_languages(self, usual: Sequence[str]) -> list[str]:
        if not self._translations:
            return []
        wanted = dict.fromkeys(map(in_any_order, usual))
        return [column for words in wanted for column in self._translations.get(words, [])]

    def find_set(self, sets: Iterable[Sequence[str]]) -> list[str]:
        """Return the first of some sets of columns that is there in full."""
        for names in sets:
            found = [column for name in names if (column := self.find([name]))]
            if len(found) == len(names):
                return found
        return []

    def require(self, usual: Sequence[str], given: str | None, parameter: str, what: str) -> str:
        """Return what `find` does, or say that the table has no column for ``what``."""
        if found := self.find(usual, given, parameter):
            return found
        remedy = f"Name it with {parameter}" if parameter else f"Call it {quoted(usual[0])}"
        likely = self._resembling(usual)
        if likely:
            remedy += f" (perhaps {listed(map(quoted, likely), last='or')})"
        text = f"{self.name} has no column that is known to hold {what}. {remedy}. {self.describe()}"
        raise asking(parameter, likely, text) if parameter else InputError(text)

    def _resembling(self, usual: Sequence[str]) -> list[str]:
        """Return the unused columns whose names hold one of the usual names, the shortest first."""
        phrases = [f" {words_of(name)} " for name in usual if words_of(name)]
        found = [name for name in self.unused() if any(phrase in f" {words_of(name)} " for phrase in phrases)]
        return sorted((name for name in found if not is_target(name)), key=len)

    def _check_twin(self, column: str, parameter: str) -> None:
        twin = f"{column} (2)"
        if twin not in self.columns:
            return
        cells = self.written([column, twin])
        if (texts_of(cells[column]) != texts_of(cells[twin])).any():
            remedy = "Rename one"
            if parameter:
                remedy += f", or set {parameter} to {quoted(column)} or {quoted(twin)}"
            raise InputError(f"{self.name} has two different columns called {quoted(column)}. {remedy}.")

    def written(self, columns: Sequence[str]) -> dict[str, Column]:
        """Return some columns in all the file's records, whatever ``where`` keeps of them."""
        records = self._source.records(columns)
        return {name: records.column(name) for name in columns}

    def unit(self, column: str) -> str:
        """Return a column's cell in the row of units, if there is one."""
        return self._source.units.get(column, "")

    def sample(self, column: str) -> list[str]:
        """Return the filled cells among a column's first rows."""
        return list(self._source.samples[column])

    def mostly(self, column: str, test: Callable[[str], object]) -> bool:
        return mostly(self._source.samples[column], test)

    def dated_columns(self) -> list[str]:
        return [column for column in self.columns if self.mostly(column, is_date) or self._has_compact_dates(column)]

    def _has_compact_dates(self, column: str) -> bool:
        numbers = [cell for cell in self._source.samples[column] if cell.isdecimal()]
        return all(map(is_compact_date, numbers)) and self.mostly(column, is_compact_date) and not is_id_name(column)

    def year_in_title(self) -> int | None:
        return year_above(self._source)

    def describe(self) -> str:
        return f"Its columns are {listed(map(quoted, self.columns), 25)}."
