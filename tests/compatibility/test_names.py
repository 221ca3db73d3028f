"""A program or a script written against the release still finds every name that it used."""

import re

import pytest

from safetybook._catalog import CHAPTERS
from safetybook.cli import main
from tests.compatibility.frozen import KEYWORD_ONLY, describe, stored

NAMES = stored("names.json")
MODULES = sorted({path.partition(":")[0] for path in NAMES})
WORDS = {
    "list": ["[CHAPTER]"],
    "read": ["CHAPTER", "FILE", "-p NAME VALUE", "-f PARAMS.yaml"],
    "run": ["CHAPTER", "FILE", "-p NAME VALUE", "-f PARAMS.yaml", "--out DIR", "--each COLUMN", "--jobs N"],
    "build": ["--out DIR", "--pdf"],
    "course": ["DIR"],
}


def by_position(arguments):
    return [argument for argument in arguments if not argument.startswith("*")]


def takes_the_place_of(old, new):
    """An argument may gain a default, and one that needed its keyword may stop needing it."""
    if old.startswith("*") and not old.startswith(KEYWORD_ONLY):  # *values or **options, whose name nobody types
        return re.match(r"\*+\w", new) and new.count("*") == old.count("*")
    old, new = old.removeprefix(KEYWORD_ONLY), new.removeprefix(KEYWORD_ONLY)
    return new == old or new.startswith(f"{old}=")


def broken_calls(then, now):
    """Return the arguments that a call of then would trip over."""
    in_order = by_position(now)
    moved = [
        old
        for place, old in enumerate(by_position(then))
        if place >= len(in_order) or not takes_the_place_of(old, in_order[place])
    ]
    lost = [old for old in then if not any(takes_the_place_of(old, new) for new in now)]
    required = [new for new in now if re.fullmatch(r"(\*, )?\w+", new)]
    added = [new for new in required if not any(takes_the_place_of(old, new) for old in then)]
    return sorted({*moved, *lost, *added})


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        (["a=0", "b=1", "c=2", "d=3"], []),
        (["b=1", "a", "*, c=2"], ["a", "b=1"]),
        (["a", "b=10", "*, c=2"], ["b=1"]),
        (["a", "*, b=1", "*, c=2"], ["b=1"]),
        (["a", "b=1"], ["*, c=2"]),
        (["a", "b=1", "*, c=2", "*, d"], ["*, d"]),
    ],
)
def test_the_comparison_of_arguments_notices_each_kind_of_break(now, broken):
    assert broken_calls(["a", "b=1", "*, c=2"], now) == broken


@pytest.mark.parametrize("module", MODULES)
def test_public_names_keep_their_arguments_fields_and_methods(module):
    for path in [path for path in NAMES if path.startswith(f"{module}:")]:
        then, now = NAMES[path], describe(path)
        assert then.keys() <= now.keys(), path
        assert not broken_calls(then.get("arguments", []), now.get("arguments", [])), path
        assert set(then.get("caught_as", [])) <= set(now.get("caught_as", [])), path
        if "unpacks_to" in then:
            assert now["unpacks_to"] == then["unpacks_to"], path


@pytest.mark.parametrize("module", MODULES)
def test_a_star_import_still_brings_them(module):
    imported = {}
    exec(f"from {module} import *", imported)
    names = [path.partition(":")[2] for path in NAMES if path.startswith(f"{module}:")]
    assert {name for name in names if "." not in name} <= imported.keys()


@pytest.mark.parametrize("command", WORDS)
def test_commands_keep_their_flags(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    shown = capsys.readouterr().out
    assert [word for word in WORDS[command] if word not in shown] == []


def test_the_version_flag(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert re.fullmatch(r"safetybook \d\S+\n", capsys.readouterr().out)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_notebooks_keep_their_parameters_and_defaults(chapter):
    then = stored("runs", f"{chapter}.example", "results.json")["parameters"] | {"output_dir": None}
    assert {name: CHAPTERS[chapter].parameters[name].default for name in then} == then
