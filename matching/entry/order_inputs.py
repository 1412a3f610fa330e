"""What an order, an amendment and a batch of them look like."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from clearing.allocation.models import Side
from clearing.registry.domain import contracts
from clearing.registry.models import Account, Instrument
from clearing.registry.queries import accounts_of
from marketops.access.actors import Actor
from marketops.access.models import Connection
from marketops.db import compiled_queries
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import (
    Day,
    Entries,
    Input,
    Quantity,
    Reference,
    SignedPrice,
    Text,
    Whole,
    read_or_problem,
)
from marketops.problems import Invalid, Problem
from matching.models import CommandKind, Listing, OrderType, Professional, StpMode, TimeInForce

BATCH_COMMANDS_MAX = 1000


TAG_MAX = 254
IMPROVEMENT_TICKS_MAX = 1000
# For each type, the prices that it needs. It takes no other.
PRICES_OF = {
    OrderType.LIMIT: {"price"},
    OrderType.MARKET: set(),
    OrderType.MARKET_PROTECTED: set(),
    OrderType.STOP: {"price", "stop_price"},
    OrderType.STOP_PROTECTED: {"stop_price"},
    OrderType.RLP: set(),
}
TYPE_FOR = {
    TimeInForce.MOA: OrderType.MARKET,
    TimeInForce.MOC: OrderType.MARKET,
    TimeInForce.LOC: OrderType.LIMIT,
}
RESTING = (TimeInForce.DAY, TimeInForce.GTC, TimeInForce.GTD)


def own_accounts(actor: Actor) -> QuerySet[Account]:
    """Also for an order-entry connection, which may name them although it cannot list them."""
    return accounts_of(actor.participant) if actor.participant else Account.objects.all()


def own_professionals(actor: Actor) -> QuerySet[Professional]:
    everyone = Professional.objects.all()
    return everyone.filter(participant=actor.participant) if actor.participant else everyone


def tag_field() -> Whole:
    return Whole(required=False, min_value=1, max_value=TAG_MAX, label=_("tag"))


def improvement_field() -> Whole:
    return Whole(
        required=False,
        min_value=1,
        max_value=IMPROVEMENT_TICKS_MAX,
        label=_("ticks of improvement"),
        help_text=_("By how much an RLP order betters the best price. One tick, if left out."),
    )


def listed(actor: Actor) -> QuerySet[Instrument]:
    return (
        Instrument.objects.filter(listing__isnull=False)
        .select_related("listing")
        .defer("listing__engine_state")
    )


LISTED = compiled_queries.Select(
    """registry_instrument instrument JOIN matching_listing listing ON instrument.id = instrument_id
    LEFT JOIN registry_instrument underlying ON underlying.id = instrument.underlying_id
    WHERE instrument.symbol = %s ORDER BY instrument.live DESC LIMIT 1""",
    without=("engine_state",),
    instrument=Instrument,
    listing=Listing,
    underlying=Instrument,
)
ACCOUNT = compiled_queries.Select(
    "registry_account account WHERE code = %s AND participant_id = coalesce(%s, participant_id)",
    account=Account,
)


class OrderName(Input):
    used_once = ("client_order_id",)

    client_order_id = Text(
        max_length=64, label=_("client order id"), help_text=_("Yours to choose, and used once.")
    )


class Origin(OrderName):
    house_only = ("connection",)

    instrument = Reference(
        Instrument,
        among=listed,
        quickly=lambda actor, symbol: LISTED.first(symbol),
        unfit=_("%(name)s is not listed at any venue, so it takes no orders."),
        label=_("listed instrument"),
    )
    professional = Reference(Professional, among=own_professionals, required=False)
    connection = Reference(
        Connection,
        required=False,
        help_text=_("For a supervisor: the connection that asked for this order."),
    )


class OrderInput(Origin):
    seldom_used = (
        *("stop_price", "expires_on", "display_quantity", "min_quantity", "stp_id", "stp_mode"),
        *("tag", "professional", "reset_protection"),
        *("retail", "waive_priority", "improvement_ticks"),
    )
    example = {"price": "10.00", "account": "3-1001"}

    side = serializers.ChoiceField(Side.choices, label=_("side"))
    quantity = Quantity()
    type = serializers.ChoiceField(
        [(each.value, each.label) for each in PRICES_OF], default=OrderType.LIMIT, label=_("type")
    )
    price = SignedPrice(required=False)
    time_in_force = serializers.ChoiceField(
        TimeInForce.choices, default=TimeInForce.DAY, label=_("time in force")
    )
    account = Reference(
        Account,
        among=own_accounts,
        quickly=lambda actor, code: ACCOUNT.first(code, actor.participant_id),
        required=False,
        help_text=_("Left out, its trades wait in the capture account."),
    )
    stop_price = SignedPrice(required=False, label=_("trigger"))
    expires_on = Day(required=False, label=_("valid through"))
    display_quantity = Quantity(required=False, label=_("shown at a time"))
    min_quantity = Quantity(required=False, label=_("minimum quantity"))
    stp_id = Text(required=False, label=_("investor id"))
    stp_mode = serializers.ChoiceField(StpMode.choices, required=False, label=_("on a self-trade"))
    tag = tag_field()
    reset_protection = serializers.BooleanField(required=False, label=_("reset market protection"))
    retail = serializers.BooleanField(
        required=False,
        label=_("retail, opted in to RLP"),
        help_text=_("The order may trade with its broker's RLP orders."),
    )
    waive_priority = serializers.BooleanField(
        required=False,
        label=_("waives priority over RLP"),
        help_text=_("An institutional client lets its broker's RLP orders go first."),
    )
    improvement_ticks = improvement_field()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        kind, validity = attrs["type"], attrs["time_in_force"]
        errors = _validity_errors(attrs)
        for name in PRICES_OF[kind] ^ (attrs.keys() & {"price", "stop_price"}):
            errors[name] = (
                _("This type of order takes none.")
                if name in attrs
                else _("This type of order needs it.")
            )
        is_stop = "stop_price" in PRICES_OF[kind]
        if TYPE_FOR.get(validity, kind) != kind or (is_stop and validity not in RESTING):
            errors["time_in_force"] = _(
                "It does not go with this type: moa and moc go with market, loc with limit, and a "
                "stop must rest."
            )
        for name in attrs.keys() & {"display_quantity", "min_quantity"}:
            if is_stop or validity in TYPE_FOR:
                errors[name] = _("A stop, or an order for an auction, takes none.")
            elif attrs[name] > attrs["quantity"]:
                errors[name] = _("It cannot be above the quantity.")
        if kind == OrderType.RLP:
            attrs.setdefault("improvement_ticks", 1)
        elif "improvement_ticks" in attrs:
            errors["improvement_ticks"] = _("This type of order takes none.")
        if errors:
            raise serializers.ValidationError(errors)
        return attrs


class AmendmentInput(Input):
    seldom_used = (
        *("stop_price", "time_in_force", "expires_on", "display_quantity", "min_quantity"),
        "improvement_ticks",
    )
    sent_together = ("time_in_force", "expires_on")

    price = SignedPrice(required=False)
    quantity = Quantity(required=False, help_text=_("The new total, with what is already filled."))
    stop_price = SignedPrice(required=False, label=_("trigger"))
    time_in_force = serializers.ChoiceField(
        [(each.value, each.label) for each in TimeInForce if each not in TYPE_FOR],
        required=False,
        label=_("time in force"),
    )
    expires_on = Day(required=False, label=_("valid through"))
    display_quantity = Quantity(required=False, label=_("shown at a time"))
    min_quantity = Quantity(required=False, label=_("minimum quantity"))
    improvement_ticks = improvement_field()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not attrs.keys() - {"client_order_id"}:
            raise serializers.ValidationError(_("Give what is to change."))
        if errors := _validity_errors(attrs):
            raise serializers.ValidationError(errors)
        return {"expires_on": None, **attrs} if "time_in_force" in attrs else attrs


def check_prices(instrument: Instrument, terms: Mapping[str, Any], today: date) -> None:
    """The fields take any number, since a rate or a strategy's price may be zero or less."""
    for name in ("price", "stop_price", "reference_price"):
        if name in terms:
            contracts.check_price(instrument, terms[name], today, name)


def _validity_errors(attrs: Mapping[str, Any]) -> dict[str, Any]:
    if (attrs.get("time_in_force") == TimeInForce.GTD) == ("expires_on" in attrs):
        return {}
    return {"expires_on": _("It goes with the time in force gtd, which needs it.")}


class CancellationInput(Input):
    operational_error = Text(
        required=False,
        label=_("operational error"),
        help_text=_("Only for an order that forms an auction's price: what went wrong."),
    )


class NamedAmendmentInput(OrderName, AmendmentInput):
    pass


class NamedCancellationInput(OrderName, CancellationInput):
    pass


ACTIONS: dict[str, type[Input]] = {
    CommandKind.NEW: OrderInput,
    CommandKind.AMEND: NamedAmendmentInput,
    CommandKind.CANCEL: NamedCancellationInput,
}


class BatchInput(Input):
    commands = Entries(
        ACTIONS,
        label=_("commands"),
        max_length=BATCH_COMMANDS_MAX,
        help_text=_(
            "Each has an `action` (new, amend or cancel), a `client_order_id`, and that action's "
            "fields."
        ),
    )

    def validate_commands(self, commands: list[Any]) -> list[tuple[str, dict[str, Any]] | Problem]:
        """A bad command gets its own problem, and the others go on."""
        forms = {action: form(context=self.context) for action, form in ACTIONS.items()}
        return [_read(command, forms) for command in commands]


def _read(command: Any, forms: Mapping[str, Input]) -> tuple[str, dict[str, Any]] | Problem:
    fields = dict(command) if isinstance(command, dict) else {}
    action = fields.pop("action", None)
    if not isinstance(action, str) or action not in forms:
        return Invalid(
            _("A command is an object whose action is new, amend or cancel."), field="action"
        )
    read = read_or_problem(forms[action], fields)
    return read if isinstance(read, Problem) else (action, read)
