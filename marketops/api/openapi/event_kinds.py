"""Reads `events.toml`, the table of the kinds of event and their keys."""

import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from django.apps import apps

KEY = re.compile(r"(?P<name>\w+|\*)(:(?P<type>\w+|\[\w+]))?(?P<null>\|null)?(?P<optional>\?)?")


class Key(NamedTuple):
    name: str  # `*` stands for any other key
    type: str
    nullable: bool
    optional: bool


class Family(NamedTuple):
    """Kinds that share one payload."""

    name: str
    subjects: list[str]
    verbs: list[str]
    keys: list[Key]
    about: str

    @property
    def kinds(self) -> list[str]:
        return [f"{subject}.{verb}" for subject in self.subjects for verb in self.verbs]


@cache
def families() -> list[Family]:
    found = []
    for name, (kinds, keys, about) in _table()["events"].items():
        subjects, words = kinds.split(":")
        verbs = [verb for word in words.split() for verb in _verbs(word)]
        found.append(Family(name, subjects.split(), verbs, _keys(name, keys), about))
    return found


def objects() -> dict[str, list[Key]]:
    return {name: _keys(name, keys) for name, keys in _table()["objects"].items()}


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("events.toml").read_text(encoding="utf-8"))


@cache
def _usual_types() -> dict[str, str]:
    return {name: type_ for type_, names in _table()["keys"].items() for name in names.split()}


def _verbs(word: str) -> list[str]:
    """`Order` stands for that model's statuses, and `Order.side` for another field's choices."""
    if word.islower():
        return [word]
    name, _dot, field = word.partition(".")
    model = {each.__name__: each for each in apps.get_models()}[name]
    choices = {each.name: each.flatchoices for each in model._meta.concrete_fields}
    return [str(value) for value, _label in choices[field or "status"]]


def _keys(row: str, words: str) -> list[Key]:
    keys = []
    for word in words.split():
        key = KEY.fullmatch(word)
        if not (key and (type_ := key["type"] or _usual_types().get(key["name"]))):
            raise ValueError(
                f"events.toml, row {row}: write `{word}` as name:type|null?, with only the marks "
                "that apply. The type may be left out if [keys] has the name."
            )
        keys.append(Key(key["name"], type_, bool(key["null"]), bool(key["optional"])))
    return keys
