"""Expected refusals. Every interface shows these to the user; any other exception is a bug."""

import re
from collections.abc import Iterator, Mapping
from http import HTTPStatus
from itertools import islice
from typing import Any, Self

from django_stubs_ext import StrOrPromise

from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext as _
from marketops.rules import Rule

WHOLE_INPUT = "non_field_errors"
MESSAGE_CHARACTERS_MAX = 600
DETAIL_CHARACTERS_MAX = 3000
NAME_CHARACTERS_MAX = 80
# So that a huge input full of mistakes is refused quickly, and with a short answer.
ERRORS_LISTED_MAX = 20


class Problem(Exception):
    status = 400
    code = "invalid"
    rule: Rule | None = None
    # True if the request was stored although refused, such as an order that its book rejects.
    is_on_record = False

    def __init__(self, detail: StrOrPromise, *, field: str | None = None) -> None:
        self.detail = shortened(str(detail), DETAIL_CHARACTERS_MAX)
        super().__init__(self.detail)
        self.errors: dict[str, list[str]] = (
            {shortened(field, NAME_CHARACTERS_MAX): [self.detail]} if field else {}
        )

    @classmethod
    def of(cls, status: int, code: str, detail: StrOrPromise) -> Self:
        """For a status that no service raises."""
        problem = cls(detail)
        problem.status, problem.code = status, code
        return problem

    def __str__(self) -> str:
        return concat(self.detail, f" ({self.rule.id})") if self.rule else self.detail

    def as_json(self) -> dict[str, Any]:
        """The body of an RFC 9457 response."""
        body = {
            "type": f"/rules/#{self.rule.id}" if self.rule else "about:blank",
            "title": HTTPStatus(self.status).phrase,
            "status": self.status,
            "code": self.code,
            "detail": self.detail,
            "errors": self.errors,
        }
        return {**body, "rule": self.rule.id} if self.rule else body


class Invalid(Problem):
    @classmethod
    def from_fields(cls, nested: object) -> Self:
        """From a serializer's errors; a nested field is named by its path: `parts.0.account`."""
        errors: dict[str, list[str]] = {}
        found = _flatten(nested, ())
        for path, message in islice(found, ERRORS_LISTED_MAX):
            errors.setdefault(".".join(path) or WHOLE_INPUT, []).append(message)
        sentences = [
            " ".join(messages if field == WHOLE_INPUT else [f"{field}:", *messages])
            for field, messages in errors.items()
        ]
        more = [_("There are more errors than these.")] if next(found, None) else []
        problem = cls(" ".join(sentences[:10] + more))
        problem.errors = errors
        return problem


class Forbidden(Problem):
    status = 403
    code = "forbidden"


class NotFound(Problem):
    status = 404
    code = "not_found"

    def __init__(self, detail: StrOrPromise | None = None) -> None:
        super().__init__(detail or _("There is no such record, or it is not yours to see."))


class Conflict(Problem):
    """The request clashes with what is already stored."""

    status = 409
    code = "conflict"


class TooLarge(Problem):
    status = 413
    code = "too_large"


class Refused(Problem):
    status = 422
    code = "refused"
    rule: Rule

    def __init__(self, rule: Rule, detail: StrOrPromise, *, field: str | None = None) -> None:
        super().__init__(detail, field=field)
        self.rule = rule


class Throttled(Refused):
    status = 429
    code = "throttled"


class TooFrequent(Problem):
    status = 429
    code = "too_frequent"


class Unavailable(Problem):
    status = 503
    code = "unavailable"


def _flatten(errors: object, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], str]]:
    if isinstance(errors, Mapping):
        for name, inner in errors.items():
            yield from _flatten(inner, path if name == WHOLE_INPUT else (*path, str(name)))
    elif isinstance(errors, list):
        for index, inner in enumerate(errors):
            yield from _flatten(inner, path if isinstance(inner, str) else (*path, str(index)))
    else:
        names = tuple(_tidy(name, NAME_CHARACTERS_MAX) for name in path)
        yield names, _tidy(str(errors), MESSAGE_CHARACTERS_MAX)


def _tidy(text: str, most: int) -> str:
    """A message may quote its input, which may be endless or unfit to store or show."""
    return re.sub(r"[\x00-\x1f\ud800-\udfff]", "\ufffd", shortened(text, most))


def shortened(text: str, most: int = MESSAGE_CHARACTERS_MAX) -> str:
    """Cut in the middle, since the cause may come before the quoted input or after it."""
    half = (most - 1) // 2
    return text if len(text) <= most else f"{text[:half]}…{text[-half:]}"
