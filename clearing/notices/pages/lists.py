"""The lists and records of notices, their bids and their money."""

from datetime import datetime
from typing import Any

from django.urls import reverse
from django_stubs_ext import StrOrPromise

from clearing.notices import api, queries
from clearing.notices.domain import bidding, payments, terms
from clearing.notices.models import (
    LIVE,
    Kind,
    NoticeBid,
    NoticePayment,
    NoticeStatus,
    PublicNotice,
    Step,
)
from clearing.notices.pages import demand
from marketops.access.actors import Actor, supervisors
from marketops.approvals.pages import approvals
from marketops.i18n import sentences
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit import home
from marketops.kit.outcomes import Done, Report, Tone
from marketops.kit.pages import Pages
from marketops.kit.parts import Button, Figure
from marketops.kit.site import Section
from marketops.money import decimal_text
from marketops.operations import Operation
from marketops.timekeeping import clock

LISTED = ["id", "kind", "instrument", "status", "quantity", "price", "starts_at", "final_price"]
TAKING_RESERVATIONS = (NoticeStatus.PUBLISHED, NoticeStatus.OPEN, NoticeStatus.CLOSED)


def own_page(notice: PublicNotice) -> str:
    path = "tender-offers" if notice.is_tender else "offerings" if notice.is_offering else "notices"
    return reverse(f"{path}-record", args=[notice.pk])


def _standing(actor: Actor, notice: PublicNotice) -> StrOrPromise | None:
    if notice.step == Step.HELD:
        return _(
            "Its new assets are missing. It fails unless a supervisor delays or reschedules it."
        )
    if notice.is_tender and notice.status == NoticeStatus.PUBLISHED:
        detail = _("It can be accepted until %(time)s, with assets in carteira %(carteira)s.")
        return detail % {"time": clock.as_text(notice.starts_at), "carteira": notice.carteira}
    if notice.status == NoticeStatus.SETTLED and notice.settled_quantity != notice.placed:
        detail = _("Only %(settled)d of the %(allotted)d allotted were paid for and delivered.")
        return detail % {"settled": notice.settled_quantity, "allotted": notice.placed}
    if notice.step and notice.due_at:
        names = {"step": Step(notice.step).label, "time": clock.as_text(notice.due_at)}
        return _("Next, at %(time)s: %(step)s.") % names
    if notice.kind == Kind.SUSPENDED and notice.status == NoticeStatus.TRADED:
        return _("If this price ends the asset's contracts, set it on the corporate action.")
    return sentences.in_readers_language(notice.cause) or None


def _caution(actor: Actor, operation: Operation[..., Any], row: Any) -> StrOrPromise | None:
    return {
        "notice.withdraw": _("Every bid is cancelled, and this cannot be undone."),
        "public_offering.price": _("The allotment is final. Preview the price on its page first."),
    }.get(operation.code)


def _bid_outcome(done: Done) -> Report | None:
    bid: NoticeBid = done.row
    if done.operation.verb == "enter" and bid.notice.kind == Kind.SELL_OUT:
        words = _("Sold to the bidder. It settles on %(day)s, at the updated price.")
        return Report(Tone.DONE, words % {"day": bid.notice.settlement_date})
    return None


def _payment_outcome(done: Done) -> Report | None:
    payment: NoticePayment = done.row
    if done.operation.verb == "confirm" and payment.status in payments.AWAITED:
        words = _("A part was received. %(amount)s is still due by %(time)s.")
        facts = {"amount": decimal_text(payment.outstanding), "time": clock.as_text(payment.due_at)}
        return Report(Tone.NOTABLE, words % facts)
    return None


OF_A_NOTICE: dict[str, Any] = {
    "section": Section.NOTICES,
    "filters": ["kind", "status", "instrument"],
    "described_by": ["kind", "instrument", "status"],
    "standing": _standing,
    "apart": ["cause", "step", "due_at"],
    "is_sparse": True,
    "caution": _caution,
}
WITH_A_BOOK: dict[str, Any] = {
    "record_template": "notices/notice.html",
    "record_context": lambda actor, notice: {"book": api.book_of(notice)},
}
notices = Pages(
    api.notices,
    LISTED,
    position=20,
    intro=_("Each has a book of its own, apart from its asset's, and closes by itself."),
    **OF_A_NOTICE,
    **WITH_A_BOOK,
)
tender_offers = Pages(
    api.tender_offers,
    LISTED,
    position=30,
    intro=_("To accept one, move the assets to its blocking carteira, and then enter a bid."),
    **OF_A_NOTICE,
    **WITH_A_BOOK,
)
offerings = Pages(
    api.offerings,
    [*LISTED[:-2], "ends_at", "final_price", "settlement_date"],
    position=40,
    record_template="notices/offering.html",
    record_context=demand.of_record,
    **OF_A_NOTICE,
)
bids = Pages(
    api.bids,
    ["id", "notice", "account", "side", "quantity", "price", "status", "allotted", "value"],
    filters=["notice", "side", "status"],
    outcome=_bid_outcome,
    is_sparse=True,
)
reservations = Pages(
    api.reservations,
    [
        *("id", "offering", "account", "tranche", "quantity", "amount", "price", "status"),
        *("allotted", "withheld", "value"),
    ],
    section=Section.NOTICES,
    position=50,
    filters=["offering", "tranche", "status", "account"],
    intro=_("To enter many at once, import a table under Files."),
)
notice_payments = Pages(
    api.notice_payments,
    ["id", "notice", "participant", "tranche", "amount", "received", "due_at", "status"],
    section=Section.NOTICES,
    position=60,
    filters=["notice", "status"],
    outcome=_payment_outcome,
)
collateral = Pages(
    api.offering_collateral,
    ["id", "offering", "account", "amount", "asset", "quantity", "pays", "used"],
    filters=["offering"],
)
insiders = Pages(api.insiders, ["id", "offer", "role", "investor", "account"], filters=["offer"])
members = Pages(api.syndicate_members, ["id", "offering", "participant"], filters=["offering"])
enrolments = Pages(api.enrolments, ["id", "participant", "at"])
book_holders = Pages(
    api.book_holders,
    ["id", "offering", "document", "held", "was_eligible"],
    filters=["offering"],
    allowed=supervisors,
)


def _bid_on(actor: Actor, notice: PublicNotice) -> dict[str, Any] | None:
    is_open = notice.status in bidding.TAKING_BIDS and terms.of(notice).competes
    last = notice.buys_rest_until
    buys_rest = last and clock.business_date(clock.now()) <= last
    return {"notice": notice.pk} if is_open or buys_rest else None


def _while(*statuses: str, name: str = "offering", only: Any = lambda actor, row: True) -> Any:
    return lambda actor, row: (
        {name: row.pk} if row.status in statuses and only(actor, row) else None
    )


def _leads(actor: Actor, notice: PublicNotice) -> bool:
    return actor.acts_for(notice.participant_id)


notices.link_to(bids)
tender_offers.link_to(bids, insiders)
offerings.link_to(collateral, members, enrolments, book_holders)
notices.shortcuts.append(
    lambda actor, notice: (
        Button(_("Open its own page"), own_page(notice))
        if notice.is_tender or notice.is_offering
        else None
    )
)
for page in (notices, tender_offers):
    bids.offer_on(page, _("Enter a bid"), _bid_on)
    bids.show_on(page, lambda notice: {"notice": notice.pk})
for page in (notices, tender_offers, offerings):
    notice_payments.show_on(page, lambda notice: {"notice": notice.pk})
for page in (reservations, collateral, members):
    page.show_on(offerings, lambda offering: {"offering": offering.pk})
bids.show_on(offerings, lambda offering: {"notice": offering.pk, "side": "sell"}, _("Sellers"))
notices.show_on(tender_offers, lambda offer: {"follows": offer.pk}, _("What followed from it"))
notices.show_on(
    approvals, lambda approval: {"id": approval.subject_id if approval.kind == "notice" else None}
)
tender_offers.show_on(
    approvals,
    lambda approval: {"id": approval.subject_id if approval.kind == "tender_offer" else None},
)
reservations.offer_on(offerings, _("Enter a reservation"), _while(*TAKING_RESERVATIONS))
collateral.offer_on(
    offerings,
    _("Post collateral"),
    _while(
        *TAKING_RESERVATIONS,
        only=lambda actor, row: row.collateral_percent and row.step != Step.PRICING,
    ),
)
members.offer_on(offerings, _("Add to the syndicate"), _while(*bidding.TAKING_BIDS, only=_leads))
insiders.offer_on(
    tender_offers,
    _("Name an insider"),
    _while(
        *set(LIVE) - {NoticeStatus.ALLOTTED},
        name="offer",
        only=lambda actor, row: row.kind == Kind.OPAC and _leads(actor, row),
    ),
)


def _overdue(actor: Actor, now: datetime) -> Figure | None:
    if not actor.is_house:
        return None
    late = PublicNotice.objects.filter(queries.overdue(clock.business_date(now)))
    first = late.order_by("pk").first()
    label = _("Notices with a report or a transfer due")
    return Figure(label, late.count(), own_page(first), urgent=True) if first else None


home.FIGURES[58] = _overdue
