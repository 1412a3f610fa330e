from typing import Any

from clearing.allocation.pages.lists import trades
from clearing.commodities import api
from clearing.commodities.models import DeliveryStatus, LotStatus
from clearing.commodities.pages import wording
from marketops.access.actors import Actor
from marketops.approvals.pages import approvals
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.pages import Pages

deliveries = Pages(
    api.deliveries,
    ["id", "instrument", "quantity", "amount", "sell_account", "buy_account", "status", "due_at"],
    filters=["instrument", "status"],
    empty=_("A delivery begins when a lot gets its buyer."),
    outcome=wording.of_delivery,
    standing=wording.next_step,
    caution=wording.usual_fine,
    live=True,
)
notices = Pages(
    api.delivery_notices,
    ["id", "date", "instrument", "account", "lot", "quantity", "status", "due_at"],
    filters=["instrument", "status"],
    empty=_("A short seller gives notice with a graded lot, in the delivery period."),
    live=True,
)
offers = Pages(
    api.lot_offers,
    ["id", "instrument", "warehouse", "grade", "quantity", "open", "closes_at"],
    filters=["instrument", "open"],
    empty=_("Approved lots are shown to the participants that carry buyers."),
)
choices = Pages(
    api.lot_choices,
    ["id", "offer", "account", "quantity", "granted_quantity"],
    filters=["account"],
    outcome=wording.of_choice,
)
lots = Pages(
    api.commodity_lots,
    ["id", "contract", "account", "warehouse", "warehouse_receipt", "quantity", "status"],
    filters=["contract", "warehouse", "status"],
)
warehouses = Pages(
    api.warehouses,
    ["code", "name", "place", "contracts"],
    ordering=["code"],
    described_by=["name", "place"],
)
terms = Pages(
    api.delivery_terms,
    ["id", "contract", "opens_before", "closes_before", "buyers_choose", "has_receipt"],
    empty=_("A physical contract with no terms here goes by the defaults."),
)
ex_pit_trades = Pages(
    api.ex_pit_trades,
    ["id", "date", "instrument", "quantity", "price", "buy_account", "sell_account", "status"],
    filters=["instrument", "status", "date"],
    intro=_("Trades away from the book, which close a forward contract between two clients."),
    standing=wording.ex_pit_obstacle,
)


def _notice_for_delivery(actor: Actor, delivery: Any) -> dict[str, Any] | None:
    account = delivery.sell_account
    if delivery.status != DeliveryStatus.AWAITING_NOTICE:
        return None
    filled = {"instrument": delivery.instrument, "quantity": delivery.quantity, "account": account}
    return {**filled, "delivery": delivery.pk} if actor.acts_for(account.participant_id) else None


notices.offer_on(deliveries, _("Give notice of delivery"), _notice_for_delivery)
notices.offer_on(
    lots,
    _("Give notice of delivery"),
    lambda actor, lot: (
        {"lot": lot.pk, "account": lot.account} if lot.status == LotStatus.GRADED else None
    ),
)
choices.offer_on(
    offers, _("Choose it"), lambda actor, offer: {"offer": offer.pk} if offer.open else None
)
notices.show_on(approvals, lambda approval: {"approval": approval.pk})
ex_pit_trades.show_on(approvals, lambda approval: {"approval": approval.pk})
trades.link_to(ex_pit_trades)
