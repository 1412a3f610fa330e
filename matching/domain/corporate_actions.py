"""Books in a corporate action: halted and purged before it, and given their new prices after."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import BigIntegerField, OuterRef, Q, Subquery
from django.db.models.functions import Coalesce

from clearing.corporate.domain import arithmetic, sizes
from clearing.corporate.domain.run import Run
from clearing.corporate.domain.terms import ENDING
from clearing.corporate.models import EventStatus, Subject
from clearing.registry.models import Account, AccountType, Instrument
from marketops.access.actors import SYSTEM
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Unavailable
from matching.domain import journal, sessions, strategies, units
from matching.domain.journal import LOOP_SILENCE_SECONDS
from matching.models import CommandKind, Listing, Order, OrderStatus, Venue

PURGE_RULES: dict[str, str] = {Venue.B3: "TRD-18", Venue.BEE4: "BEE-35", Venue.BOVESPA: "BOV-4"}


def _hold(run: Run) -> str:
    return f"corporate_action_{run.event.pk}"


def _books(run: Run) -> list[Listing]:
    family = (
        Q(instrument=run.asset)
        | Q(instrument__underlying=run.asset)
        | Q(instrument__in=sql.among({*run.prices, *run.ratios}))
    )
    family = strategies.with_their_strategies(family)
    return list(sessions.unexpired().filter(family).select_related("instrument").order_by("pk"))


def close_books(run: Run, **signal: Any) -> None:
    books = _books(run)
    capture = Account.objects.filter(
        participant=OuterRef("participant"), type=AccountType.CAPTURE
    ).values("pk")[:1]
    orders = Order.objects.filter(
        instrument__in=sql.among(each.instrument_id for each in books), status=OrderStatus.OPEN
    )
    for order in orders.annotate(
        owner=Coalesce("account", Subquery(capture), output_field=BigIntegerField())
    ).order_by("pk"):
        run.note(
            Subject.ORDER,
            order.owner,
            order.instrument_id,
            order.open_quantity,
            0,
            record=order.pk,
            price_before=order.price,
        )
    if not run.is_preview:
        lines = [
            line
            for each in books
            for line in (
                journal.Line(each, CommandKind.PURGE, {"rule": PURGE_RULES[each.venue]}),
                journal.Line(each, CommandKind.HALT, {"cause": _hold(run)}),
            )
        ]
        journal.append(SYSTEM, lines)


def wait_for_books(**signal: Any) -> None:
    if not journal.drain(LOOP_SILENCE_SECONDS):
        raise Unavailable(
            _("The matching loop has not purged the books. Run this step again when it answers.")
        )


def _new_price(run: Run, listing: Listing) -> Decimal | None:
    instrument: Instrument = listing.instrument
    key = instrument.asset_id
    if key in run.prices:
        exact = run.prices[key] * instrument.quotation_factor
    elif key in run.ratios:
        exact = Fraction(listing.last_price or listing.reference_price) * run.ratios[key]
    else:
        return None
    tick: Decimal = instrument.tick
    price = max(arithmetic.whole(exact / Fraction(tick), rounds=True), 1) * tick
    sizes.check_price(instrument, Fraction(price))
    return price


def reopen_books(run: Run, **signal: Any) -> None:
    """The books of an asset that is gone, or whose trading ends, stay halted."""
    is_applied, lines = run.event.status != EventStatus.CANCELLED, []
    is_gone = run.event.kind in ENDING or all(each.asset != run.asset for each in run.terms.outputs)
    issued = Instrument.objects.get(pk=run.asset.pk).issued_quantity
    if issued and is_applied and not run.terms.is_cash:
        Listing.objects.filter(instrument=run.asset).update(shares_outstanding=issued)
    for listing in _books(run):
        if price := _new_price(run, listing):
            lines.append(
                journal.Line(
                    listing,
                    CommandKind.SET_REFERENCE,
                    {"price": units.to_units(price), "corporate_event": True},
                )
            )
        if not (
            is_applied
            and is_gone
            and run.asset.pk in (listing.instrument_id, listing.instrument.underlying_id)
        ):
            lines.append(journal.Line(listing, CommandKind.RESUME, {"cause": _hold(run)}))
    journal.append(SYSTEM, lines)
