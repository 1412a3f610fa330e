from datetime import datetime, timedelta
from typing import Any

from django.db.models import Max, QuerySet
from rest_framework import serializers

from clearing.allocation.models import Side
from clearing.registry.domain.erasure import Erasure
from clearing.registry.models import Account, Instrument, InstrumentKind
from marketops import inputs
from marketops.access.actors import Actor, supervisors_or
from marketops.access.models import Participant, Role
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Items, Quantity, Reference, Whole
from marketops.operations import operation
from marketops.parameters.catalogue import Values, values_at, whole_number
from marketops.problems import Conflict, Forbidden, Invalid, Refused
from marketops.timekeeping import clock
from matching.entry.order_inputs import listed, own_accounts, own_professionals
from matching.models import Professional
from matching.quotes import queries
from matching.quotes.domain import closing, entry, events
from matching.quotes.domain.market import Market
from matching.quotes.models import (
    AnswerStatus,
    AnyOffer,
    QuoteAnswer,
    QuoteRequest,
    RequestStatus,
    Term,
)
from matching.quotes.rules import SPC_21, SPC_22
from matching.rules.large_lots import SPC_15, SPC_20

SECONDS_MAX = 3600
SHORTEST = whole_number(
    "quotes.shortest_seconds",
    _("Fewest seconds that a request for quote may last"),
    10,
    least=1,
    most=SECONDS_MAX,
)
LONGEST = whole_number(
    "quotes.longest_seconds",
    _("Most seconds that a request for quote may last"),
    300,
    least=1,
    most=SECONDS_MAX,
)


def check_bounds(values: Values) -> None:
    if values[SHORTEST] > values[LONGEST]:
        detail = _("A request for quote's shortest duration cannot be above its longest.")
        raise Invalid(detail, field="value")


def quoted_instruments(actor: Actor) -> QuerySet[Instrument]:
    return listed(actor).filter(kind=InstrumentKind.RFQ)


def traders(actor: Actor) -> bool:
    """A PN is let in, to be told that it goes through its PNP."""
    return bool(actor.participant and actor.participant.has_role(Role.PNP, Role.PN))


class OfferInput(Input):
    seldom_used = ("professional",)

    instrument = Reference(
        Instrument,
        among=quoted_instruments,
        unfit=_("%(name)s is not listed for requests for quote, whose tickers end in R."),
    )
    side = serializers.ChoiceField(Side.choices, label=_("side"))
    quantity = Quantity()
    price = inputs.Price()
    account = Reference(Account, among=own_accounts, required=False)
    professional = Reference(Professional, among=own_professionals, required=False)


class QuoteRequestInput(OfferInput):
    example = {"instrument": "WEGE3R", "quantity": 10_000, "seconds": 60}

    price = inputs.Price(label=_("limit"))
    seconds = Whole(min_value=1, max_value=SECONDS_MAX, label=_("seconds to answer"))
    disclose = Items(
        child=serializers.ChoiceField(Term.choices),
        default=list,
        label=_("disclose"),
        help_text=_("The market always sees the instrument and the deadline."),
    )


class QuoteAnswerInput(OfferInput):
    example = {"instrument": "WEGE3R", "quantity": 10_000}

    request = Reference(QuoteRequest)
    side = serializers.ChoiceField(
        Side.choices,
        label=_("your side"),
        help_text=_("If the request hides its side, you may send an answer for each."),
    )

    def get_fields(self) -> dict[str, Any]:
        own = super().get_fields()
        return {"request": own["request"]} | own


def _broker(actor: Actor) -> Participant:
    broker = actor.party(None)
    if not broker.has_role(Role.PNP):
        raise Refused(SPC_20, _("Only a PNP requests a quote or answers one. Ask yours to."))
    return broker


@operation(
    "quote_request.create",
    _("Request a quote"),
    allowed=traders,
    input=QuoteRequestInput,
    order_entry=True,
)
def quote_request_create(
    *, actor: Actor, now: datetime, seconds: int, disclose: list[str], **terms: Any
) -> QuoteRequest:
    """It is firm: at its deadline it trades with the best answers within its limit, `price`."""
    broker, market, values = _broker(actor), Market(terms["instrument"]), values_at(now)
    if not values[SHORTEST] <= seconds <= values[LONGEST]:
        detail = _("A request lasts from %(least)d to %(most)d seconds.")
        bounds = {"least": values[SHORTEST], "most": values[LONGEST]}
        raise Refused(SPC_21, detail % bounds, field="seconds")
    offer = entry.checked(actor, now, broker, market, terms)
    ends_at = now + timedelta(seconds=seconds)
    market.check_ends_in_time(ends_at)
    request = QuoteRequest.objects.create(
        **offer, ends_at=ends_at, disclose=[term for term in Term.values if term in disclose]
    )
    events.announce(request, now)
    events.report(now, request)
    return request


def _is_owner(offer: AnyOffer, actor: Actor) -> bool:
    is_anothers = actor.confined_to and offer.connection_id != actor.confined_to.pk
    return actor.acts_for(offer.participant_id) and not is_anothers


def _check_running(request: QuoteRequest, now: datetime) -> None:
    """The caller has locked it. The sweep may be late, so the time is checked too."""
    if request.status == RequestStatus.CANCELLED:
        raise Refused(SPC_22, _("Request %(id)d was cancelled.") % {"id": request.pk})
    if request.status != RequestStatus.OPEN or now >= request.ends_at:
        detail = _("Request %(id)d ended at %(time)s.")
        raise Refused(SPC_22, detail % {"id": request.pk, "time": clock.as_text(request.ends_at)})


@operation(
    "quote_request.cancel",
    _("Cancel the request"),
    allowed=supervisors_or(Role.PNP),
    target="request",
    offered=lambda request, actor: (
        request.status == RequestStatus.OPEN and _is_owner(request, actor)
    ),
    order_entry=True,
)
def quote_request_cancel(*, actor: Actor, now: datetime, request: QuoteRequest) -> QuoteRequest:
    """Until its deadline. Its answers are cancelled with it."""
    if not _is_owner(request, actor):
        raise Forbidden(_("Only the participant that holds this record can do that."))
    _check_running(request, now)
    closing.cancel(request, now)
    return request


@operation(
    "quote_answer.create",
    _("Answer a request for quote"),
    allowed=traders,
    input=QuoteAnswerInput,
    order_entry=True,
)
def quote_answer_create(
    *, actor: Actor, now: datetime, request: QuoteRequest, **terms: Any
) -> QuoteAnswer:
    """Only the house and its own broker see it. One that cannot trade is taken all the same, and
    expires, since a refusal would give away what the request hides.
    """
    broker = _broker(actor)
    locks.hold(locks.Lock.ORDER_ENTRY, broker.pk)
    request = locks.row(QuoteRequest, request.pk)
    _check_running(request, now)
    if terms["instrument"] != request.instrument:
        detail = _("Request %(id)d is for %(symbol)s.")
        names = {"id": request.pk, "symbol": request.instrument}
        raise Refused(SPC_22, detail % names, field="instrument")
    if Term.SIDE in request.disclose and terms["side"] == request.side:
        raise Refused(SPC_22, _("That is the request's own side. Take the other."), field="side")
    # A client's connection is not told that the request came through the same broker.
    if request.participant == broker and _is_owner(request, actor):
        detail = _("A broker cannot answer its own request: that would be a cross.")
        raise Refused(SPC_15, detail, field="request")
    offer = entry.checked(actor, now, broker, Market(request.instrument), terms)
    own = QuoteAnswer.objects.filter(participant=broker)
    number = own.aggregate(last=Max("number", default=0))["last"] + 1
    answer = QuoteAnswer.objects.create(
        **offer, request=request, number=number, code=f"{broker.code}-{number}"
    )
    events.report(now, answer)
    return answer


@operation(
    "quote_answer.cancel",
    _("Cancel the answer"),
    allowed=supervisors_or(Role.PNP),
    target="answer",
    offered=lambda answer, actor: answer.status == AnswerStatus.OPEN,
    order_entry=True,
    locks_target=False,
)
def quote_answer_cancel(*, actor: Actor, now: datetime, answer: QuoteAnswer) -> QuoteAnswer:
    """Until the request's deadline. To change an answer, cancel it and send another."""
    _check_running(locks.row(QuoteRequest, answer.request_id), now)
    answer.refresh_from_db()
    if answer.status != AnswerStatus.OPEN:
        raise Conflict(_("This answer is no longer open."))
    answer.status = AnswerStatus.CANCELLED
    answer.save(update_fields=["status"])
    events.report(now, answer)
    return answer


def check_none_of_investor(erasure: Erasure, **signal: Any) -> None:
    for offers in (queries.open_requests(), queries.open_answers()):
        if offers.filter(account__in=erasure.accounts).exists():
            raise Conflict(_("This investor has an open request for quote, or an answer to one."))
