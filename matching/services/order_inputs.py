"""What an order, an amendment and a batch of them look like."""

from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from clearing.allocation.models import Side
from clearing.registry.models import Account, Instrument
from marketops.access.actors import Actor
from marketops.inputs import Input, Price, Quantity, Reference, Text
from marketops.problems import Invalid, Problem
from matching.models import CommandKind, OrderType, TimeInForce

BATCH_COMMANDS_MAX = 1000


def _listed(actor: Actor) -> QuerySet[Instrument]:
    return (
        Instrument.objects.filter(listing__isnull=False)
        .select_related("listing")
        .defer("listing__engine_state")
    )


class OrderName(Input):
    client_order_id = Text(
        max_length=64, label=_("client order id"), help_text=_("Yours to choose, and used once.")
    )


class OrderInput(OrderName):
    instrument = Reference(Instrument, among=_listed, label=_("listed instrument"))
    side = serializers.ChoiceField(Side.choices, label=_("side"))
    quantity = Quantity()
    type = serializers.ChoiceField(OrderType.choices, default=OrderType.LIMIT, label=_("type"))
    price = Price(required=False)
    time_in_force = serializers.ChoiceField(
        TimeInForce.choices, default=TimeInForce.DAY, label=_("time in force")
    )
    account = Reference(
        Account, required=False, help_text=_("Left out, its trades wait in the capture account.")
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs["type"] == OrderType.LIMIT and "price" not in attrs:
            raise serializers.ValidationError({"price": _("A limit order needs a price.")})
        if attrs["type"] == OrderType.MARKET and "price" in attrs:
            raise serializers.ValidationError({"price": _("A market order takes no price.")})
        return attrs


class AmendmentInput(Input):
    price = Price(required=False)
    quantity = Quantity(required=False, help_text=_("The new total, with what is already filled."))

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if not attrs.keys() - {"client_order_id"}:
            raise serializers.ValidationError(_("Give what is to change."))
        return attrs


class NamedAmendmentInput(OrderName, AmendmentInput):
    pass


ACTIONS: dict[str, type[Input]] = {
    CommandKind.NEW: OrderInput,
    CommandKind.AMEND: NamedAmendmentInput,
    CommandKind.CANCEL: OrderName,
}


class BatchInput(Input):
    commands = serializers.ListField(
        allow_empty=False,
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
    try:
        return action, forms[action].run_validation(fields)
    except serializers.ValidationError as error:
        return Invalid.from_fields(error.detail)
