"""The engine's refusals, in words."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext_lazy as _

from marketops.problems import Conflict, Problem, Refused
from marketops.rules import CATALOGUE
from matching.models import BookState

# Not a rule's doing: the command made the engine or its capture fail, and was set aside.
FAULT = "fault"

SENTENCES = {
    FAULT: _(
        "This command could not be processed, and changed nothing. The operator's log has the "
        "cause."
    ),
    "not_open": _("This order is no longer open."),
    "state_forbids": _("The book does not take this now: its state is '%(state)s'."),
    "no_opposite_order": _(
        "A market order needs an opposite order, and that side of the book is empty."
    ),
    "below_filled": _(
        "The new total must be above the %(filled)d already filled. To end the order, cancel it."
    ),
}


def as_problem(refusal: Mapping[str, Any]) -> Problem:
    facts = dict(refusal.get("facts", {}))
    if "state" in facts:
        facts["state"] = BookState(facts["state"]).label
    detail = SENTENCES[refusal["reason"]] % facts
    rule = refusal.get("rule")
    return Refused(CATALOGUE[rule], detail) if rule else Conflict(detail)
