"""A seller's notice of delivery, and a buyer's choice among the lots."""

from datetime import datetime
from typing import Any

from django.db.models import Sum

from clearing.commodities import rules
from clearing.commodities.domain import eligibility, notices, periods, seniority, timetable
from clearing.commodities.models import (
    CommodityLot,
    Delivery,
    DeliveryNotice,
    DeliveryNoticeStatus,
    LotChoice,
    LotOffer,
)
from clearing.commodities.queries import physical_futures
from clearing.commodities.services.lots import CARRIERS
from clearing.commodities.services.terms import NOT_PHYSICAL
from clearing.custody.domain import ledger
from clearing.registry.models import Account, Instrument
from marketops.access.actors import Actor
from marketops.approvals import procedures
from marketops.approvals.models import Silence
from marketops.approvals.procedures import Party
from marketops.i18n.messages import concat
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Quantity, Reference, Text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Invalid, Refused
from marketops.timekeeping import clock


class DeliveryNoticeInput(Input):
    seldom_used = ("third_party", "delivery")
    example = {"instrument": "ICFH26", "quantity": 1, "title": "Invoice 5521 from the grower"}

    account = Reference(Account, label=_("seller's account"))
    instrument = Reference(Instrument, among=physical_futures, unfit=NOT_PHYSICAL)
    lot = Reference(CommodityLot)
    quantity = Quantity(help_text=_("In contracts."))
    title = Text(label=_("proof of title"), help_text=_("The papers that the house will check."))
    third_party = Reference(
        Account,
        required=False,
        label=_("third party"),
        help_text=_("Another client of yours, who owns the lot and is paid for it."),
    )
    delivery = Reference(
        Delivery, required=False, help_text=_("One that has its buyer, and awaits your lot.")
    )


@operation(
    "delivery_notice.file",
    _("Give notice of delivery"),
    allowed=CARRIERS,
    input=DeliveryNoticeInput,
)
def notice_file(*, actor: Actor, now: datetime, **terms: Any) -> DeliveryNotice:
    """The house decides on the same day, and its silence rejects."""
    ledger.hold()
    today = clock.business_date(now)
    notice = DeliveryNotice(date=today, **terms)
    actor.must_act_for(notice.account.participant_id)
    cut_offs.check(now, timetable.NOTICE, rules.STL_77)
    if notice.delivery:
        notice.delivery.refresh_from_db()
        _check_fits(notice, notice.delivery)
    else:
        _check_period(notice)
    notices.check(notice, today)
    notice.save()
    notices.DECISION.start(
        notice,
        actor=procedures.on_behalf(actor, notice.account.participant),
        now=now,
        summary=concat(_("Delivery notice"), f" {notice}: {notice.quantity} {notice.instrument}"),
        stages=[[Party(None, "house", cut_offs.on(today, timetable.DECISION), Silence.REJECT)]],
    )
    return notice


def _check_period(notice: DeliveryNotice) -> None:
    period = periods.of(notice.instrument)
    if period is None:
        detail = _("%(symbol)s has no expiry yet.") % {"symbol": notice.instrument}
        raise Refused(rules.STL_77, detail, field="instrument")
    if not period.first_day <= notice.date <= period.last_day:
        detail = _("%(instrument)s takes notices from %(first_day)s to %(last_day)s.")
        raise Refused(rules.STL_77, detail % period._asdict(), field="instrument")


def _check_fits(notice: DeliveryNotice, delivery: Delivery) -> None:
    asked = (notice.account, notice.instrument, notice.quantity)
    if asked != (delivery.sell_account, delivery.instrument, delivery.quantity):
        detail = _("Give this delivery's own seller, instrument and quantity.")
        raise Invalid(detail, field="delivery")
    pending = DeliveryNotice.objects.filter(delivery=delivery, status=DeliveryNoticeStatus.PENDING)
    if pending.exists():
        raise Conflict(_("A notice for this delivery is pending."), field="delivery")


class LotChoiceInput(Input):
    offer = Reference(LotOffer)
    account = Reference(Account, label=_("buyer's account"))
    quantity = Quantity(min_value=0, help_text=_("It replaces your last choice. 0 withdraws it."))


@operation("lot_choice.make", _("Choose a lot"), allowed=CARRIERS, input=LotChoiceInput)
def lot_choose(
    *, actor: Actor, now: datetime, offer: LotOffer, account: Account, quantity: int
) -> LotChoice:
    """When choosing closes, the oldest positions' choices are granted first."""
    ledger.hold()
    actor.must_act_for(account.participant_id)
    offer.refresh_from_db()
    notice = DeliveryNotice.objects.get(offer=offer)
    if notice.due_at is None:
        raise Refused(rules.STL_77, _("This lot is no longer on offer."), field="offer")
    cut_offs.check_limit(now, notice.due_at, rules.STL_77)
    if not offer.open:
        detail = _("This contract's lots are assigned, and cannot be chosen.")
        raise Refused(rules.STL_78, detail, field="offer")
    if quantity:
        _check_choice(notice, account, quantity, now)
    choice, _created = LotChoice.objects.update_or_create(
        offer=offer, account=account, defaults={"quantity": quantity}
    )
    return choice


def _check_choice(notice: DeliveryNotice, account: Account, quantity: int, now: datetime) -> None:
    future = notice.instrument
    eligibility.check_free_to_receive(account, future, "account")
    if quantity > notice.quantity:
        detail = _("This lot has %(quantity)d on offer.") % {"quantity": notice.quantity}
        raise Invalid(detail, field="quantity")
    others = LotChoice.objects.filter(
        account=account, offer__open=True, offer__notice__instrument=future
    ).exclude(offer__notice=notice)
    long = seniority.held(future, clock.business_date(now), seniority.LONG, account)
    left = max(long - others.aggregate(n=Sum("quantity", default=0))["n"], 0)
    if left < quantity:
        detail = _("%(account)s is long %(left)d of %(symbol)s that no other choice covers.")
        names = {"account": account, "left": left, "symbol": future}
        raise Refused(rules.STL_76, detail % names, field="quantity")
