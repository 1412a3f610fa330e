"""What the house finds for a federal bond's fail, and a creditor's request to execute a buy-in."""

from datetime import datetime
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from clearing.custody.domain import deposited_cash
from clearing.custody.models import CashCause
from clearing.positions.domain.request_items import CARRIERS
from clearing.settlement.domain import bond_fails, buy_ins, netting
from clearing.settlement.models import (
    BuyIn,
    CoverSource,
    DeliveryFail,
    Direction,
    FailCover,
    FailStatus,
)
from clearing.settlement.rules import fails as rules
from clearing.settlement.services.buy_ins import check_free, free_quantity, is_creditors
from marketops import inputs
from marketops.access.actors import Actor, supervisors
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Input, Quantity, Reference
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day
from marketops.problems import Refused
from marketops.timekeeping import clock

REQUESTS_CLOSE = time_of_day(
    "buy_ins.selic_requests",
    _("A federal bond's buy-in can be asked to be executed until"),
    "17:00",
)


def is_sought(fail: DeliveryFail) -> bool:
    return fail.status == FailStatus.SOUGHT and fail.side == Direction.DEBIT


class FailCoverInput(Input):
    fail = Reference(DeliveryFail)  # type: ignore[assignment]
    source = serializers.ChoiceField(CoverSource.choices, label=_("obtained by"))  # type: ignore[assignment]
    quantity = Quantity(required=False, help_text=_("All that is missing, if left out."))
    price = inputs.Price(label=_("price that the house paid for a unit"))
    sale_value = Amount(
        required=False, label=_("value of the sale"), help_text=_("Only for a paired repo.")
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("sale_value" in attrs) != (attrs["source"] == CoverSource.PAIRED_REPO):
            raise serializers.ValidationError(
                {"sale_value": _("A paired repo has the value of its sale, and nothing else does.")}
            )
        return attrs


@operation(
    "fail_cover.record", _("Record what the house found"), allowed=supervisors, input=FailCoverInput
)
def fail_cover_record(
    *,
    actor: Actor,
    now: datetime,
    fail: DeliveryFail,
    source: str,
    price: Decimal,
    quantity: int | None = None,
    sale_value: Decimal | None = None,
) -> FailCover:
    """Creditors get these bonds at the day's exchange, and the debtor is charged that day."""
    fail = locks.row(DeliveryFail, fail.pk)
    netting.hold()
    if not is_sought(fail):
        detail = _(
            "The house covers a debtor's missing federal bonds, from the SELIC run until buy-ins "
            "are issued."
        )
        raise Refused(rules.STL_74, detail, field="fail")
    missing = fail.quantity - fail.covered_quantity
    if (quantity or missing) > missing:
        detail = _("Only %(left)d are left to deliver.") % {"left": missing}
        raise Refused(rules.STL_74, detail, field="quantity")
    later = CoverSource.values[CoverSource.values.index(source) + 1 :]
    if FailCover.objects.filter(fail=fail, source__in=later).exists():
        detail = _("Outright purchases come first, then repos, and then paired repos.")
        raise Refused(rules.STL_74, detail, field="source")
    cover = FailCover(
        fail=fail,
        at=now,
        source=source,
        quantity=quantity or missing,
        price=price,
        sale_value=sale_value,
    )
    bond_fails.treat(now, cover)
    return cover


class ExecutionRequestInput(Input):
    quantity = Quantity(required=False, help_text=_("All that is open, if left out."))


def _may_ask(buy_in: BuyIn, actor: Actor) -> bool:
    return (
        buy_in.asset.is_bond
        and buy_in.credit is not None
        and not buy_in.requested_quantity
        and is_creditors(buy_in, actor)
    )


@operation(
    "buy_in.request_execution",
    _("Ask the house to buy"),
    allowed=CARRIERS,
    input=ExecutionRequestInput,
    target="buy_in",
    offered=_may_ask,
)
def buy_in_request_execution(
    *, actor: Actor, now: datetime, buy_in: BuyIn, quantity: int | None = None
) -> BuyIn:
    """The bonds' value at the creditor's price is taken from its deposited cash."""
    if buy_in.asset.is_bond:
        cut_offs.check_limit(now, cut_offs.on(buy_in.buy_by, REQUESTS_CLOSE), rules.STL_64)
    if not (buy_in.credit and _may_ask(buy_in, actor)):
        detail = _(
            "The creditor's participant asks for this, on a federal bond's open buy-in that has "
            "no such request yet."
        )
        raise Refused(rules.STL_75, detail)
    buy_ins.check_deliverable(buy_in, clock.business_date(now), rules.STL_75)
    quantity = check_free(quantity, free_quantity(buy_in))
    account, amount = buy_in.credit.trading_account, buy_in.value_of(quantity)
    if (free := deposited_cash.free_in(account)) < amount:
        detail = _("This takes %(amount)s of deposited cash, and %(account)s has %(free)s free.")
        raise Refused(rules.STL_75, detail % {"amount": amount, "account": account, "free": free})
    deposited_cash.change(now, account, -amount, CashCause.BUY_IN, buy_in.pk)
    buy_in.requested_quantity = quantity
    buy_in.save(update_fields=["requested_quantity"])
    buy_ins.publish(now, "execution_requested", [buy_in.pk])
    return buy_in


@operation(
    "buy_in.refund",
    _("Not found: refund the deposit"),
    allowed=supervisors,
    target="buy_in",
    offered=lambda buy_in, actor: bool(buy_in.requested_quantity),
)
def buy_in_refund(*, actor: Actor, now: datetime, buy_in: BuyIn) -> BuyIn:
    """The house could not buy the bonds. The buy-in stays open."""
    if not buy_in.requested_quantity:
        raise Refused(rules.STL_75, _("No request to execute this buy-in awaits the house."))
    buy_ins.end_request(now, buy_in)
    return buy_in
