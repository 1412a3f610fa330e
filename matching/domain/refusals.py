"""The engine's refusals, in words."""

from collections.abc import Mapping
from typing import Any

from marketops.i18n.messages import gettext_lazy as _
from marketops.money import decimal_text
from marketops.problems import Conflict, Problem, Refused
from marketops.rules import CATALOGUE
from matching.domain import units
from matching.engine.terms import NEVER
from matching.models import BookState

# No rule refused it: the command crashed the engine or its capture, and was set aside.
FAULT = "fault"

TRIPPED = "protection_tripped"
NEVER_REACHED_THE_BOOK = (FAULT, TRIPPED)
PRICES = {"price", "low", "high", "limit", "last", "trigger", "gap"}

SENTENCES = {
    TRIPPED: _(
        "Market protection tripped on %(counter)s. Send an order with reset_protection to go on."
    ),
    "buyers_only": _("This is a special auction, in which only buyers may compete."),
    "needs_a_limit": _("An order for the after-market's pre-opening needs a price."),
    "outside_tunnel": _("%(price)s is outside the tunnel, %(low)s to %(high)s."),
    "irrevocable": _("This order is irrevocable: it may only grow, or improve its price."),
    "reference_is_fixed": _("The auction's price is the reference until the close."),
    "not_halted": _("This book is not halted."),
    "market_in_auction": _("An auction takes no market order. Send it as market on auction (moa)."),
    "not_in_auction": _(
        "An auction takes no new stop, iceberg, minimum-quantity or fill-or-kill order."
    ),
    "needs_auction": _("A market-on-auction order is taken only during an auction."),
    "close_is_over": _("No closing call is to come today."),
    "fixed_terms": _(
        "Only the quantity, and the prices that it already has, can change on this order."
    ),
    "not_a_stop": _("This order is not waiting for a trigger."),
    "buy_stop": _(
        "A buy stop needs the last price (%(last)s) < its trigger (%(trigger)s) ≤ its limit "
        "(%(price)s)."
    ),
    "sell_stop": _(
        "A sell stop needs the last price (%(last)s) > its trigger (%(trigger)s) ≥ its limit "
        "(%(price)s)."
    ),
    "stop_gap": _(
        "The limit is %(gap)s from the trigger, and must be less than %(limit)s from it."
    ),
    "too_large": _("An order may be for %(most)d at most, not %(quantity)d."),
    "too_many_slices": _("An iceberg may be %(most)d times what it shows, at most."),
    "static_tunnel": _("%(price)s is outside today's limits, %(low)s to %(high)s."),
    "moving_tunnel_buy": _("A purchase must now be below %(limit)s, and %(price)s is not."),
    "moving_tunnel_sell": _("A sale must now be above %(limit)s, and %(price)s is not."),
    "after_market_tunnel": _(
        "The after-market trades strictly between %(low)s and %(high)s, not at %(price)s."
    ),
    "locked": _(
        "This order forms the theoretical price of %(price)s. It can now be cancelled only for an "
        "operational error."
    ),
    "may_only_improve": _(
        "This order forms the theoretical price of %(price)s, so it may only improve its price or "
        "grow."
    ),
    "whole_lot": _(
        "This is a sale of control: it takes only bids for the whole lot of %(quantity)d."
    ),
    "cross_in_auction": _("A cross is not taken during a call or an auction."),
    "crosses_barred": _("The venue takes no crosses in this instrument."),
    "better_order": _("An order at %(limit)s is better than the cross at %(price)s."),
    "cross_reason": _(
        "A cross at the best price, %(price)s, needs one of these reasons: %(reasons)s."
    ),
    "cross_not_better": _(
        "With one side of the book empty, a cross must be better than %(price)s."
    ),
    "cross_outside": _(
        "A cross must now be strictly between %(low)s and %(high)s, not at %(price)s."
    ),
    FAULT: _(
        "This command could not be processed, and changed nothing. The operator's log has the "
        "cause."
    ),
    "leg_halted": _("Trading in one of this strategy's legs is halted."),
    "entry_closed": _(
        "A strategy takes orders until %(minutes)d minutes before the regular session ends. Those "
        "in its book can still be reduced or cancelled."
    ),
    "no_opening_order": _("A strategy takes no market-on-auction order."),
    "below_exposed_lot": _(
        "An order that joins a box's auction is for at least the smallest lot shown, %(least)d."
    ),
    "legs_unpriceable": _(
        "The legs can add up to prices from %(low)s to %(high)s, and not to %(price)s."
    ),
    "rlp_terms": _("Only the quantity and the ticks of improvement can change on an RLP order."),
    "not_rlp": _("Only an RLP order has ticks of improvement."),
    "retail_for_the_day": _("A retail order that is opted in to RLP is valid for the day."),
    "below_minimum_lot": _("The minimum lot is %(least)d, and this leaves %(quantity)d to trade."),
    "needs_the_central_book": _(
        "A lot of %(quantity)d must go to auction. Enter it in the asset's central book."
    ),
    "no_midpoint_cross": _("Midpoint takes no crosses."),
    "no_midpoint_auction": _("Midpoint has no auctions of its own."),
    "better_block": _("The block book does not take a cross at this price now."),
    "not_open": _("This order is no longer open."),
    "state_forbids": _("The book does not take this now: its state is '%(state)s'."),
    "no_opposite_order": _(
        "A market order needs an opposite order, and that side of the book is empty."
    ),
    "below_filled": _(
        "The new total must be above the %(filled)d already filled. To end the order, cancel it."
    ),
}


def as_problem(refusal: Mapping[str, Any]) -> Problem:
    facts = dict(refusal.get("facts", {}))
    for name in facts.keys() & PRICES:
        facts[name] = decimal_text(units.to_price(facts[name])) if facts[name] < NEVER else "∞"
    if "reasons" in facts:
        facts["reasons"] = ", ".join(facts["reasons"])
    if "state" in facts:
        facts["state"] = BookState(facts["state"]).label
    detail = SENTENCES[refusal["reason"]] % facts
    rule = refusal.get("rule")
    return Refused(CATALOGUE[rule], detail) if rule else Conflict(detail)
