from typing import Any

from clearing.allocation.models import Allocation, Schedule, Side
from clearing.allocation.pages.lists import allocations, trades
from clearing.derivatives import api
from clearing.derivatives.models.financing import FinancingAuction, FinancingAuctionStatus
from clearing.positions.models import Position, PositionKind
from clearing.positions.pages import AWAITED, coverage_requests, of_position, positions
from clearing.registry.models import AccountType
from marketops.access.actors import Actor, supervisors
from marketops.approvals.pages import approvals
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.pages import Pages
from marketops.kit.site import Section
from marketops.money import decimal_text
from marketops.timekeeping import clock

WHERE = ["account", "instrument"]

exercises = Pages(
    api.exercises,
    ["id", "date", *WHERE, "quantity", "automatic", "reference_price", "settlement_date"],
    section=Section.POSITIONS,
    position=40,
    empty=_("No exercise yet. Open a bought option under Positions to exercise it."),
    filters=[*WHERE, "date", "automatic"],
)
assignments = Pages(
    api.assignments,
    ["id", "date", *WHERE, "quantity", "covered", "trade"],
    filters=[*WHERE, "date"],
    empty=_("A writer appears here when an option of its series is exercised."),
)
exercise_blocks = Pages(
    api.exercise_blocks, ["id", *WHERE, "quantity", "valid_from"], filters=WHERE
)
expiry_instructions = Pages(
    api.expiry_instructions,
    ["id", *WHERE, "action", "quantity", "status"],
    filters=[*WHERE, "status"],
)
exercises.link_to(assignments, exercise_blocks, expiry_instructions)

daily_settlements = Pages(
    api.daily_settlements,
    ["id", "date", *WHERE, "price", "amount", "settlement_date"],
    section=Section.POSITIONS,
    position=50,
    title=_("Futures"),
    intro=_("Each position's daily result, at the settlement price."),
    empty=_("No future has been settled yet."),
    filters=[*WHERE, "date"],
)
settlement_prices = Pages(
    api.settlement_prices,
    ["id", "date", "instrument", "rate", "price", "previous", "source"],
    filters=["instrument", "date"],
    empty=_("Day end fixes a price for each future that has positions."),
)
swap_confirmations = Pages(
    api.swap_confirmations,
    ["id", "instrument", "account", "side", "quantity", "rate", "accrual_start", "status"],
    title=_("Central bank's swaps"),
    intro=_(
        "Confirm an accepted proposal on the auction's day, with the data that its bidder has."
    ),
    empty=_("No swap has been confirmed."),
    filters=["instrument", "account", "status"],
)
swap_proposals = Pages(
    api.swap_proposals,
    ["id", "date", "notice_number", "proposal_number", "instrument", "quantity", "rate", "status"],
    empty=_("No accepted proposal has been entered."),
    filters=["date", "notice_number", "status"],
    allowed=supervisors,
)
base_legs = Pages(
    api.base_legs,
    ["id", "date", "structured", *WHERE, "side", "quantity", "rate", "unit_price", "final"],
    filters=[*WHERE, "date", "trade"],
    empty=_("A trade in FRC or DIT appears here, split into its base contracts."),
)
base_legs.show_on(trades, lambda trade: {"trade": trade.pk})
daily_settlements.link_to(settlement_prices, base_legs, swap_confirmations, swap_proposals)
swap_confirmations.show_on(swap_proposals, lambda proposal: {"proposal": proposal.pk})

forwards = Pages(
    api.forwards,
    ["id", "date", "asset", "quantity", "forward_price", "maturity", "buyer", "seller", "status"],
    section=Section.POSITIONS,
    position=60,
    empty=_("No forward has been declared."),
    filters=["asset", "status", "maturity", "with_cash"],
    record_template=AWAITED,
    apart=["awaiting"],
)
forward_rates = Pages(
    api.forward_rates,
    [
        *("id", "date", "instrument", "term_days", "lowest_rate", "highest_rate"),
        *("weighted_rate", "mean_rate", "trades"),
    ],
    intro=_("Rates for the whole term, not by the year. The weights are the trades' amounts."),
    empty=_("No forward has been booked."),
    filters=["instrument", "date"],
)
financing_offers = Pages(
    api.financing_offers,
    ["id", "asset", "maturity", "period_rate", "quantity", "participant", "status"],
    intro=_("A financier buys for cash and sells forward. The lowest rate is the best."),
    empty=_("No financing rate has been offered."),
    filters=["asset", "status", "maturity"],
)
financing_auctions = Pages(
    api.financing_auctions,
    ["id", "instrument", "quantity", "price", "maturity", "period_rate", "ends_at", "status"],
    intro=_("To bid, offer a lower rate for the same asset and maturity."),
    empty=_("A financing is auctioned if it is very large, or if a better rate is on offer."),
    filters=["asset", "status"],
)
forward_settlements = Pages(
    api.forward_settlements,
    ["id", *WHERE, "timing", "quantity", "amount", "settlement_date", "status"],
    filters=[*WHERE, "status"],
    record_template=AWAITED,
    apart=["awaiting"],
)
linked_purchases = Pages(
    api.linked_purchases,
    ["id", "date", *WHERE, "quantity", "covered_quantity", "settlement_date", "status"],
    filters=[*WHERE, "status"],
    empty=_("A purchase appears here when it is allocated to a carteira that covers a contract."),
)
cover_fines = Pages(
    api.cover_fines,
    ["id", "date", *WHERE, "quantity", "amount", "settlement_date"],
    filters=[*WHERE, "date"],
    empty=_("Day end fines a forward that is still uncovered after its limit."),
)
forwards.link_to(
    forward_settlements, cover_fines, financing_offers, financing_auctions, forward_rates
)
forwards.show_on(financing_auctions, lambda auction: {"auction": auction.pk}, _("Forwards booked"))
financing_auctions.show_on(forwards, lambda forward: {"declaration": forward.pk})
financing_offers.show_on(
    financing_auctions,
    lambda auction: {"asset": auction.asset, "maturity": auction.maturity, "status": "open"},
    _("Open offers"),
)
forwards.show_on(trades, lambda trade: {"trade": trade.pk})
coverage_requests.link_to(linked_purchases)
positions.show_on(
    forwards, lambda forward: {"kind": PositionKind.FORWARD, "contract_number": forward.pk}
)

for behind in (
    exercises,
    assignments,
    expiry_instructions,
    daily_settlements,
    forward_settlements,
    linked_purchases,
    cover_fines,
):
    behind.show_on(positions, of_position)
for waits in (forwards, forward_settlements):
    waits.show_on(approvals, lambda approval: {"approval": approval.pk})


def _bought(actor: Actor, position: Position, kind: PositionKind) -> bool:
    return (
        position.kind == kind
        and position.quantity > 0
        and actor.acts_for(position.account.participant_id)
    )


def _held_option(actor: Actor, position: Position) -> dict[str, Any] | None:
    names = {
        "account": position.account.code,
        "instrument": position.instrument.symbol,
        "quantity": position.quantity,
    }
    return names if _bought(actor, position, PositionKind.OPTION) else None


exercises.offer_on(positions, _("Exercise"), _held_option)
exercise_blocks.offer_on(positions, _("Block exercise"), _held_option)
expiry_instructions.offer_on(
    positions,
    _("Instruct for expiry"),
    lambda actor, position: (
        _held_option(actor, position)
        if position.instrument.expiry == clock.business_date(clock.now())
        else None
    ),
)
forward_settlements.offer_on(
    positions,
    _("Settle early, or direct"),
    lambda actor, position: (
        of_position(position) if _bought(actor, position, PositionKind.FORWARD) else None
    ),
)


def _bid(actor: Actor, auction: FinancingAuction) -> dict[str, Any] | None:
    terms = {
        "asset": auction.asset.symbol,
        "quantity": auction.quantity,
        "term_days": (auction.maturity - clock.business_date(clock.now())).days,
    }
    return terms if auction.status == FinancingAuctionStatus.RUNNING else None


def _reversal(actor: Actor, part: Allocation) -> dict[str, Any] | None:
    is_purchase = part.live and (part.side, part.schedule) == (Side.BUY, Schedule.CASH)
    if not (is_purchase and part.trade_id and part.account.type == AccountType.NORMAL):
        return None
    terms = {
        "side": Side.BUY,
        "reverses": part.trade_id,
        "with_cash": "true",
        "account": part.account.code,
        "asset": part.instrument.symbol,
        "quantity": part.quantity,
        "price": decimal_text(part.price),
    }
    is_today = part.trade_date == clock.business_date(clock.now())
    return terms if is_today and actor.acts_for(part.participant_id) else None


financing_offers.offer_on(financing_auctions, _("Bid a lower rate"), _bid)
forwards.offer_on(allocations, _("Turn into a forward"), _reversal)
