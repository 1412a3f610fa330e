"""Executing a buy-in, and setting the terms of its reversal."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import Sum
from rest_framework import serializers

from clearing.allocation.models import Allocation, Side, Trade
from clearing.lending.domain.splits import take_in_turn
from clearing.positions import hooks as positions_hooks
from clearing.positions.domain import vetoes
from clearing.positions.domain.request_items import CARRIERS
from clearing.settlement.domain import buy_ins
from clearing.settlement.models import (
    BuyIn,
    BuyInCancellation,
    BuyInOutcome,
    BuyInStatus,
    CancellationStatus,
)
from clearing.settlement.rules import fails as rules
from marketops import inputs
from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Amount, Input, Names, Quantity, Text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day
from marketops.problems import Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock

CLOSES = time_of_day("buy_ins.closes", _("Buy-ins are notified and cancelled until"), "18:00")


def creditor_of(buy_in: BuyIn) -> Participant | None:
    return buy_in.credit.trading_account.participant if buy_in.credit else None


def is_creditors(buy_in: BuyIn, actor: Actor) -> bool:
    return buy_in.status == BuyInStatus.OPEN and actor.acts_for(buy_in.creditor_id)


def free_quantity(buy_in: BuyIn) -> int:
    asked = BuyInCancellation.objects.filter(
        buy_in=buy_in, status__in=[CancellationStatus.REQUESTED, CancellationStatus.DELIVERED]
    )
    claimed: int = asked.aggregate(total=Sum("quantity", default=0))["total"]
    return buy_in.open_quantity - claimed - buy_in.requested_quantity


def check_free(quantity: int | None, free: int) -> int:
    """Returns the quantity, which by default is all that is free."""
    if not 0 < (quantity or free) <= free:
        raise Refused(
            rules.STL_69,
            _("%(free)d of this buy-in are open, and in no other request.") % {"free": free},
            field="quantity",
        )
    return quantity or free


class BuyInExecutionInput(Input):
    house_only = ("price",)

    trades = Names(
        Trade,
        required=False,
        max_length=200,
        label=_("trades"),
        help_text=_("Your purchases of the asset, used in this order."),
    )
    quantity = Quantity(required=False, help_text=_("As much as those trades allow, if left out."))
    expenses = Amount(required=False, label=_("expenses"))
    price = inputs.Price(required=False, label=_("or the price that the house paid for a unit"))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if bool(attrs.get("trades")) == ("price" in attrs):
            raise serializers.ValidationError(
                {"trades": _("Name the trades. Only the house's own purchase has a price instead.")}
            )
        return attrs


@operation(
    "buy_in.execute",
    _("Notify the purchase"),
    allowed=CARRIERS,
    input=BuyInExecutionInput,
    target="buy_in",
    offered=lambda buy_in, actor: (
        is_creditors(buy_in, actor) and (actor.is_house or not buy_in.asset.is_bond)
    ),
)
def buy_in_execute(
    *,
    actor: Actor,
    now: datetime,
    buy_in: BuyIn,
    trades: Sequence[Trade] = (),
    quantity: int | None = None,
    expenses: Decimal = ZERO,
    price: Decimal | None = None,
) -> BuyIn:
    """The differences and expenses settle on the next business day. The rest stays open."""
    if buy_in.asset.is_bond:
        if not (price and actor.is_house):
            detail = _("Only the house buys a federal bond, and it gives the price that it paid.")
            raise Refused(rules.STL_75, detail)
        return _buy_bonds(now, buy_in, quantity, price, expenses)
    if not actor.acts_for(buy_in.creditor_id) or (price and not actor.is_house):
        raise Refused(
            rules.STL_95,
            _("The creditor's participant notifies its trades, or the house its own purchase."),
        )
    cut_offs.check_limit(now, cut_offs.on(buy_in.notify_by, CLOSES), rules.STL_65)
    wanted = check_free(quantity, free_quantity(buy_in))
    bought_on = max((trade.trade_date for trade in trades), default=clock.business_date(now))
    vetoes.ask(positions_hooks.Request.BUY_IN_EXECUTION, buy_in.asset_id, bought_on)
    used = dict(take_in_turn(wanted, _unused(buy_in, trades)))
    bought = sum(used.values()) if trades else wanted
    if not bought or bought < (quantity or 0):
        raise Refused(
            rules.STL_95,
            _("These trades have %(bought)d that you bought, and that no other buy-in has used.")
            % {"bought": bought},
            field="trades",
        )
    average = (
        Fraction(price)
        if price
        else sum(
            Fraction(trade.price) * part / trade.instrument.quotation_factor
            for trade, part in used.items()
        )
        / Fraction(bought)
    )
    outcome = buy_ins.compensation(
        buy_in,
        BuyInStatus.EXECUTED,
        bought,
        average,
        expenses,
        calendars.exchange().shift(clock.business_date(now), 1),
    )
    outcome.purchases = {str(trade.pk): part for trade, part in used.items()}
    buy_ins.conclude(now, [outcome])
    return buy_in


def _buy_bonds(
    now: datetime, buy_in: BuyIn, quantity: int | None, price: Decimal, expenses: Decimal
) -> BuyIn:
    """By default, what the creditor asked for. The house may also buy unasked."""
    today, asked = clock.business_date(now), buy_in.requested_quantity
    buy_ins.check_deliverable(buy_in, today, rules.STL_75)
    bought = check_free(quantity or asked, free_quantity(buy_in) + asked)
    settles = calendars.exchange().shift(today, 1)
    buy_ins.buy_bonds(
        now,
        buy_ins.compensation(
            buy_in, BuyInStatus.EXECUTED, bought, Fraction(price), expenses, settles
        ),
    )
    return buy_in


def _unused(buy_in: BuyIn, trades: Sequence[Trade]) -> list[tuple[Trade, int]]:
    creditor, found = creditor_of(buy_in), []
    earlier = BuyInOutcome.objects.filter(
        buy_in__asset=buy_in.asset, buy_in__credit__trading_account__participant=creditor
    )
    for trade in dict.fromkeys(trades):
        is_purchase = (
            trade.instrument.product.is_captured and trade.instrument.asset_id == buy_in.asset_id
        )
        if not is_purchase or not buy_in.issued_on <= trade.trade_date <= buy_in.buy_by:
            detail = _("Trade %(id)d is not one in %(asset)s from %(first)s to %(last)s.")
            raise Refused(
                rules.STL_64,
                detail
                % {
                    "id": trade.pk,
                    "asset": buy_in.asset,
                    "first": buy_in.issued_on,
                    "last": buy_in.buy_by,
                },
                field="trades",
            )
        carried = Allocation.objects.filter(
            trade=trade, side=Side.BUY, live=True, participant=creditor
        ).aggregate(total=Sum("quantity", default=0))["total"]
        used = sum(
            each.purchases[str(trade.pk)]
            for each in earlier.filter(purchases__has_key=str(trade.pk))
        )
        found.append((trade, max(carried - used, 0)))
    return found


class ReversalTermsInput(Input):
    house_only = ("price",)

    expenses = Amount(required=False, label=_("costs to refund"))
    price = inputs.Price(required=False, label=_("a unit's price, instead of the close"))
    reason = Text(label=_("reason"))


@operation(
    "buy_in.reversal_terms",
    _("State terms for its reversal"),
    allowed=CARRIERS,
    input=ReversalTermsInput,
    target="buy_in",
    offered=is_creditors,
)
def buy_in_reversal_terms(
    *,
    actor: Actor,
    now: datetime,
    buy_in: BuyIn,
    reason: str,
    expenses: Decimal | None = None,
    price: Decimal | None = None,
) -> BuyIn:
    if not is_creditors(buy_in, actor) or (price and not actor.is_house):
        raise Refused(
            rules.STL_71,
            _(
                "On an open buy-in, the creditor's participant states its costs, and the house a "
                "price."
            ),
        )
    buy_in.reversal_expenses, buy_in.reversal_price = (
        expenses or buy_in.reversal_expenses,
        price or buy_in.reversal_price,
    )
    buy_in.save(update_fields=["reversal_expenses", "reversal_price"])
    readers = [buy_in.creditor_id, buy_in.debit.trading_account.participant_id]
    feed.publish_to(
        now,
        "buy_in.reversal_terms",
        readers,
        {"id": buy_in.pk, "expenses": buy_in.reversal_expenses, "price": buy_in.reversal_price},
    )
    return buy_in
