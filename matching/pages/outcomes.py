"""What came of an order or a command to a book, in words."""

from decimal import Decimal

from django.db.models import F, Max, Min, Sum

from clearing.allocation.models import StrategyTrade, Trade
from marketops.i18n.messages import gettext as _
from marketops.kit.outcomes import Done, Report, Tone
from marketops.money import PRICE_PLACES, decimal_text
from matching.models import Order, OrderStatus, OrderType, Place
from matching.pages import halted


def of_order(done: Done) -> Report:
    order: Order = done.row
    names = {"id": order.pk, "left": order.quantity - order.filled_quantity}
    filled = _filled(order)
    if order.status == OrderStatus.FILLED:
        return Report(Tone.DONE, filled)
    if order.status == OrderStatus.OPEN:
        return Report(Tone.DONE, f"{filled} {_resting(order)}".strip())
    if done.operation.verb == "cancel":
        cancelled = _("Order %(id)d is cancelled, with %(left)d unfilled.") % names
        return Report(Tone.DONE, f"{filled} {cancelled}".strip())
    names["status"] = order.get_status_display()  # type: ignore[assignment]
    if filled:
        rest = _("The other %(left)d did not trade: %(status)s.") % names
        return Report(Tone.NOTABLE, f"{filled} {rest}", order.rule)
    nothing = _("Order %(id)d traded nothing, and is not in the book: %(status)s.") % names
    return Report(Tone.FAILED, nothing, order.rule)


def _filled(order: Order) -> str:
    if not order.filled_quantity:
        return ""
    made = StrategyTrade if order.instrument.is_strategy else Trade
    fills = made.objects.filter(**{f"{order.side}_order": order.pk}).aggregate(
        low=Min("price"),
        high=Max("price"),
        value=Sum(F("price") * F("quantity")),
        size=Sum("quantity"),
    )
    names = {"id": order.pk, "quantity": order.filled_quantity}
    if not fills["size"]:
        return _("Order %(id)d filled %(quantity)d.") % names
    price = decimal_text(round(Decimal(fills["value"]) / fills["size"], PRICE_PLACES))
    if fills["low"] == fills["high"]:
        return _("Order %(id)d filled %(quantity)d at %(price)s.") % {**names, "price": price}
    sentence = _("Order %(id)d filled %(quantity)d at an average of %(price)s.")
    return sentence % {**names, "price": price}


def _resting(order: Order) -> str:
    names = {"id": order.pk, "quantity": order.open_quantity}
    if order.place == Place.BOOKED and order.price is not None:
        sentence = _("Order %(id)d rests in the book: %(quantity)d at %(price)s.")
        return sentence % {**names, "price": decimal_text(order.price)}
    if order.type == OrderType.RLP:
        return _("Order %(id)d waits, hidden, for retail orders: %(quantity)d.") % names
    if order.place == Place.HIDDEN and order.price is not None:
        sentence = _("Order %(id)d waits, hidden: %(quantity)d with a limit of %(price)s.")
        return sentence % {**names, "price": decimal_text(order.price)}
    sentence = _("Order %(id)d is open for %(quantity)d: %(place)s.")
    return sentence % {**names, "place": order.get_place_display()}


def of_cross(done: Done) -> Report | None:
    if done.row.buy_order.status == OrderStatus.OPEN:
        return Report(Tone.WAITING, _("The cross has not traded: both sides are in an auction."))
    return None


def of_mass_cancel(done: Done) -> Report:
    if count := done.row.cancelled:
        return Report(Tone.DONE, _("Orders cancelled: %(count)d.") % {"count": count})
    return Report(Tone.NOTABLE, _("No order was cancelled."))


def of_listing(done: Done) -> Report:
    listing = done.row
    if words := halted.in_words(listing):
        is_asked_for = done.operation.verb in ("halt", "material-fact", "change")
        return Report(Tone.DONE if is_asked_for else Tone.NOTABLE, words)
    sentence = _("The book of %(symbol)s now stands as: %(state)s.")
    return Report(Tone.DONE, sentence % {"symbol": listing, "state": listing.get_state_display()})
