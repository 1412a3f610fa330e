from typing import Any

from clearing.allocation.pages.lists import trades
from clearing.derivatives import api
from clearing.positions.models import Position, PositionKind
from clearing.positions.pages import AWAITED, coverage_requests, of_position, positions
from marketops.access.actors import Actor
from marketops.approvals.pages import approvals
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.pages import Pages
from marketops.kit.site import Section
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
    ["id", "date", "instrument", "price", "source"],
    filters=["instrument", "date"],
    empty=_("Day end fixes a price for each future that has positions."),
)
daily_settlements.link_to(settlement_prices)

forwards = Pages(
    api.forwards,
    ["id", "date", "asset", "quantity", "forward_price", "maturity", "buyer", "seller", "status"],
    section=Section.POSITIONS,
    position=60,
    empty=_("No forward has been declared."),
    filters=["asset", "status", "maturity"],
    record_template=AWAITED,
    apart=["awaiting"],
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
forwards.link_to(forward_settlements, cover_fines)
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
