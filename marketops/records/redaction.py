"""Finding one person's document and names in text, however they were typed, and replacing them."""

import json
import re
import unicodedata
from collections.abc import Collection, Iterable
from typing import Any

# A shorter document, such as a CVM code, looks like any other number.
DISTINCT_LENGTH = 9
DOCUMENT_KEYS = ("document", "investor", "to_document", "manager")
NAME_KEYS = ("name", "investor_name")
# How much of a long value a refusal quotes.
QUOTED_LENGTH = 39
NOTHING = "(?!)"


def name_pattern(name: str) -> str:
    """In any case, with or without accents, and as JSON escapes it. PostgreSQL reads it too."""
    return "[ _+-]+".join("".join(map(_letter, word)) for word in name.split())


def _letter(letter: str) -> str:
    if letter.isascii() and letter.isalnum():
        return letter
    bare = unicodedata.normalize("NFD", letter)[0]
    forms = {letter, letter.lower(), letter.upper(), bare, unicodedata.normalize("NFD", letter)}
    forms |= {json.dumps(form)[1:-1] for form in forms}
    return f"(?:{'|'.join(map(re.escape, sorted(forms, key=lambda form: (-len(form), form))))})"


def _document_pattern(document: str) -> str:
    """With any punctuation, and without the zeros that a spreadsheet drops."""
    if len(document) < DISTINCT_LENGTH:
        return document
    zeros = min(len(document) - len(document.lstrip("0")), len(document) - DISTINCT_LENGTH)
    return "(?:0[ ./-]?)?" * zeros + "[ ./-]?".join(document[zeros:])


def _whole_words(patterns: Iterable[str]) -> str:
    return rf"(?<![^\W_])(?:{'|'.join(patterns) or NOTHING})(?![^\W_])"


class Redactor:
    """`others` are other parties' names that equal or contain one of `names`.

    A name that is shared, or is one word, is replaced only in a record that is plainly this
    person's: one that has the document or one of the `accounts`.
    """

    def __init__(
        self,
        code: str,
        document: str,
        names: Collection[str],
        others: Collection[str],
        accounts: Collection[str],
    ) -> None:
        self.code = code
        self.is_distinct = len(document) >= DISTINCT_LENGTH
        written = _document_pattern(document)
        # A person's id on an order is one digit and then the CPF.
        alone = (
            rf"(?:(?<![0-9])|(?<=(?<![0-9])[2-8])){written}(?![0-9])"
            if self.is_distinct
            else rf"(?<![\w.,+-]){written}(?!\w|[.,-][0-9])"
        )
        self._document = re.compile(alone, re.IGNORECASE)
        self._accounts = re.compile(_whole_words(map(re.escape, accounts)))
        cut = [f"{name[:QUOTED_LENGTH]}…" for name in names if len(name) > QUOTED_LENGTH]
        own = {name: name_pattern(name) for name in sorted([*names, *cut], key=len, reverse=True)}
        any_own = re.compile("|".join(own.values()), re.IGNORECASE)
        equal = set(filter(any_own.fullmatch, others))
        longer = _whole_words(name_pattern(other) for other in others if other not in equal)
        shared = {
            name
            for name, pattern in own.items()
            if name.isalnum() or any(re.fullmatch(pattern, each, re.IGNORECASE) for each in equal)
        }
        sure = [pattern for name, pattern in own.items() if name not in shared]
        self._names = {
            is_own: re.compile(f"(?P<kept>{longer})|{_whole_words(patterns)}", re.IGNORECASE)
            for is_own, patterns in ((True, own.values()), (False, sure))
        }
        # For the database to pick the rows worth reading. They match more than is replaced.
        self.rough_document = written
        self.rough_any = "|".join([written, *own.values()])

    def is_own(self, text: str) -> bool:
        return bool(self._document.search(text) or self._accounts.search(text))

    def is_in(self, text: str) -> bool:
        return self.in_prose(text, is_own=self.is_own(text)) != text

    def in_code(self, text: str) -> str:
        return self._document.sub(self.code, text)

    def in_prose(self, text: str, *, is_own: bool) -> str:
        return self._names[is_own].sub(lambda found: found["kept"] or self.code, self.in_code(text))

    def in_json(self, value: Any, *, is_own: bool, is_prose: bool, key: str = "") -> Any:
        """Only strings change, so figures and structure stay."""
        if isinstance(value, list):
            return [self.in_json(each, is_own=is_own, is_prose=is_prose, key=key) for each in value]
        if isinstance(value, dict):
            changed = {
                name: self.in_json(each, is_own=is_own, is_prose=is_prose, key=name)
                for name, each in value.items()
            }
            holder = next((changed[name] for name in DOCUMENT_KEYS[:2] if name in value), None)
            # A name beside a document is its holder's, however it is spelt.
            for name in NAME_KEYS if holder and isinstance(holder, str) else ():
                if isinstance(value.get(name), str):
                    changed[name] = self.code if holder == self.code else value[name]
            return changed
        if not isinstance(value, str):
            return value
        if not self.is_distinct and value.isdecimal() and key not in DOCUMENT_KEYS:
            return value
        return self.in_prose(value, is_own=is_own) if is_prose else self.in_code(value)
