"""Registering a lot that is in a warehouse, and grading it."""

from datetime import date, datetime
from typing import Any

from clearing.commodities import rules
from clearing.commodities.domain import eligibility
from clearing.commodities.models import CommodityLot, LotStatus, Warehouse
from clearing.commodities.queries import physical_contracts
from clearing.commodities.services.terms import NOT_PHYSICAL
from clearing.custody.domain import ledger
from clearing.registry.models import Account, Contract
from marketops.access.actors import Actor, supervisors, supervisors_or
from marketops.access.models import Role
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Quantity, Reference, Text
from marketops.operations import operation
from marketops.problems import Conflict, Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import clock

CARRIERS = supervisors_or(Role.PNP, Role.PL)


class CommodityLotInput(Input):
    example = {"contract": "ICF", "warehouse_receipt": "CDA-1042"}

    account = Reference(Account, label=_("owner"))
    contract = Reference(Contract, among=physical_contracts, unfit=NOT_PHYSICAL)
    warehouse = Reference(Warehouse)
    warehouse_receipt = Text(max_length=60, label=_("warehouse receipt"))
    quantity = Quantity(help_text=_("In contracts."))


@operation("commodity_lot.register", _("Register a lot"), allowed=CARRIERS, input=CommodityLotInput)
def lot_register(
    *, actor: Actor, now: datetime, warehouse_receipt: str, **terms: Any
) -> CommodityLot:
    """It can be tendered once the house has graded it."""
    ledger.hold()
    lot = CommodityLot(warehouse_receipt=warehouse_receipt.upper(), **terms)
    actor.must_act_for(lot.account.participant_id)
    eligibility.check_final(lot.account, "account")
    eligibility.check_accredited(lot.warehouse, lot.contract, "warehouse")
    own = CommodityLot.objects.filter(account__participant=lot.account.participant_id)
    if twin := own.filter(**_receipt_of(lot)).exclude(status=LotStatus.REJECTED).first():
        raise Conflict(_same_receipt(twin), field="warehouse_receipt")
    return _stored(lot, now)


class GradingInput(Input):
    example = {"grade": "Type 4/5, certificate 2210", "valid_until": "2026-12-30"}

    grade = Text(label=_("grade"), help_text=_("With the certificate. Buyers read it."))
    valid_until = Day(label=_("grading valid until"))


@operation(
    "commodity_lot.grade",
    _("Grade as fit for delivery"),
    allowed=supervisors,
    input=GradingInput,
    target="lot",
)
def lot_grade(
    *, actor: Actor, now: datetime, lot: CommodityLot, grade: str, valid_until: date
) -> CommodityLot:
    """A graded lot may be graded again, to renew its certificate."""
    if valid_until < clock.business_date(now):
        raise Invalid(_("This day has passed."), field="valid_until")
    graded = CommodityLot.objects.filter(status=LotStatus.GRADED, **_receipt_of(lot))
    if twin := graded.exclude(pk=lot.pk).first():
        raise Refused(rules.STL_76, _same_receipt(twin))
    lot.status, lot.grade, lot.valid_until = LotStatus.GRADED, grade, valid_until
    return _stored(lot, now)


class LotRejectionInput(Input):
    reason = Text(label=_("reason"))


@operation(
    "commodity_lot.reject",
    _("Reject"),
    allowed=supervisors,
    input=LotRejectionInput,
    target="lot",
    offered=lambda lot, actor: lot.status != LotStatus.REJECTED,
    shows_reason=True,
)
def lot_reject(*, actor: Actor, now: datetime, lot: CommodityLot, reason: str) -> CommodityLot:
    """It takes no new notice. Approved notices and deliveries stand, until declared failed."""
    if lot.status == LotStatus.REJECTED:
        raise Conflict(_("This lot is already rejected."))
    lot.status = LotStatus.REJECTED
    return _stored(lot, now)


def _receipt_of(lot: CommodityLot) -> dict[str, Any]:
    return {"warehouse": lot.warehouse, "warehouse_receipt": lot.warehouse_receipt}


def _same_receipt(twin: CommodityLot) -> str:
    return str(_("Lot %(id)d has the same warehouse receipt.") % {"id": twin.pk})


def _stored(lot: CommodityLot, now: datetime) -> CommodityLot:
    lot.save()
    feed.publish(now, f"commodity_lot.{lot.status}", lot.account.participant_id, {"id": lot.pk})
    return lot
