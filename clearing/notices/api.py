from typing import Any

from django.db.models import Q
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from clearing.allocation.models import Side
from clearing.notices.domain import book, collateral
from clearing.notices.domain import offerings as offering_book
from clearing.notices.models import (
    LIVE,
    BookHolder,
    Insider,
    NoticeBid,
    NoticePayment,
    NoticeStatus,
    OfferingCollateral,
    PriorityEnrolment,
    PublicNotice,
    PublicOffering,
    Reservation,
    SyndicateMember,
    TenderOffer,
    Tranche,
)
from clearing.notices.services import auctions, payments, priority, tenders
from clearing.notices.services import bids as bidding
from clearing.notices.services import collateral as posting
from clearing.notices.services import notices as any_notice
from clearing.notices.services import offerings as offering_services
from clearing.notices.services import reservations as reserving
from clearing.positions.api import money
from clearing.registry.models import Account
from marketops.access.actors import Actor
from marketops.api.resources import Resource
from marketops.api.views import ROUTES, ActorView
from marketops.api.withheld import WithheldReference, reveal
from marketops.approvals.api import AWAITED_STEPS, AWAITING
from marketops.approvals.services import ANSWERS
from marketops.db import search
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Price, Reference, Whole
from marketops.operations import Operation
from marketops.problems import Forbidden

SHARED = (
    *("id", "kind", "status", "cause", "instrument", "participant", "account", "quantity"),
    *("price", "min_quantity", "conditions", "published_at", "starts_at", "ends_at"),
    *("settlement_date", "step", "due_at", "final_price", "placed", "raised", "settled_quantity"),
)
OWN_ACCOUNT = {
    "account": WithheldReference(Account, known_in=lambda firm: Q(participant=firm)),
}
REVIEWED: dict[str, Any] = {
    "declared": OWN_ACCOUNT | AWAITING,
    "prefetch": [AWAITED_STEPS],
    "prepare": reveal,
    "rereads": True,
}
ON_ANY: list[Operation[..., Any]] = [any_notice.notice_delay, any_notice.notice_withdraw]

notices = Resource(
    "notices",
    PublicNotice,
    [
        *SHARED,
        *("side", "reference", "carteira", "follows", "entry_ends_at", "closing_calls"),
        *("issue_quantity", "free_float", "min_price", "max_price", "min_bid", "max_bid"),
        *("may_close_early", "fund", "unit_value", "transfer_by", "transferred_on", "awaiting"),
    ],
    **REVIEWED,
    create=auctions.notice_file,
    actions=[
        *ANSWERS,
        any_notice.notice_reschedule,
        auctions.notice_close_early,
        auctions.notice_confirm_transfer,
        *ON_ANY,
    ],
)
tender_offers = Resource(
    "tender-offers",
    TenderOffer,
    [
        *SHARED,
        *("carteira", "voluntary", "revocable", "updated_by", "barred_from", "publish_by"),
        *("amended_on", "buys_rest_until", "report_by", "reported_at", "awaiting"),
    ],
    labels={"quantity": _("quantity sought"), "starts_at": _("auction at")},
    **REVIEWED,
    create=tenders.tender_file,
    update=tenders.tender_change,
    actions=[
        *ANSWERS,
        tenders.tender_require_changes,
        tenders.tender_publish,
        any_notice.notice_reschedule,
        tenders.tender_report,
        *ON_ANY,
    ],
)
offerings = Resource(
    "offerings",
    PublicOffering,
    [
        *SHARED,
        *("rate", "final_rate", "pricing_date", "pro_rata", "by_invitation"),
        *("institutional_quantity", "underwritten", "collateral_percent", "priority_factor"),
        *("eligibility_date", "record_date", "delay", "commissions", "fees", "unpaid"),
    ],
    labels={
        "participant": _("lead coordinator"),
        "starts_at": _("reservations open at"),
        "ends_at": _("reservations end at"),
    },
    declared=OWN_ACCOUNT,
    prepare=reveal,
    rereads=True,
    create=offering_services.offering_set_up,
    actions=[
        offering_services.offering_price,
        offering_services.offering_state_amounts,
        offering_services.offering_reschedule,
        *ON_ANY,
    ],
)
bids = Resource(
    "notice-bids",
    NoticeBid,
    [
        *("id", "notice", "participant", "account", "side", "is_lot", "tranche", "quantity"),
        *("price", "deposit_account", "carteira", "units_held", "has_own_notice", "at", "status"),
        *("allotted", "withheld", "value", "fund_units", "paid_in_units"),
    ],
    create=bidding.bid_enter,
    update=bidding.bid_change,
    actions=[bidding.bid_cancel, bidding.bid_pay_in_units],
    batches=[bidding.bid_enter],
)
reservations = Resource(
    "reservations",
    Reservation,
    [
        *("id", "offering", "participant", "account", "tranche", "quantity", "amount", "price"),
        *("rate", "entitled", "at", "status", "allotted", "withheld", "value", "restricted"),
        "restricted_to",
    ],
    declared={
        "offering": Reference(PublicOffering, source="notice", read_only=True, label=_("offering"))
    },
    labels={"participant": _("custodian"), "price": _("highest price"), "amount": _("amount")},
    create=reserving.reservation_enter,
    update=reserving.reservation_change,
    actions=[
        reserving.reservation_cancel,
        payments.reservation_restrict,
        payments.reservation_lift,
    ],
    batches=[reserving.reservation_enter],
)
notice_payments = Resource(
    "notice-payments",
    NoticePayment,
    [
        *("id", "notice", "participant", "bank", "tranche", "amount", "due_at", "status"),
        *("message", "received", "from_collateral", "returned"),
    ],
    actions=[payments.payment_confirm, payments.payment_acknowledge],
)
offering_collateral = Resource(
    "offering-collateral",
    OfferingCollateral,
    [
        *("id", "offering", "account", "amount", "asset", "quantity", "price", "pays", "used"),
        "released_at",
    ],
    create=posting.collateral_post,
    actions=[posting.collateral_use_to_pay],
)
insiders = Resource(
    "tender-insiders",
    Insider,
    ["id", "offer", "role", "investor", "account"],
    create=tenders.insider_name,
)
syndicate_members = Resource(
    "syndicate-members",
    SyndicateMember,
    ["id", "offering", "participant"],
    create=offering_services.member_add,
)
enrolments = Resource(
    "priority-enrolments",
    PriorityEnrolment,
    ["id", "participant", "at"],
    create=priority.enrolment_file,
)
book_holders = Resource(
    "book-holders",
    BookHolder,
    ["id", "offering", "document", "held", "was_eligible"],
    create=priority.book_holder_set,
)


def book_of(notice: PublicNotice) -> dict[str, Any]:
    """An offering's demand is not public, and so is not here."""
    is_bidding = notice.status in (
        NoticeStatus.PUBLISHED,
        NoticeStatus.OPEN,
        NoticeStatus.LAST_CALL,
    )
    is_shown = is_bidding and not notice.is_offering
    price, quantity = book.theoretical(notice) if is_shown else book.Match()
    bids, asks = (book.levels(notice, side) if is_shown else [] for side in Side.values)
    return {
        "bids": [each._asdict() for each in bids],
        "asks": [each._asdict() for each in asks],
        "theoretical_price": price,
        "theoretical_quantity": quantity,
    }


class NoticeLevelSerializer(serializers.Serializer[Any]):
    price = Price()
    quantity = Whole()


class NoticeBookSerializer(serializers.Serializer[Any]):
    bids = NoticeLevelSerializer(many=True)
    asks = NoticeLevelSerializer(many=True)
    theoretical_price = Price(allow_null=True)
    theoretical_quantity = Whole()


class NoticeBookView(ActorView):
    @extend_schema(responses=NoticeBookSerializer)
    def get(self, request: Request, name: str) -> Response:
        """An auction's or a tender offer's open bids by price, and what would trade now."""
        return Response(NoticeBookSerializer(book_of(notices.get(self.actor, name))).data)


def demand_of(actor: Actor, offering: PublicOffering, figures: dict[str, Any]) -> dict[str, Any]:
    """The coordinator and the house see all the demand, and a custodian only its own."""
    sees_all, firm = actor.acts_for(offering.participant_id), actor.participant_id
    if figures and not sees_all:
        raise Forbidden(_("Only the lead coordinator previews a price."))
    return {
        "totals": offering_book.totals_of(offering, firm) if firm else [],
        "collateral_required": firm and collateral.required(offering, firm),
        "collateral_posted": firm and collateral.posted(offering)[firm],
        "curve": offering_book.demand_curve(offering) if sees_all else [],
        "preview": offering_book.preview(
            offering, *offering_services.figures_of(offering, **figures)
        )
        if figures
        else [],
    }


class ReservedTotalSerializer(serializers.Serializer[Any]):
    tranche = serializers.ChoiceField(Tranche.choices)
    reservations = Whole()
    quantity = Whole()
    amount = money(_("amount"))


class DemandPointSerializer(serializers.Serializer[Any]):
    limit = Price(allow_null=True, help_text="A price or a rate. Null stands for no limit.")
    quantity = Whole(help_text="Wanted at that limit, with the keener reservations.")


class TranchePreviewSerializer(serializers.Serializer[Any]):
    tranche = serializers.ChoiceField(Tranche.choices)
    reservations = Whole()
    wanted = Whole()
    allotted = Whole()
    value = money(_("value"))


class OfferingDemandSerializer(serializers.Serializer[Any]):
    totals = ReservedTotalSerializer(many=True, help_text="The caller's own open reservations.")
    collateral_required = money(_("collateral required"), allow_null=True)
    collateral_posted = money(_("collateral posted"), allow_null=True)
    curve = DemandPointSerializer(many=True)
    preview = TranchePreviewSerializer(many=True)


class OfferingDemandView(ActorView):
    query = offering_services.FinalPriceInput

    @extend_schema(parameters=[query], responses=OfferingDemandSerializer)
    def get(self, request: Request, name: str) -> Response:
        """A custodian's totals. The coordinator gets the curve too and, for a price, a preview."""
        found = demand_of(self.actor, offerings.get(self.actor, name), self.query_values)
        return Response(OfferingDemandSerializer(found).data)


for position, each in enumerate((notices, tender_offers, offerings), 80):
    search.Searchable(
        each,
        lambda actor, text: Q(instrument__symbol__istartswith=text),
        position=position,
        usable=Q(status__in=LIVE) | Q(buys_rest_until__isnull=False),
    )

ROUTES.extend(
    [
        path("notices/<str:name>/book/", NoticeBookView.as_view()),
        path("offerings/<str:name>/demand/", OfferingDemandView.as_view()),
    ]
)
