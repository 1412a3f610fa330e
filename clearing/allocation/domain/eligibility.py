"""Whether an account can take a trade: the same tests at capture and at allocation."""

from collections import Counter

from clearing.allocation import hooks
from clearing.allocation.models import Allocation, Schedule, Side
from clearing.allocation.queries import position
from clearing.allocation.rules import allocations as rules
from clearing.custody.domain import ledger
from clearing.custody.models.carteiras import Carteira
from clearing.registry import rules as account_rules
from clearing.registry.domain.directory import Directory, check_open
from clearing.registry.domain.link_ends import is_at_pl
from clearing.registry.domain.other_firms import may_have_one_holder
from clearing.registry.models import (
    TRANSITORY_TYPES,
    Account,
    AccountStatus,
    AccountType,
    Instrument,
    LinkType,
    Market,
)
from marketops.access.models import Role
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Refused

# SQL for an account that passes `check_one` in any trade of a PNP, and does not give up. It only
# spares a large file the checks: whatever it leaves out goes through them, trade by trade.
SQL_NEEDS_NO_CHECK = """({0}.id IS NULL OR {0}.type = 'normal' AND {0}.status = 'active'
    AND {0}.barred_markets = '{{}}' AND {0}.barred_assets = '{{}}' AND {0}.id NOT IN (
        SELECT from_account_id FROM registry_link WHERE type = 'give_up' AND status = 'active'))"""


class Eligibility:
    def __init__(self, directory: Directory) -> None:
        self.directory = directory
        self._venue_checks = [make() for make in hooks.VENUE_CHECKS]
        # Quantities that passed a check but are not stored yet, by account and asset.
        self._passed: Counter[tuple[int, int]] = Counter()
        self._covered: Counter[tuple[int, int]] = Counter()

    def forget_unstored(self) -> None:
        self._passed.clear()
        self._covered.clear()

    def is_watched(self, instrument: Instrument) -> bool:
        """Whether a venue's check may refuse an account in it.

        Without `watches`, it is assumed to.
        """
        return any(
            not hasattr(check, "watches") or check.watches(instrument)
            for check in self._venue_checks
        )

    def check_cover(
        self, account: Account, deposit_account: Account, instrument: Instrument, quantity: int
    ) -> None:
        """For a sale in 2409-0. Assets that already cover other sales do not count."""
        if account.type in TRANSITORY_TYPES or self.directory.linked(account, LinkType.GIVE_UP):
            raise Refused(
                rules.POS_49, _("A sale is covered in its final account."), field="carteira"
            )
        ledger.hold()
        key = deposit_account.pk, instrument.asset_id
        free = ledger.free_in(*key, Carteira.CASH_SALE_COVER) - self._covered[key]
        # No custodian confirms this, so another investor's account must look like an empty one.
        if deposit_account.is_stand_in and not can_direct(account, self.directory[key[0]]):
            free = 0
        if free < quantity:
            detail = _("%(account)s has less than %(quantity)d free in 2409-0.")
            is_restricted = account.status == AccountStatus.PARTLY_SUSPENDED
            raise Refused(
                rules.ALC_17 if is_restricted else rules.POS_49,
                detail % {"account": deposit_account, "quantity": quantity},
                field="carteira",
            )
        self._covered[key] += quantity

    def check(
        self,
        account: Account,
        instrument: Instrument,
        side: str,
        quantity: int,
        carteira: str = Carteira.FREE,
    ) -> None:
        """The account itself and, if it gives up, the one that it gives up to."""
        for check in self._venue_checks:
            check(account, instrument)
        self.check_one(account, instrument, side, quantity, carteira)
        if destination := self.directory.linked(account, LinkType.GIVE_UP):
            self.check_one(destination, instrument, side, quantity, carteira)

    def check_one(
        self, account: Account, instrument: Instrument, side: str, quantity: int, carteira: str
    ) -> None:
        check_open(account)
        self.check_enabled(account, instrument)
        is_fintermos = (instrument.market, side) in (
            (Market.CASH, Side.BUY),
            (Market.FORWARDS, Side.SELL),
        )
        if account.type == AccountType.FINTERMO and not is_fintermos:
            detail = _("%(account)s takes only cash purchases and forward sales.")
            raise Refused(account_rules.ACC_13, detail % {"account": account}, field="account")
        if account.type == AccountType.FINTERMO and side == Side.BUY:
            _check_finances_a_forward(account, instrument)
        if account.status == AccountStatus.PARTLY_SUSPENDED:
            self._check_reduces(
                account, instrument, quantity if side == Side.BUY else -quantity, carteira
            )

    def check_enabled(self, account: Account, instrument: Instrument) -> None:
        if account.type == AccountType.INTERMEDIATION and instrument.market != Market.LENDING:
            raise Refused(
                account_rules.LND_75,
                _("%(account)s takes only loans.") % {"account": account},
                field="account",
            )
        barred = account.barred_assets
        if instrument.market in account.barred_markets or (
            barred and {instrument.symbol, str(instrument.underlying)} & set(barred)
        ):
            detail = _("%(account)s is not enabled for %(symbol)s.")
            raise Refused(
                rules.ALC_14, detail % {"account": account, "symbol": instrument}, field="account"
            )
        needs_link = instrument.market == Market.OPTIONS and account.type not in TRANSITORY_TYPES
        if (
            needs_link
            and is_at_pl(account)
            and not self.directory.linked(account, LinkType.OPTION_EXERCISE)
        ):
            rule = account_rules.ACC_30 if account.type == AccountType.ERROR else rules.ALC_14
            detail = _("%(account)s is at a PL, and has no exercise link.")
            raise Refused(rule, detail % {"account": account}, field="account")

    def _check_reduces(
        self, account: Account, instrument: Instrument, change: int, carteira: str
    ) -> None:
        key = account.pk, instrument.asset_id
        if instrument.market == Market.CASH and change < 0:
            if carteira != Carteira.CASH_SALE_COVER:
                detail = _("%(account)s is partly suspended: a sale must be covered in 2409-0.")
                raise Refused(rules.ALC_17, detail % {"account": account}, field="carteira")
        else:
            held = position(account.pk, instrument) + self._passed[key]
            if not min(held, 0) <= held + change <= max(held, 0):
                detail = _(
                    "%(account)s is partly suspended, and this does not reduce its %(held)d."
                )
                raise Refused(
                    account_rules.ACC_17,
                    detail % {"account": account, "held": held},
                    field="account",
                )
        self._passed[key] += change


def check_directed(account: Account, deposit_account: Account) -> None:
    """Another firm's account passes unseen, and is checked again when its custodian answers."""
    if not (
        deposit_account.type == account.type == AccountType.NORMAL
        and may_have_one_holder(account, deposit_account)
        and deposit_account.participant.has_role(Role.AC)
    ):
        detail = _("%(account)s is not this investor's account at a custodian.")
        raise Refused(rules.ALC_16, detail % {"account": deposit_account}, field="deposit_account")
    check_open(deposit_account, "deposit_account")


def can_direct(account: Account, deposit_account: Account) -> bool:
    try:
        check_directed(account, deposit_account)
    except Refused:
        return False
    return True


def _check_finances_a_forward(account: Account, instrument: Instrument) -> None:
    """With no forward there yet, the purchase may be the first leg of a financing."""
    sales = Allocation.objects.filter(account=account, live=True, schedule=Schedule.FORWARD)
    financed = set(sales.values_list("instrument__underlying", flat=True))
    if financed and instrument.asset_id not in financed:
        detail = _("%(account)s has sold no forward on %(symbol)s.")
        raise Refused(
            rules.ALC_63, detail % {"account": account, "symbol": instrument}, field="account"
        )
