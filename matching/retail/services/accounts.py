"""A broker's one RLP account in each instrument."""

from datetime import datetime
from typing import Any

from clearing.allocation.domain import capture
from clearing.registry.domain.directory import check_open
from clearing.registry.models import Account, AccountType, Instrument
from marketops.access.actors import Actor, supervisors_or
from marketops.access.models import Role
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference
from marketops.operations import operation
from marketops.problems import Refused
from marketops.records import feed
from marketops.warnings import warn
from matching.entry.hidden_checks import check_takes_rlp
from matching.entry.order_inputs import listed, own_accounts
from matching.models import LIVE, Order, OrderType
from matching.retail.models import RlpAccount
from matching.rules.retail import SPC_1

FIT_TYPES = (AccountType.NORMAL, AccountType.MARKET_MAKER)


class RlpAccountInput(Input):
    instrument = Reference(Instrument, among=listed)
    account = Reference(Account, among=own_accounts)


@operation(
    "rlp_account.register",
    _("Register an RLP account"),
    allowed=supervisors_or(Role.PNP),
    input=RlpAccountInput,
)
def rlp_account_register(
    *, actor: Actor, now: datetime, instrument: Instrument, account: Account
) -> RlpAccount:
    """It takes the place of the broker's earlier one, once that has no open RLP order."""
    broker = actor.party(account.participant)
    capture.check_broker(broker, "account")
    check_takes_rlp(instrument, "instrument")
    _check_fit(account)
    locks.hold(locks.Lock.ORDER_ENTRY, broker.pk)
    live = Order.objects.filter(
        participant=broker, instrument=instrument, status__in=LIVE, type=OrderType.RLP
    )
    if order := live.exclude(account=account).first():
        detail = _("RLP order %(id)d is open in the account %(account)s. Cancel it first.")
        raise Refused(SPC_1, detail % {"id": order.pk, "account": order.account}, field="account")
    row, _created = RlpAccount.objects.update_or_create(
        participant=broker,
        instrument=instrument,
        defaults={"account": account, "registered_at": now},
    )
    data = {"id": row.pk, "instrument": instrument.symbol, "account": account.code}
    feed.publish(now, "rlp_account.registered", broker.pk, data)
    return row


def check_order(terms: dict[str, Any], participant_id: int, actor: Actor, **signal: Any) -> None:
    """An order that names no account gets the registered one."""
    instrument = terms["instrument"]
    rows = RlpAccount.objects.filter(participant=participant_id, instrument=instrument)
    if registered := rows.select_related("account").first():
        if terms.setdefault("account", registered.account) != registered.account:
            detail = _("Your RLP account for %(symbol)s is %(account)s.")
            names = {"symbol": instrument, "account": registered.account}
            raise Refused(SPC_1, detail % names, field="account")
    elif actor.is_house or not rlp_account_register.permits(actor):
        detail = _("The broker has registered no RLP account for %(symbol)s.")
        raise Refused(SPC_1, detail % {"symbol": instrument}, field="account")
    elif "account" not in terms:
        detail = _("You have no RLP account for %(symbol)s yet. Register one, or name it here.")
        raise Refused(SPC_1, detail % {"symbol": instrument}, field="account")
    _check_fit(terms["account"])


def register_first(terms: dict[str, Any], actor: Actor, **signal: Any) -> None:
    """A broker's first RLP order in an instrument registers the account that it names."""
    instrument, account = terms["instrument"], terms["account"]
    if not RlpAccount.objects.filter(account=account, instrument=instrument).exists():
        names = {"instrument": instrument.symbol, "account": account.code}
        rlp_account_register.commit(actor, names)
        warn(SPC_1, _("%(account)s is now your RLP account for %(instrument)s.") % names)


def _check_fit(account: Account) -> None:
    check_open(account)
    if account.type not in FIT_TYPES:
        detail = _("An RLP account is a normal or a market maker's one, and %(account)s is not.")
        raise Refused(SPC_1, detail % {"account": account}, field="account")
