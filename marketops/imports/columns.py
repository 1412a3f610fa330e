"""A table's columns, and how a cell as people write it becomes what an input takes."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from functools import cached_property
from typing import Any

from django.utils import translation

from marketops.access.actors import Actor
from marketops.i18n.messages import gettext as _
from marketops.i18n.messages import gettext_lazy
from marketops.i18n.notation import plain_date
from marketops.i18n.sentences import in_portuguese
from marketops.inputs import quoted
from marketops.problems import Invalid

YEAR_FIRST = re.compile(r"([0-9]{4})[/.-]([0-9]{1,2})[/.-]([0-9]{1,2})")
MIDNIGHT = re.compile(r"[ T]0?0:00(:00(\.0+)?)?$")
MONTHS = [
    *("jan", "fev feb", "mar", "abr apr", "mai may", "jun"),
    *("jul", "ago aug", "set sep", "out oct", "nov", "dez dec"),
]
# A spreadsheet stores a date as the days since this one.
DAY_ZERO = date(1899, 12, 30)
# How people keep a spreadsheet from taking a code for a number.
KEPT_AS_TEXT = re.compile(r"""="(.*)"|'(.+)""")

# What a spreadsheet makes of a code such as 3-2001.
TURNED_INTO_A_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-01|([0-9]{1,2}/[0-9]{1,2}|\w{3})/[0-9]{2,4}")


class Number(Enum):
    WHOLE = auto()
    DECIMAL = auto()
    PERCENT = auto()


@dataclass(frozen=True)
class Column:
    """`titles` are the other headers that it goes by, the usual Portuguese one first."""

    name: str
    titles: Sequence[str] = ()
    holds: Number | Callable[[str], str] | None = None
    # What a preview shows beside each of these values, such as an account's investor.
    describes: Callable[[Actor, Collection[str]], Mapping[str, str]] | None = None

    @property
    def title(self) -> str:
        return self.titles[0] if in_portuguese() and self.titles else self.name


class Choice:
    """One of a list, by its value, its label in English or Portuguese, or another word for it."""

    def __init__(self, choices: Iterable[tuple[Any, Any]], words: Mapping[str, str] = {}) -> None:
        self.labels, self.words = dict(choices), words

    def __call__(self, text: str) -> str:
        if (word := folded(text)) and (value := self._values.get(word)):
            return value
        detail = _("%(text)s is not a valid choice. Give one of: %(choices)s.")
        raise Invalid(detail % {"text": quoted(text), "choices": ", ".join(self.names)})

    @property
    def names(self) -> list[str]:
        return [self.name_of(value) for value in self.labels]

    def name_of(self, value: str) -> str:
        """A value as the reader would write it."""
        return str(self.labels.get(value) or value) if in_portuguese() else value

    @cached_property
    def _values(self) -> dict[str, str]:
        values: dict[str, str] = {}
        for language in ("pt-br", "en"):
            with translation.override(language):
                values |= {folded(str(label)): value for value, label in self.labels.items()}
        values |= {folded(word): value for word, value in self.words.items()}
        return values | {folded(value): value for value in self.labels}


flag = Choice(
    [("true", gettext_lazy("Yes")), ("false", gettext_lazy("No"))],
    dict.fromkeys(("y", "sim", "s", "verdadeiro", "1"), "true")
    | dict.fromkeys(("n", "não", "falso", "0"), "false"),
)


def code(text: str) -> str:
    """A name that may be all digits, to which a spreadsheet may have added decimals."""
    if TURNED_INTO_A_DATE.fullmatch(text):
        detail = _(
            "%(text)s is a date, so a spreadsheet may have changed a code. Format the column as "
            "text, and type it again."
        )
        raise Invalid(detail % {"text": quoted(text)})
    if text.replace("-", "").isalnum():
        return text
    if kept := KEPT_AS_TEXT.fullmatch(text):
        text = kept[1] or kept[2] or ""
    check_not_rounded(text)
    digits = re.fullmatch(r"([0-9]+)[.,]00?", text)
    return digits[1] if digits else text


def words(text: str) -> str:
    """Drops the apostrophe that our exports put before text that looks like a formula."""
    return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text


def check_not_rounded(text: str) -> None:
    if re.fullmatch(r"[0-9]([.,][0-9]+)?[Ee][+-][0-9]+", text):
        detail = _("%(text)s has an exponent, so a spreadsheet may have rounded it. Write it out.")
        raise Invalid(detail % {"text": quoted(text)})


def day(text: str) -> str:
    written = MIDNIGHT.sub("", text)
    if parts := YEAR_FIRST.fullmatch(plain_date(re.sub(r"[.-]", "/", written))):
        with suppress(ValueError):
            return date(*map(int, parts.groups())).isoformat()
    detail = _("%(text)s is not a date. Write DD/MM/YYYY or YYYY-MM-DD, with the whole year.")
    raise Invalid(detail % {"text": quoted(text)})


def as_a_date(code: str) -> list[str]:
    """The ways in which a spreadsheet may save a code such as 2101-6, taken for June 2101."""
    year, month = map(int, code.split("-"))
    if not 1 <= month <= len(MONTHS):
        return []
    first, names = date(year, month, 1), MONTHS[month - 1].split()
    return [
        *(f"{first}", f"{first:%d/%m/%Y}", f"{month}/1/{year}", str((first - DAY_ZERO).days)),
        *(f"{name}/{digits}" for name in names for digits in (year, f"{first:%y}")),
    ]


def folded(title: str) -> str:
    """Without case, accents, spaces or punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", title).casefold())
