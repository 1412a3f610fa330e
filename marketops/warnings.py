"""Warnings about what is accepted but looks wrong.

A service calls `warn`. Whoever runs the operation collects the warnings and shows them, so no
service passes them up.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypedDict

from django_stubs_ext import StrOrPromise

from marketops.i18n.messages import gettext as _
from marketops.rules import Rule

LISTED_MAX = 200


class RuleWarning(TypedDict):
    rule: str
    detail: str


_found: ContextVar[list[RuleWarning] | None] = ContextVar("warnings", default=None)


def warn(rule: Rule, detail: StrOrPromise) -> None:
    if (found := _found.get()) is not None:
        found.append({"rule": rule.id, "detail": str(detail)})


@contextmanager
def collected() -> Iterator[list[RuleWarning]]:
    """The block's warnings. Unless it raises, an enclosing block gets them too."""
    found: list[RuleWarning] = []
    token = _found.set(found)
    try:
        yield found
    finally:
        _found.reset(token)
    if (outer := _found.get()) is not None:
        outer += found


def first(found: Sequence[RuleWarning], most: int = LISTED_MAX) -> list[RuleWarning]:
    """A file may give thousands, so those past `most` are only counted, rule by rule."""
    rest = [each["rule"] for each in found[most:]]
    detail = _("Warnings under this rule that are not listed: %(count)d.")
    return list(found[:most]) + [
        {"rule": rule, "detail": detail % {"count": rest.count(rule)}} for rule in sorted(set(rest))
    ]


def examples(found: Sequence[RuleWarning], most: int) -> list[RuleWarning]:
    """The first few under each rule, and a count of its others."""
    by_rule: dict[str, list[RuleWarning]] = {}
    for each in found:
        by_rule.setdefault(each["rule"], []).append(each)
    return [each for its in by_rule.values() for each in first(its, most)]


def as_text(warning: RuleWarning) -> str:
    return _("Warning: %(detail)s (%(rule)s)") % warning
