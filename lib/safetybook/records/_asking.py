"""Asking everything at once: a reader's next question shows only when it has an answer to the last."""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from safetybook._errors import InputError, Question, likely_answers, written_out
from safetybook.records._tables.opened import open_file

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def asking_everything(reader: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Let a reader that must ask go on with the likeliest answers, only to find what else it would ask."""

    @functools.wraps(reader)
    def read(*data: _Arguments.args, **given: _Arguments.kwargs) -> _Result:
        try:
            return reader(*data, **given)
        except InputError as error:
            if not likely_answers(error.questions):
                raise
            questions = _with_later_ones(error.questions, reader, dict(zip(["data"], data, strict=False)) | given)
        raise InputError(written_out(questions), questions=questions)

    return read


def _with_later_ones(first: tuple[Question, ...], reader: Callable[..., Any], given: dict[str, Any]) -> list[Question]:
    if given.get("data") is not None:
        given = given | {"data": open_file(given["data"])}
    questions: list[Question] = []
    new = list(first)
    while new:
        questions += new
        try:
            reader(**given | likely_answers(questions))
        except InputError as error:
            asked = {question.parameter for question in questions}
            new = [question for question in error.questions if question.parameter not in asked]
        else:
            break
    return questions
