"""A connection's own rules: its execution means, its blocks and its throttle."""

from datetime import UTC, datetime, timedelta
from typing import Any

from clearing.allocation.queries import position
from clearing.corporate.rules.loans import LND_103
from clearing.registry.models import Instrument
from marketops.access.actors import Actor
from marketops.access.models import Connection
from marketops.db import compiled_queries, sql
from marketops.db.prepared import Prepared
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Refused, Throttled
from marketops.timekeeping import clock
from matching.models import (
    BlockedInvestorId,
    Disconnection,
    Means,
    OverLimit,
    ProfessionalKind,
    TradingConnection,
)
from matching.rules import connections as rules

QUEUE_SECONDS_MAX = 60
SETTINGS = compiled_queries.Select(
    "matching_tradingconnection settings WHERE connection_id = %s", settings=TradingConnection
)
COUNT_MESSAGES = Prepared("""
    UPDATE matching_tradingconnection SET second = %s, messages = %s, cancel_at = %s WHERE id = %s
""")
# The professionals who may answer for an order, for each means that needs one.
PROFESSIONALS_OF = {
    Means.DESK: [ProfessionalKind.OPERATOR],
    Means.ADVISER: [ProfessionalKind.ADVISER, ProfessionalKind.BANK_ADVISER],
    Means.AUTO_LIQUIDATION: list(ProfessionalKind),
    Means.AUTOMATIC_CROSS: list(ProfessionalKind),
}


def settings_of(connection: Connection) -> TradingConnection:
    """The caller holds the participant's order-entry lock."""
    settings: TradingConnection = SETTINGS.first(connection.pk) or TradingConnection.objects.create(
        connection=connection
    )
    settings.connection = connection
    return settings


def keep_alive(settings: TradingConnection, wall: datetime) -> None:
    is_watched = settings.cancel_on_disconnect in (Disconnection.INVOLUNTARY, Disconnection.BOTH)
    silence = timedelta(milliseconds=settings.heartbeat_ms + settings.grace_ms)
    settings.cancel_at = wall + silence if is_watched else None


class Gate:
    """Staff in the browser have no connection, and pass freely."""

    def __init__(self, actor: Actor, connection: Connection | None, venue_cap: int) -> None:
        self.settings = settings_of(connection) if connection else None
        self.means = self.settings.means if self.settings else Means.GENERAL
        # A supervisor who acts for a connection does not count against its throttle.
        self._sender = self.settings if connection == actor.connection else None
        if self._sender:
            self._wall = clock.wall_now()
            self._second = int(self._wall.timestamp())
            self._cap = min(self._sender.messages_per_second or venue_cap, venue_cap)

    def admit(self, *, may_wait: bool = True) -> datetime | None:
        """Counts one message. If it must wait, returns when it may go, by the wall clock."""
        sender = self._sender
        if sender is None:
            return None
        if sender.second < self._second:
            sender.second, sender.messages = self._second, 0
        if sender.messages >= self._cap or (sender.second > self._second and not may_wait):
            if (
                sender.over_limit == OverLimit.REJECT
                or not may_wait
                or sender.second >= self._second + QUEUE_SECONDS_MAX
            ):
                detail = _("This connection may send %(most)d messages a second.")
                raise Throttled(rules.TRD_82, detail % {"most": self._cap})
            sender.second, sender.messages = sender.second + 1, 0
        sender.messages += 1
        return datetime.fromtimestamp(sender.second, UTC) if sender.second > self._second else None

    def store(self) -> None:
        if sender := self._sender:
            keep_alive(sender, self._wall)
            sql.execute(
                COUNT_MESSAGES, [sender.second, sender.messages, sender.cancel_at, sender.pk]
            )

    def check_change(self, *, is_cross: bool = False) -> None:
        """The checks for any command but a cancellation."""
        if self.settings and self.settings.blocked:
            raise Refused(rules.TRD_74, _("This connection is blocked. A mass cancel unblocks it."))
        if self.means == Means.SUPERVISOR_SESSION:
            raise Refused(rules.MKT_2, _("A supervisor session only cancels."))
        if self.means == Means.AUTOMATIC_CROSS and not is_cross:
            raise Refused(rules.MKT_2, _("This connection takes only crosses."))
        if is_cross and self.means in (Means.SPONSORED, Means.AUTO_LIQUIDATION):
            rule = rules.MKT_3 if self.means == Means.SPONSORED else rules.MKT_2
            raise Refused(rule, _("This connection takes no crosses."))

    def check_new(self, terms: dict[str, Any]) -> None:
        """A sponsored client's order gets its account here."""
        professional, kinds = terms.get("professional"), PROFESSIONALS_OF.get(Means(self.means))
        if professional and not professional.accredited:
            detail = _("%(code)s is not accredited.")
            raise Refused(rules.MKT_2, detail % {"code": professional}, field="professional")
        if kinds and not (professional and professional.kind in kinds):
            detail = _("An order through this connection names its professional: %(kinds)s.")
            names = ", ".join(str(kind.label) for kind in kinds)
            raise Refused(rules.MKT_2, detail % {"kinds": names}, field="professional")
        account = terms.get("account")
        if self.means == Means.AUTOMATIC_CROSS and not (account and account.investor_id):
            raise Refused(rules.MKT_2, _("An automatic cross is between two clients' accounts."))
        if self.settings and (own := self.settings.account):
            if terms.setdefault("account", own) != own:
                detail = _("This connection trades only for %(account)s.")
                raise Refused(rules.MKT_3, detail % {"account": own}, field="account")
            blocked = BlockedInvestorId.objects.filter(investor=own.investor_id)
            if "stp_id" in terms and blocked.filter(stp_id=terms["stp_id"]).exists():
                raise Refused(rules.TRD_74, _("This investor id is blocked."), field="stp_id")


def check_reduces_position(
    account_id: int | None, instrument: Instrument, is_buy: bool, quantity: int
) -> None:
    """`quantity` includes the account's other open orders on that side."""
    held = position(account_id, instrument) if account_id else 0
    if quantity > (-held if is_buy else held):
        detail = _("Auto-liquidation may only reduce the account's position of %(held)d.")
        raise Refused(rules.MKT_2, detail % {"held": held}, field="quantity")


def check_rights_held(account_id: int | None, right: Instrument, quantity: int) -> None:
    """`quantity` includes the account's other open sales."""
    held = position(account_id, right) if account_id else 0
    if quantity > held:
        detail = _(
            "Rights are not sold short. Name an account that has them; this order's has %(held)d."
        )
        raise Refused(LND_103, detail % {"held": held}, field="quantity")
