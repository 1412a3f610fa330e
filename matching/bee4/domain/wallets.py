"""Wallets: whether one may be used, what is blocked in it, and what it may still buy."""

from collections.abc import Iterable
from decimal import Decimal

from django.db.models import F, Sum

from clearing.custody.domain import ledger
from clearing.custody.models import AssetLock, LockPurpose
from clearing.custody.models.carteiras import Carteira
from clearing.registry.models import Account, AccountStatus, AccountType, Instrument
from marketops.db import locks
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import decimal_text
from marketops.problems import Refused
from marketops.rules import Rule
from matching.bee4 import rules
from matching.bee4.models import AccessMeasure, MeasureStatus, OperatingLimit, TokenSettlement
from matching.domain.exposure import Commitment

TYPES = (AccountType.NORMAL, AccountType.ERROR, AccountType.OPERATIONAL_ERROR)


def hold() -> None:
    ledger.hold()
    locks.hold(locks.Lock.TOKENS)


def check_access(participant_id: int) -> None:
    if AccessMeasure.objects.filter(
        participant=participant_id, status=MeasureStatus.EFFECTIVE
    ).exists():
        raise Refused(rules.BEE_52, _("This broker's access to BEE4 is suspended or cancelled."))


def check_wallet(account: Account, rule: Rule, field: str = "account") -> None:
    if (
        account.type not in TYPES
        or account.status != AccountStatus.ACTIVE
        or not account.participant.active
    ):
        detail = _("%(account)s is not an active wallet.")
        raise Refused(rule, detail % {"account": account}, field=field)


def require_free(account_id: int, asset: Instrument, quantity: int, rule: Rule) -> None:
    """The caller has taken `hold`."""
    free = ledger.free_in(account_id, asset.pk, Carteira.FREE)
    if quantity > free:
        detail = _("The wallet has %(free)d %(asset)s free, and this needs %(quantity)d.")
        raise Refused(
            rule, detail % {"free": free, "asset": asset, "quantity": quantity}, field="quantity"
        )


def lock_of(
    purpose: LockPurpose, owner: int, account_id: int, asset_id: int, quantity: int
) -> AssetLock:
    return AssetLock(
        purpose=purpose,
        owner=owner,
        account_id=account_id,
        asset_id=asset_id,
        carteira=Carteira.FREE,
        quantity=quantity,
    )


def block(
    purpose: LockPurpose, owner: int, account_id: int, asset: Instrument, quantity: int, rule: Rule
) -> None:
    hold()
    require_free(account_id, asset, quantity, rule)
    if not AssetLock.objects.filter(purpose=purpose, owner=owner).update(
        quantity=F("quantity") + quantity
    ):
        lock_of(purpose, owner, account_id, asset.pk, quantity).save()


def unblock(purpose: LockPurpose, owner: int) -> None:
    hold()
    AssetLock.objects.filter(purpose=purpose, owner=owner).delete()


def check_operating_limit(
    account_id: int, orders: Iterable[Commitment], more: Decimal = ZERO
) -> None:
    """Orders were read before trades, so a fill in between is counted twice and never missed."""
    limit = (
        OperatingLimit.objects.filter(account=account_id).values_list("amount", flat=True).first()
    )
    if limit is None:
        return
    unsettled = TokenSettlement.objects.filter(buy_account=account_id, due_at__isnull=False)
    used = more + unsettled.aggregate(total=Sum("amount", default=ZERO))["total"]
    used += sum(each.open_value for each in orders if each.is_buy and each.instrument.tokenised)
    if used > limit:
        detail = _("The investor's operating limit is %(limit)s, and this would use %(used)s.")
        raise Refused(
            rules.BEE_8, detail % {"limit": limit, "used": decimal_text(used)}, field="quantity"
        )
