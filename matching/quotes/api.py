import re

from django.db.models import Q
from rest_framework import serializers

from clearing.allocation.models import Side
from clearing.registry.models import Account
from marketops import inputs
from marketops.access.models import Participant
from marketops.api.resources import Resource
from marketops.api.withheld import (
    Knowing,
    Withheld,
    WithheldReference,
    WithheldText,
    WithheldWhole,
    reveal,
)
from marketops.i18n.messages import gettext_lazy as _
from marketops.web import pools
from matching.quotes import queries, services
from matching.quotes.models import QuoteAnswer, QuoteRequest, Term

TERMS = ("instrument", "participant", "account", "side", "quantity", "price")
OUTCOME = ("status", "filled_quantity", "rule", "date", "created_at")


class WithheldSide(Withheld, serializers.ChoiceField):
    pass


class WithheldPrice(Withheld, inputs.Price):
    pass


def _owner(firm: Participant) -> Q:
    return Q(is_own=True)


def _if_disclosed(term: Term) -> Knowing:
    return lambda firm: _owner(firm) | Q(disclose__contains=[term])


requests = Resource(
    "quote-requests",
    QuoteRequest,
    ["id", *TERMS, "disclose", "ends_at", *OUTCOME],
    declared={
        "participant": WithheldReference(Participant, known_in=_if_disclosed(Term.PARTICIPANT)),
        "side": WithheldSide(Side.choices, label=_("side"), known_in=_if_disclosed(Term.SIDE)),
        "quantity": WithheldWhole(label=_("quantity"), known_in=_if_disclosed(Term.QUANTITY)),
        "price": WithheldPrice(label=_("limit"), known_in=_if_disclosed(Term.PRICE)),
        "account": WithheldReference(Account, known_in=_owner),
        "filled_quantity": WithheldWhole(label=_("filled"), known_in=_owner),
        "rule": WithheldText(label=_("rule"), known_in=_owner),
    },
    prepare=lambda rows, actor: reveal(queries.with_ownership(rows, actor), actor),
    rereads=True,
    create=services.quote_request_create,
    actions=[services.quote_request_cancel],
)
answers = Resource(
    "quote-answers",
    QuoteAnswer,
    ["code", "request", *TERMS, *OUTCOME],
    prepare=queries.in_readers_order,
    create=services.quote_answer_create,
    actions=[services.quote_answer_cancel],
)

pools.ORDER_ENTRY.append(re.compile(r"/api/v1/quote-(requests|answers)/"))
