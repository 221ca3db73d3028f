"""The one error that users can mend themselves, and the questions that it may ask."""

from collections.abc import Sequence
from typing import NamedTuple


class Question(NamedTuple):
    """Something that a file leaves open, and the parameter that settles it. The likeliest value comes first."""

    parameter: str
    likely: tuple[str, ...]
    text: str


class InputError(ValueError):
    """A file or a parameter cannot be used. The message names the cause and the remedy.

    Parameters
    ----------
    *args
        The message.
    questions
        What the message asks, if parameters can settle it: each with its ``parameter``, its ``likely`` values and
        its ``text``. They are kept in the attribute ``questions``.
    """

    def __init__(self, *args: object, questions: Sequence[Question] = ()) -> None:
        super().__init__(*args)
        self.questions = tuple(questions)

    def __str__(self) -> str:
        if not self.questions:
            return super().__str__()
        answers = proposed_answers(self.questions)
        keywords = ", ".join(f"{name}={_as_python(value)}" for name, value in answers.items())
        return with_next_step(self.questions, f"add: {keywords}")


def _as_python(value: str) -> str:
    return "True" if value == "true" else repr(value)


def asking(parameter: str, likely: Sequence[str], text: str) -> InputError:
    """Return the error that asks one question."""
    return InputError(text, questions=[Question(parameter, tuple(likely), text)])


def likely_answers(questions: Sequence[Question]) -> dict[str, str]:
    return {question.parameter: question.likely[0] for question in questions if question.likely}


def proposed_answers(questions: Sequence[Question]) -> dict[str, str]:
    """Return the likeliest answers and, where none is likely, a word in capitals for the user to replace."""
    return {question.parameter: question.parameter.upper() for question in questions} | likely_answers(questions)


def written_out(questions: Sequence[Question]) -> str:
    """Write one question on one line, and several as a numbered list."""
    if len(questions) == 1:
        return questions[0].text
    lines = [f"{number}. {question.text}" for number, question in enumerate(questions, 1)]
    return "\n".join([f"There are {len(questions)} things to settle.", *lines])


def with_next_step(questions: Sequence[Question], step: str) -> str:
    """Write the questions, and then what to do if the likeliest answers are the right ones."""
    if blanks := [question.parameter.upper() for question in questions if not question.likely]:
        step = f"with your own {' and '.join(blanks)}, {step}"
    if not likely_answers(questions):
        separator = "\n" if len(questions) > 1 else " "
        return f"{written_out(questions)}{separator}Then, {step}"
    if len(questions) > 1:
        return f"{written_out(questions)}\nIf the first suggestion is right for each, {step}"
    if len(questions[0].likely) > 1:
        return f"{questions[0].text} If the first is right, {step}"
    return f"{questions[0].text} If that is right, {step}"
