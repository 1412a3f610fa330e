"""The checks that a request and an answer share: an order's, and then a large lot's."""

from datetime import date, datetime
from typing import Any

from django.db.models import Case, Sum, When

from clearing.allocation.models import Side
from clearing.registry.models import Instrument
from clearing.registry.rules import SPC_11
from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.i18n.messages import gettext as _
from marketops.problems import Refused
from marketops.timekeeping import calendars, clock
from matching.engine.phases import HOLDER_SESSIONS
from matching.entry.gate import check_reduces_position
from matching.entry.intake import Intake
from matching.models import ControllingHolder, Means
from matching.quotes.domain.market import Market
from matching.quotes.models import OFFERS


def checked(
    actor: Actor, now: datetime, broker: Participant, market: Market, terms: dict[str, Any]
) -> dict[str, Any]:
    """Gives the fields of the offer. Nothing here depends on a rival's hidden terms."""
    instrument, quantity, today = market.instrument, terms["quantity"], clock.business_date(now)
    intake = Intake(actor, now, broker.pk, [])
    intake.check_off_book(terms)
    market.check_open(now)
    if quantity < (least := instrument.minimum_lot or 0):
        detail = _("%(symbol)s has a minimum lot of %(least)d, and %(quantity)d is less.")
        names = {"symbol": instrument, "least": least, "quantity": quantity}
        raise Refused(SPC_11, detail % names, field="quantity")
    market.check_price(terms["price"])
    market.check_size(quantity, _sold_by_holder(market, terms, today))
    if intake.gate.means == Means.AUTO_LIQUIDATION:
        account, side = terms["account"], terms["side"]
        offered = _offered(instrument, side, account=account, status="open")
        check_reduces_position(account.pk, instrument, side == Side.BUY, offered + quantity)
    return {
        **terms,
        "participant": broker,
        "connection": actor.connection,
        "source_ip": actor.address,
        "date": today,
        "created_at": now,
    }


def _sold_by_holder(market: Market, terms: dict[str, Any], today: date) -> int:
    """A controlling holder's sales in the latest sessions, in the central book and by quote."""
    account = terms.get("account")
    holders = ControllingHolder.objects.filter(
        instrument=market.instrument.asset_id, in_control=True
    )
    if not (
        terms["side"] == Side.SELL and account and holders.filter(investor=account.investor_id)
    ):
        return 0
    since = calendars.exchange().shift(today, 1 - HOLDER_SESSIONS)
    by_quote = _offered(
        market.instrument, Side.SELL, account__investor=account.investor_id, date__gte=since
    )
    return by_quote + sum(market.asset.holder_sales.get(str(account.investor_id), ()))


def _offered(instrument: Instrument, side: str, **whose: Any) -> int:
    """What such offers have traded, or may yet trade."""
    at_stake = Sum(Case(When(status="open", then="quantity"), default="filled_quantity"), default=0)
    rows = (model.objects.filter(instrument=instrument, side=side, **whose) for model in OFFERS)
    return sum(int(each.aggregate(total=at_stake)["total"]) for each in rows)
