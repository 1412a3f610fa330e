"""A repo goes through lending's checks, and its refusals name the repo's own rules."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from clearing.lending.models import Modality
from clearing.lending.rules.repos import IN_PLACE_OF
from marketops.problems import Refused
from marketops.rules import Rule

P = ParamSpec("P")
R = TypeVar("R")


def _is_repo(thing: Any) -> bool:
    """For an offer, a deal, a contract, or a request about one of these."""
    about = getattr(thing, "loan", None) or getattr(thing, "deal", None) or thing
    return getattr(about, "modality", None) == Modality.REPO


def cite(record: Any, rule: Rule) -> Rule:
    return IN_PLACE_OF.get(rule.id, rule) if _is_repo(record) else rule


def cited(service: Callable[P, R]) -> Callable[P, R]:
    """For a service that is given a repo's record, or the modality of a new offer."""

    @wraps(service)
    def run(*arguments: P.args, **given: P.kwargs) -> R:
        try:
            return service(*arguments, **given)
        except Refused as refused:
            is_repo = given.get("modality") == Modality.REPO or any(map(_is_repo, given.values()))
            if is_repo and refused.rule:
                refused.rule = IN_PLACE_OF.get(refused.rule.id, refused.rule)
            raise

    return run
