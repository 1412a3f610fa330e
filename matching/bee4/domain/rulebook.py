"""How the books, and the loop that runs them, reach BEE4."""

from collections.abc import Collection, Sequence
from datetime import date, datetime, timedelta
from typing import Any

from clearing.custody.models import Obligation
from clearing.registry.domain.instruments import ROUND_LOT
from clearing.registry.domain.terms import check_change
from clearing.registry.models import Instrument, InstrumentKind
from marketops.access.actors import Actor
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import decimal_text
from marketops.parameters.catalogue import values_at
from marketops.problems import Conflict, Invalid, Refused
from marketops.rules import Rule
from marketops.timekeeping import clock
from matching.bee4 import rules
from matching.bee4.domain import cycles, notices, parameters, results, settlements
from matching.bee4.domain.order_checks import TokenChecks, release
from matching.bee4.models import Cycle, CycleStatus, NoticeKind, Offering, OfferingStatus, Token
from matching.domain import journal
from matching.domain.rulebooks import OpenBook, Rulebook
from matching.engine.session import MARKET_HALT
from matching.models import CommandKind, Listing

KINDS = (InstrumentKind.SHARE, InstrumentKind.DEBENTURE)
OFFERING_PRICE_HOLDS = timedelta(days=90)


def check_kind(instrument: Instrument, rule: Rule) -> None:
    if instrument.kind not in KINDS or instrument.quotation_factor != 1:
        detail = _("A token is a share or private fixed income, quoted by the unit.")
        raise Refused(rule, detail, field="instrument")


def tokenise(instrument: Instrument) -> None:
    """The registry's usual lot of 100 gives way to BEE4's of 1."""
    if instrument.tokenised:
        return
    is_in_use = (
        Listing.objects.filter(instrument=instrument).exists()
        or Obligation.objects.filter(asset=instrument).exists()
        or Instrument.objects.filter(underlying=instrument).exists()
    )
    if is_in_use:
        raise Conflict(
            _("%(symbol)s is already traded or cleared elsewhere.") % {"symbol": instrument},
            field="instrument",
        )
    check_change(instrument, {"tokenised": True}, "instrument")
    instrument.tokenised = True
    instrument.round_lot = 1 if instrument.round_lot == ROUND_LOT else instrument.round_lot
    instrument.save(update_fields=["tokenised", "round_lot"])


class Bee4(Rulebook):
    is_daily = False
    order_checks = TokenChecks
    own_terms = ("offering_price", "offering_ended_on", "justification")
    lacks = ("auction_only", "crosses_allowed", "average_quantity", "first_day_after_offering")

    def check_instrument(self, instrument: Instrument, today: date) -> None:
        check_kind(instrument, rules.BEE_1)

    def prepare_listing(
        self, actor: Actor, now: datetime, instrument: Instrument, terms: dict[str, Any]
    ) -> None:
        cycles.current(now)
        tokenise(instrument)
        price, ended_on, why = (terms.pop(name, None) for name in self.own_terms)
        if bool(price) != bool(ended_on):
            raise Invalid(
                _("An offering's price and its last day go together."), field="offering_price"
            )
        held_here = Offering.objects.filter(
            instrument=instrument, status__in=[OfferingStatus.PRICED, OfferingStatus.SETTLED]
        )
        if offering := held_here.order_by("pk").last():
            price, ended_on = offering.final_price, clock.business_date(offering.ends_at)
        is_recent = (
            ended_on
            and terms.get("first_day", clock.business_date(now)) <= ended_on + OFFERING_PRICE_HOLDS
        )
        if is_recent and terms["reference_price"] != price:
            if not why:
                detail = _(
                    "Within 90 days of the offering, the reference is its price of %(price)s, "
                    "unless you give a justification."
                )
                raise Refused(
                    rules.BEE_14, detail % {"price": decimal_text(price)}, field="reference_price"
                )
            notices.send(now, NoticeKind.REFERENCE, why, instrument=instrument)
        values = values_at(now)
        Token.objects.create(
            instrument=instrument,
            factor=values[parameters.FACTOR],
            tunnel=values[parameters.TUNNEL],
            adjusted_tunnel=values[parameters.ADJUSTED_TUNNEL],
            offering_price=price,
            offering_ended_on=ended_on,
        )

    def start(self, actor: Actor, now: datetime, listing: Listing) -> list[int]:
        cycle = cycles.current(now)
        commands = cycles.open_books(actor, now, cycle, [listing])
        if cycle.status == CycleStatus.INTERRUPTED:
            commands += journal.append(
                actor, [journal.Line(listing, CommandKind.HALT, {"cause": MARKET_HALT})]
            )
        return commands

    def configure(self, actor: Actor, now: datetime, listings: Sequence[Listing]) -> list[int]:
        lines = [
            journal.Line(
                each, CommandKind.CONFIGURE, {"terms": cycles.terms_of(each, values_at(now))}
            )
            for each in listings
        ]
        return journal.append(actor, lines)

    def announce(
        self, now: datetime, kind: str, listing: Listing, reason: str, until: datetime | None
    ) -> None:
        notices.send(now, kind, reason, instrument=listing.instrument, until=until)

    def tokens_of(self, listing: Listing) -> list[Token]:
        return list(Token.objects.filter(instrument=listing.instrument_id))

    def latest_sessions(self) -> list[Cycle]:
        return list(Cycle.objects.order_by("-pk")[:2])

    def credit(self) -> dict[str, int]:
        return settlements.credit()

    def store(self, now: datetime, books: Sequence[OpenBook]) -> None:
        results.store(now, books)

    def release(self, instrument_ids: Collection[int]) -> None:
        release(instrument_ids)
