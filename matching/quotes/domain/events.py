"""What the feed says of requests and answers: little to the market, and all to each one's owner."""

from datetime import datetime

from marketops.records import feed
from matching.quotes.models import AnyOffer, QuoteAnswer, QuoteRequest, Term

REPORTED = ("side", "price", "quantity", "filled_quantity", "rule")


def announce(request: QuoteRequest, now: datetime) -> None:
    terms = {term: getattr(request, term) for term in request.disclose}
    if Term.PARTICIPANT in terms:
        terms[Term.PARTICIPANT] = request.participant.code
    data = {"id": request.pk, "instrument": request.instrument.symbol, "ends_at": request.ends_at}
    feed.announce(now, f"quote_request.{request.status}", data | terms)


def report(now: datetime, *offers: AnyOffer) -> None:
    feed.publish_all(now, map(_to_its_owner, offers))


def _to_its_owner(offer: AnyOffer) -> feed.Event:
    if isinstance(offer, QuoteAnswer):
        kind, names = "quote_answer", {"code": offer.code, "request": offer.request_id}
    else:
        kind, names = "own_quote_request", {"id": offer.pk}
    data = names | {name: getattr(offer, name) for name in REPORTED}
    return feed.Event(f"{kind}.{offer.status}", offer.participant_id, data, offer.connection_id)
