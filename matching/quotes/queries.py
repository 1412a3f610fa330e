from typing import Any

from django.db.models import F, Q, QuerySet, Value

from clearing.registry.domain.open_business import Business
from marketops.access.actors import Actor
from marketops.access.scopes import own, public, scope
from marketops.i18n.messages import gettext_lazy as _
from matching.quotes.models import AnswerStatus, QuoteAnswer, QuoteRequest, RequestStatus

scope(QuoteRequest, public)
scope(QuoteAnswer, own(), confined=lambda connection: Q(connection=connection))

# For a client's daily limits. An open offer counts whole, and one that has ended as it traded.
DAY_VALUE = " UNION ALL ".join(
    f"""
    SELECT side = 'buy',
        CASE status WHEN 'open' THEN price * quantity / quotation_factor ELSE filled_amount END
    FROM {table} JOIN registry_instrument instrument ON instrument.id = instrument_id
    WHERE date = %(today)s AND participant_id = %(participant)s
      AND coalesce(account_id, %(capture)s) = %(account)s
    """
    for table in ("quotes_quoterequest", "quotes_quoteanswer")
)


def open_requests() -> QuerySet[QuoteRequest]:
    return QuoteRequest.objects.filter(status=RequestStatus.OPEN)


def open_answers() -> QuerySet[QuoteAnswer]:
    return QuoteAnswer.objects.filter(status=AnswerStatus.OPEN)


def with_ownership(requests: QuerySet[Any], actor: Actor) -> QuerySet[Any]:
    """A connection that is in a client's hands owns only what came through it."""
    mine = (
        Q(connection=actor.confined_to) if actor.confined_to else Q(participant=actor.participant)
    )
    owned: QuerySet[Any] = requests.annotate(is_own=Value(True) if actor.is_house else mine)
    return owned


def in_readers_order(answers: QuerySet[Any], actor: Actor) -> QuerySet[Any]:
    ordered: QuerySet[Any] = answers.annotate(list_order=F("id" if actor.is_house else "number"))
    return ordered


for rows in (open_requests, open_answers):
    Business(_("open orders"), rows, participants=["participant"], ends_at_delisting=True)
