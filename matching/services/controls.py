"""Setting up a broker's connections, professionals, pre-trade limits and market protections."""

from datetime import datetime
from typing import Any

from django.db.models import Max
from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from clearing.registry.models import Account, Instrument
from marketops.access.actors import Actor, anyone, supervisors, supervisors_or
from marketops.access.models import Connection, Participant, Role
from marketops.db import locks
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Exact, Input, Quantity, Reference, Text, Whole
from marketops.operations import operation
from marketops.problems import Conflict, Invalid, Refused
from marketops.records import feed
from matching.domain import journal
from matching.entry.gate import settings_of
from matching.loop.protection import LIMITS
from matching.models import (
    ClientLimit,
    Disconnection,
    MarketProtection,
    Means,
    Order,
    OverLimit,
    Professional,
    ProfessionalKind,
    TradingConnection,
)
from matching.rules import connections as rules

BROKERS = supervisors_or(Role.PNP)
SUPERVISOR_PREFIX = "SUP"
DAY_MS = 86_400_000


class ProfessionalInput(Input):
    code = serializers.RegexField(
        r"^[0-9A-Za-z]{1,16}\Z",
        label=_("code"),
        error_messages={"invalid": _("Use up to 16 letters and digits.")},
    )
    participant = Reference(Participant)
    name = Text(label=_("name"))
    kind = serializers.ChoiceField(ProfessionalKind.choices, label=_("kind"))


@operation(
    "professional.accredit",
    _("Accredit a professional"),
    allowed=supervisors,
    input=ProfessionalInput,
)
def professional_accredit(
    *, actor: Actor, now: datetime, code: str, participant: Participant, **facts: Any
) -> Professional:
    """Accrediting a code again renews it."""
    if Professional.objects.filter(code=code.upper()).exclude(participant=participant).exists():
        raise Conflict(_("This code is another participant's."), field="code")
    professional, _created = Professional.objects.update_or_create(
        code=code.upper(), participant=participant, defaults={**facts, "accredited": True}
    )
    feed.publish(now, "professional.accredited", participant.pk, {"code": professional.code})
    return professional


@operation(
    "professional.withdraw",
    _("Withdraw the accreditation"),
    allowed=supervisors,
    target="professional",
    offered=lambda professional, actor: professional.accredited,
)
def professional_withdraw(
    *, actor: Actor, now: datetime, professional: Professional
) -> Professional:
    professional.accredited = False
    professional.save(update_fields=["accredited"])
    feed.publish(
        now, "professional.withdrawn", professional.participant_id, {"code": professional.code}
    )
    return professional


def _broker_of(connection: Connection) -> Participant:
    if not (connection.participant and connection.participant.has_role(Role.PNP)):
        raise Refused(rules.MKT_1, _("Only a PNP's connection can trade."), field="connection")
    locks.hold(locks.Lock.ORDER_ENTRY, connection.participant.pk)
    return connection.participant


class TradingConnectionInput(Input):
    connection = Reference(Connection)
    means = serializers.ChoiceField(Means.choices, required=False, label=_("execution means"))
    sender_location = serializers.RegexField(
        r"^[0-9A-Z]{1,16}\Z", required=False, label=_("sender location")
    )
    flow_of = Reference(
        Participant, required=False, label=_("carries the flow of"), help_text=_("A PN.")
    )
    account = Reference(Account, required=False, label=_("sponsored account"))
    co_located = serializers.BooleanField(required=False, label=_("in the investor's co-location"))
    messages_per_second = Whole(
        required=False, min_value=1, max_value=10**6, label=_("messages a second")
    )
    over_limit = serializers.ChoiceField(OverLimit.choices, required=False, label=_("above that"))
    cancel_on_disconnect = serializers.ChoiceField(
        Disconnection.choices, required=False, label=_("cancel on disconnect")
    )
    heartbeat_ms = Whole(
        required=False, min_value=100, max_value=DAY_MS, label=_("silence that disconnects, ms")
    )
    grace_ms = Whole(required=False, min_value=0, max_value=DAY_MS, label=_("grace, ms"))


@operation(
    "connection.set_up",
    _("Set up a connection for trading"),
    allowed=anyone,
    input=TradingConnectionInput,
)
def connection_set_up(
    *, actor: Actor, now: datetime, connection: Connection, **changes: Any
) -> TradingConnection:
    """What is left out stays as it is. A token for a client or a PN is confined to order entry."""
    broker, settings = _broker_of(connection), settings_of(connection)
    for name, value in changes.items():
        if (
            connection.order_entry_only
            and name in ("flow_of", "account")
            and value != getattr(settings, name)
        ):
            raise Refused(
                rules.MKT_1, _("A connection carries one flow for life. Make another."), field=name
            )
        setattr(settings, name, value)
    _check_flow(settings, broker)
    if settings.cancel_on_disconnect == Disconnection.NEVER:
        settings.cancel_at = None
    settings.save()
    if settings.account or settings.flow_of:
        connection.order_entry_only = True
        connection.save(update_fields=["order_entry_only"])
    feed.publish(now, "connection.set_up", broker.pk, {"id": connection.pk})
    return settings


def _check_flow(settings: TradingConnection, broker: Participant) -> None:
    account, location = settings.account, settings.sender_location or ""
    if settings.flow_of and not settings.flow_of.has_role(Role.PN):
        raise Refused(
            rules.MKT_1, _("Only a PN's flow goes through a PNP's connection."), field="flow_of"
        )
    is_clients = bool(account and account.investor_id and account.participant_id == broker.pk)
    if (settings.means == Means.SPONSORED) != is_clients or (account and not is_clients):
        detail = _(
            "A sponsored connection, and no other, names the account of one of the broker's "
            "clients."
        )
        raise Refused(rules.MKT_3, detail, field="account")
    if (settings.means == Means.SUPERVISOR_SESSION) != location.startswith(SUPERVISOR_PREFIX):
        detail = _("A supervisor session's sender location, and no other, begins with SUP.")
        raise Refused(rules.MKT_2, detail, field="sender_location")
    if location == journal.VENUE_LOCATION:
        raise Refused(
            rules.MKT_4, _("This sender location is the venue's own."), field="sender_location"
        )


def _amount(label: StrOrPromise) -> Exact:
    return Exact(max_digits=20, decimal_places=2, min_value=ZERO, required=False, label=label)


class ClientLimitInput(Input):
    account = Reference(
        Account, help_text=_("The capture account's limits bind orders that name no account.")
    )
    order_quantity = Quantity(min_value=0, required=False, label=_("quantity of one order"))
    order_value = _amount(_("value of one order"))
    daily_buy_value = _amount(_("value bought in a day"))
    daily_sell_value = _amount(_("value sold in a day"))


@operation("client.limit", _("Set a client's limits"), allowed=BROKERS, input=ClientLimitInput)
def client_limit(*, actor: Actor, now: datetime, account: Account, **limits: Any) -> ClientLimit:
    """Replaces the account's limits: one that is left out is lifted. Resting orders stay."""
    locks.hold(locks.Lock.ORDER_ENTRY, account.participant_id)
    lifted = dict.fromkeys(ClientLimitInput().fields.keys() - {"account"})
    limit, _created = ClientLimit.objects.update_or_create(
        account=account, defaults=lifted | limits
    )
    feed.publish(now, "limits.set", account.participant_id, {"account": account.code, **limits})
    return limit


class ProtectionInput(Input):
    connection = Reference(Connection)
    instrument = Reference(Instrument)
    options = serializers.BooleanField(
        default=False, label=_("cover its options, not its own book")
    )
    interval_ms = Whole(min_value=1, max_value=DAY_MS, label=_("interval, ms"))
    filled_orders = Quantity(required=False, label=_("orders filled whole"))
    fills = Quantity(required=False, label=_("fills"))
    quantity = Quantity(required=False)
    net_quantity = Quantity(required=False, label=_("bought less sold"))
    delta = Quantity(required=False, label=_("delta"))


@operation("protection.set", _("Set a market protection"), allowed=BROKERS, input=ProtectionInput)
def protection_set(
    *,
    actor: Actor,
    now: datetime,
    connection: Connection,
    instrument: Instrument,
    options: bool,
    **limits: Any,
) -> MarketProtection:
    """Replaces the limits, and restarts the counters. With no limit, it protects nothing."""
    broker = _broker_of(connection)
    if "delta" in limits and not options:
        raise Invalid(_("A limit on delta is for an asset's options."), field="delta")
    newest = Order.objects.aggregate(newest=Max("pk", default=0))["newest"]
    afresh: dict[str, Any] = {
        "spared_through": newest,
        "counted_since": None,
        "counters": {},
        "tripped_by": None,
    }
    protection, _created = MarketProtection.objects.update_or_create(
        connection=connection,
        instrument=instrument,
        options=options,
        defaults=dict.fromkeys(LIMITS) | limits | afresh,
    )
    feed.publish(now, "protection.set", broker.pk, {"id": protection.pk, **limits})
    return protection
