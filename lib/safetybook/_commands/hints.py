"""The command that answers a reader's questions."""

import argparse
import os
import shlex
import subprocess

from safetybook._errors import InputError, proposed_answers, with_next_step
from safetybook._words import printable


def with_command(error: InputError, arguments: argparse.Namespace) -> InputError:
    """Return the error with the user's own command, completed by the likeliest answers, in place of keywords."""
    answers = proposed_answers(error.questions)
    if not answers:
        return error
    words = ["safetybook", "run", arguments.chapter]
    if arguments.file:
        words += [arguments.file] if isinstance(arguments.file, str) else arguments.file
    if arguments.yaml:
        words += ["-f", arguments.yaml]
    for name, value in (dict(arguments.pairs) | answers).items():
        words += ["-p", name, value]
    for option in ("out", "each"):
        if value := getattr(arguments, option, None):
            words += [f"--{option}", value]
    for formats in getattr(arguments, "also", []):
        words += ["--also", formats]
    command = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
    return InputError(with_next_step(error.questions, f"run: {printable(command)}"))
