"""What a user has chosen, and for which files."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from safetybook._catalog import CHAPTERS, Chapter

LOG_CHAPTERS = ("poisson-indices", "crow-amsaa")
# These mean the same in every chapter. A count or an ID does not, so each kind of record keeps its own.
ABOUT_THE_FILE = {"sheet", "where", "start", "end", "date_column", "time_column", "date_order", "year", "year_starts"}
ABOUT_THE_FILE |= {"decimal", "encoding", "skip_bad_rows", "by"}


@dataclass
class Choices:
    is_example: bool = False
    chapter: Chapter = field(default_factory=lambda: CHAPTERS[LOG_CHAPTERS[0]])
    is_picked: bool = False  # the chapter, which otherwise follows the suggestion
    made_for: set[str] = field(default_factory=set)  # the records on the page when the first choice was made
    stored_name: str = ""  # of the parameter file, if one was dropped
    stored_uses: dict[str, str] = field(default_factory=dict)
    _values: dict[tuple[str, str], str] = field(default_factory=dict)

    @property
    def typed(self) -> dict[str, str]:
        """What is set for this chapter, as it was typed."""
        return {name: value for name in self.chapter.parameters if (value := self._values.get(self._key(name)))}

    @property
    def is_empty(self) -> bool:
        return not (self.is_picked or self.stored_name or any(self._values.values()))

    def pick(self, chapter: Chapter) -> None:
        self.chapter, self.is_picked = chapter, True

    def update(self, changes: Mapping[str, str]) -> None:
        self._values |= {self._key(name): value if value.strip() else "" for name, value in changes.items()}

    def _key(self, name: str) -> tuple[str, str]:
        if name in ABOUT_THE_FILE and not self.is_example:  # each example is another file
            return "", name
        return "logs" if self.chapter.name in LOG_CHAPTERS else self.chapter.name, name
