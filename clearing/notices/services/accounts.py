"""Checks that every bid under a notice passes, the notice's own lot included."""

from decimal import Decimal

from clearing.allocation.domain import capture
from clearing.allocation.domain.eligibility import Eligibility
from clearing.allocation.models import Side
from clearing.custody.domain import ledger
from clearing.notices.domain import terms
from clearing.notices.domain.insiders import TradingBan
from clearing.notices.models import PublicNotice
from clearing.registry.domain.directory import Directory, check_may_grow, check_open
from clearing.registry.models import Account, AccountType
from marketops.access.actors import supervisors_or
from marketops.access.models import Role
from marketops.i18n.messages import gettext as _
from marketops.money import decimal_text
from marketops.problems import Refused

BROKERS = supervisors_or(Role.PNP)


def check_tick(notice: PublicNotice, price: Decimal, field: str = "price") -> None:
    asset = notice.instrument
    if price % asset.tick:
        detail = _("%(symbol)s has a tick of %(tick)s, and %(price)s is not on it.")
        facts = {"symbol": asset, "tick": decimal_text(asset.tick), "price": decimal_text(price)}
        raise Refused(terms.of(notice).rule, detail % facts, field=field)


def check_final(notice: PublicNotice, account: Account, field: str = "account") -> None:
    """Nothing is allocated afterwards, so the bid names the investor's own account."""
    check_open(account, field)
    if account.type != AccountType.NORMAL:
        detail = _("%(account)s is not a normal account.") % {"account": account}
        raise Refused(terms.of(notice).rule, detail, field=field)


def check_bidder(notice: PublicNotice, account: Account, side: str, quantity: int) -> Account:
    """Returns the deposit account that its assets usually go to or come from."""
    directory, own = Directory(), terms.of(notice)
    capture.check_broker(account.participant, "account")
    check_final(notice, account)
    eligibility = Eligibility(directory)
    if own.clears_net:
        eligibility.check(account, notice.instrument, side, quantity)
    else:
        eligibility.check_enabled(account, notice.instrument)
        TradingBan()(account, notice.instrument)
    # What is sold is blocked, which another custodian allows only in a blocking carteira.
    is_at_home = side == Side.SELL and not own.blocks
    home = account if is_at_home else directory.custodian_of(account) or account
    if side == Side.BUY and not own.clears_net:
        check_may_grow(account, "account")
        ledger.check_deposit_account(home)
    return home
