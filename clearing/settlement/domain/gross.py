"""Gross trades and bilateral nets, from the notice to the payer's bank until they end.

Callers have taken `ledger.hold`, except to begin a trade in an asset, which moves nothing.
"""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db.models import Q

from clearing.custody.domain import ledger
from clearing.custody.models import MovementKind
from clearing.custody.models.carteiras import Carteira
from clearing.registry.domain.directory import Directory, check_may_grow, check_open
from clearing.registry.models import TRANSITORY_TYPES, Account, AccountType
from clearing.settlement.domain import banks
from clearing.settlement.models import BilateralNet, GrossStatus, GrossTrade
from clearing.settlement.rules import gross as rules
from marketops.access.actors import SYSTEM
from marketops.access.models import Role
from marketops.db import compiled_queries
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day
from marketops.problems import Refused
from marketops.records import audit, feed
from marketops.timekeeping import clock
from marketops.timekeeping.sweep import JUST_AFTER

OPENS = time_of_day("gross.opens", _("Gross and bilateral orders are taken from"), "08:00")
ALLOCATION = time_of_day("gross.allocation", _("Gross trades are allocated by"), "17:00")
NOTICES = time_of_day("gross.notices", _("Gross payments are notified until"), "17:30")
CLOSES = time_of_day("gross.closes", _("Gross payments are made until"), "18:00")
NETTING = time_of_day("gross.bilateral_netting", _("Bilateral amounts are netted"), "11:10")
CONFIRMATION = time_of_day(
    "gross.bilateral_confirmation", _("Banks answer bilateral nets by"), "12:00"
)
BILATERAL_CLOSES = time_of_day("gross.bilateral_closes", _("Bilateral nets are paid by"), "12:15")
ALLOCATION_WINDOW = timedelta(minutes=60)

# The central bank's names for the messages.
NOTICE, CONFIRMED, PAID_OUT, RETURNED, CANCELLED = (
    "LTR0001",
    "LTR0002",
    "LTR0005",
    "LTR0006",
    "LTR0012",
)
SAME_BANK_NOTICE, SAME_BANK_DONE = "LTR0007", "LTR0008"

PAYABLE = (GrossStatus.AWAITING_PAYMENT, GrossStatus.CONFIRMED)
SIDES = ("payer_account", "payee_account")
TAKING_TYPES = (AccountType.NORMAL, AccountType.MASTER, AccountType.CAPTURE)
Item = GrossTrade | BilateralNet


def check_hours(now: datetime, *, bilateral: bool = False) -> None:
    rule = rules.STL_88 if bilateral else rules.STL_85
    today = clock.business_date(cut_offs.check(now, NETTING if bilateral else NOTICES, rule))
    if now < (opens_at := cut_offs.on(today, OPENS)):
        raise Refused(
            rule, _("Orders are taken from %(time)s.") % {"time": clock.as_text(opens_at)}
        )


def check_account(account: Account, field: str, *, is_buyer: bool, is_trade: bool = True) -> None:
    check_open(account, field)
    types = TAKING_TYPES if is_trade else [AccountType.NORMAL]
    if account.type not in types or not account.participant.has_role(Role.PNP, Role.PL):
        detail = _(
            "%(account)s cannot take this: a trade needs a PNP's or PL's normal, master "
            "or capture account, and a registered amount a normal one."
        )
        raise Refused(rules.ALC_3, detail % {"account": account}, field=field)
    if is_buyer:
        check_may_grow(account, field)


def begin(trade: GrossTrade, now: datetime, *, bilateral: bool = False) -> None:
    """Stores a trade that has its accounts and terms, and takes its first step."""
    trade.date = clock.business_date(now)
    trade.payer, trade.payee = trade.payer_account.participant, trade.payee_account.participant
    trade.allocate_by = max(now, min(now + ALLOCATION_WINDOW, cut_offs.on(trade.date, ALLOCATION)))
    if trade.asset or bilateral:
        status = GrossStatus.AWAITING_DELIVERY if trade.asset else GrossStatus.TO_BE_NETTED
        set_status(trade, status, now)
    else:
        notify(trade, now)


def closes_at(item: Item) -> datetime:
    return cut_offs.on(item.date, CLOSES if isinstance(item, GrossTrade) else BILATERAL_CLOSES)


def unidentified(trade: GrossTrade) -> list[str]:
    return [side for side in SIDES if getattr(trade, side).type in TRANSITORY_TYPES]


def deposit_account_of(account: Account) -> Account:
    return Directory().custodian_of(account) or account


def _next_due(item: Item) -> datetime | None:
    if item.status in (GrossStatus.SETTLED, GrossStatus.UNSETTLED, GrossStatus.NETTED):
        return None
    if item.status == GrossStatus.TO_BE_NETTED:
        return cut_offs.on(item.date, NETTING) + JUST_AFTER
    dues = [closes_at(item) + JUST_AFTER, item.expected_at if item.status in PAYABLE else None]
    if isinstance(item, GrossTrade) and unidentified(item):
        dues.append(item.allocate_by + JUST_AFTER)
    return min(filter(None, dues))


def set_status(item: Item, status: str, now: datetime, message: str = "") -> None:
    item.status, item.message = status, message or item.message
    item.due_at = _next_due(item)
    item.save()
    kind = "gross_trade" if isinstance(item, GrossTrade) else "bilateral_net"
    feed.publish_to(
        now,
        f"{kind}.{status}",
        [item.payer_id, item.payee_id],
        {"id": item.pk, "amount": item.amount, "message": message},
    )


def notify(item: Item, now: datetime) -> None:
    bank = banks.bank_of(item.payer)
    item.expected_at = banks.expected_at(item.payer, _on_time(item, now))
    set_status(
        item,
        GrossStatus.AWAITING_PAYMENT,
        now,
        SAME_BANK_NOTICE if bank and bank == banks.bank_of(item.payee) else NOTICE,
    )
    if item.expected_at and item.expected_at <= now:
        settle(item, now)


def _on_time(item: Item, now: datetime) -> datetime:
    return now if isinstance(item, GrossTrade) else max(now, cut_offs.on(item.date, CONFIRMATION))


def expect_again(now: datetime) -> None:
    for model in (GrossTrade, BilateralNet):
        for item in model.objects.filter(due_at__isnull=False, status__in=PAYABLE):
            item.expected_at = banks.expected_at(item.payer, _on_time(item, now))
            reschedule(item)


def reschedule(item: Item) -> None:
    item.due_at = _next_due(item)
    item.save()


def settle(item: Item, now: datetime) -> None:
    """Asset and cash move in one step."""
    trades = [item] if isinstance(item, GrossTrade) else list(item.components.order_by("pk"))
    legs = []
    for trade in trades:
        legs += [
            ledger.Leg(trade.payer_account_id, amount=-trade.amount),
            ledger.Leg(trade.payee_account_id, amount=trade.amount),
        ]
        if trade.asset_id and trade.quantity:
            legs.append(
                ledger.Leg(
                    deposit_account_of(trade.payer_account).pk,
                    trade.asset_id,
                    Carteira.FREE,
                    trade.quantity,
                )
            )
    ledger.exchange_with_house(MovementKind.GROSS, now, legs)
    message = SAME_BANK_DONE if item.message == SAME_BANK_NOTICE else PAID_OUT
    for each in dict.fromkeys([item, *trades]):
        set_status(each, GrossStatus.SETTLED, now, message)


def _give_up(item: Item, now: datetime) -> None:
    set_status(item, GrossStatus.UNSETTLED, now, CANCELLED)
    if isinstance(item, BilateralNet):
        for trade in item.components.order_by("pk"):
            notify(trade, now)
    elif item.deposit_account_id and item.quantity:
        ledger.exchange_with_house(
            MovementKind.GROSS,
            now,
            [ledger.Leg(item.deposit_account_id, item.asset_id, Carteira.FREE, item.quantity)],
        )


def _net(trades: Iterable[GrossTrade], now: datetime) -> None:
    pairs: dict[tuple[date, frozenset[int]], list[GrossTrade]] = defaultdict(list)
    for trade in trades:
        pairs[trade.date, frozenset((trade.payer_id, trade.payee_id))].append(trade)
    for group in pairs.values():
        first = group[0]
        owed = sum(
            (trade.amount if trade.payer == first.payer else -trade.amount for trade in group), ZERO
        )
        payer, payee = (first.payer, first.payee)[:: 1 if owed >= 0 else -1]
        net = BilateralNet.objects.create(
            date=first.date, payer=payer, payee=payee, amount=abs(owed), status=GrossStatus.NETTED
        )
        for trade in group:
            trade.net = net
            set_status(trade, GrossStatus.NETTED, now)
        (notify if owed and payer != payee else settle)(net, now)


next_due = compiled_queries.value("""
    SELECT least((SELECT min(due_at) FROM settlement_grosstrade),
                 (SELECT min(due_at) FROM settlement_bilateralnet))
""")


def advance(now: datetime) -> None:
    ledger.hold()
    due = Q(due_at__lte=now)
    _net(GrossTrade.objects.filter(due, status=GrossStatus.TO_BE_NETTED).order_by("pk"), now)
    items: list[Item] = [
        *BilateralNet.objects.filter(due).order_by("pk"),
        *GrossTrade.objects.filter(due).order_by("pk"),
    ]
    for item in items:
        before = audit.snapshot(item)
        if now > closes_at(item):
            _give_up(item, now)
        elif item.status in PAYABLE and item.expected_at and item.expected_at <= now:
            settle(item, now)
        else:
            if isinstance(item, GrossTrade) and now > item.allocate_by:
                for side in unidentified(item):
                    setattr(
                        item, side, Directory().error_account(getattr(item, side).participant_id)
                    )
            set_status(item, item.status, now)
        audit.record(actor=SYSTEM, now=now, action="gross.advance", subject=item, before=before)


def to_return(paid: Decimal, due: Decimal) -> Decimal:
    """Too little goes back whole. Of too much, only the excess does."""
    return paid if paid < due else paid - due
