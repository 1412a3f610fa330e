"""Holdings in every carteira, and the locks on them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime

from clearing.corporate import rules
from clearing.corporate.domain.run import Run, categories
from clearing.corporate.models import Subject
from clearing.custody.domain import ledger
from clearing.custody.models import AssetLock, Book, Holding, LockPurpose, MovementKind
from clearing.custody.models.carteiras import Carteira
from clearing.positions.domain import cover
from clearing.positions.models import Position
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import QUANTITY_MAX
from marketops.problems import Refused

LEGS = """
    SELECT account_id, asset_id, carteira, sum(quantity)::bigint, 0 FROM json_to_recordset(%(legs)s)
        AS given (account_id bigint, asset_id bigint, carteira text, quantity bigint)
    GROUP BY 1, 2, 3
"""
# What the house keeps for a creditor overnight.
AT_THE_HOUSE = """
    SELECT trading_account_id, held.quantity FROM settlement_withholding held
    JOIN settlement_instruction credit ON credit.id = instruction_id
    WHERE held.status IN ('withheld', 'kept') AND asset_id = %(asset)s
    UNION ALL
    SELECT trading_account_id, request.quantity FROM settlement_buyincancellation request
    JOIN settlement_buyin buy_in ON buy_in.id = buy_in_id
    JOIN settlement_instruction credit ON credit.id = credit_id
    WHERE request.status IN ('delivered', 'effective') AND buy_in.asset_id = %(asset)s
"""


def exchange(now: datetime, legs: Iterable[ledger.Leg]) -> None:
    """Exchanges holdings with the issuer, which takes the other side of every entry."""
    if rows := [leg._asdict() for leg in legs]:
        ledger.post(
            MovementKind.CORPORATE,
            now,
            against=Book.OUTSIDE,
            legs=LEGS,
            parameters={"legs": sql.records(rows)},
        )


def lift_locks(run: Run) -> list[AssetLock]:
    """Removes the asset's locks, and returns those that covered positions."""
    locks = AssetLock.objects.filter(asset=run.asset)
    harmless = [LockPurpose.POSITION, LockPurpose.DELIVERY]
    if run.terms.is_subscription:
        # The shares stay as they are, so a tender offer or an auction can go on.
        harmless.append(LockPurpose.NOTICE)
    is_at_house = sql.rows(AT_THE_HOUSE, {"asset": run.asset.pk})
    if is_at_house or locks.exclude(purpose__in=harmless).exists():
        detail = _(
            "Some %(symbol)s are kept by the house, or blocked for a deal that has not settled. "
            "See to that first."
        )
        raise Refused(rules.COR_3, detail % {"symbol": run.asset})
    covers = list(locks.filter(purpose=LockPurpose.POSITION).order_by("pk"))
    cover.unlock(dict.fromkeys((each.owner for each in covers), QUANTITY_MAX))
    return covers


def adjust(run: Run) -> None:
    terms, legs = run.terms, []
    held = list(
        Holding.objects.filter(asset=run.asset, quantity__gt=0)
        .order_by("pk")
        .values_list("account", "carteira", "quantity")
    )
    if terms.cash:
        waiting = [
            (account, None, quantity)
            for account, quantity in sql.rows(AT_THE_HOUSE, {"asset": run.asset.pk})
        ]
        category = categories(account for account, *_rest in (*held, *waiting))
        for account, carteira, quantity in (*held, *waiting):
            run.issuer_pays(
                Subject.HOLDING,
                account,
                quantity * terms.cash_for(category[account]),
                quantity,
                carteira=carteira,
            )
    if terms.is_cash:
        return
    prices = [terms.fraction_price(output) for output in terms.outputs]
    for account, carteira, quantity in held:
        legs.append(ledger.Leg(account, run.asset.pk, carteira, -quantity))
        if all(output.asset != run.asset for output in terms.outputs):
            run.note(Subject.HOLDING, account, run.asset.pk, quantity, 0, carteira=carteira)
        for output, price in zip(terms.outputs, prices, strict=True):
            is_own, exact = output.asset == run.asset, quantity * output.factor
            # Rights stay with a lender whose shares are about to be delivered.
            place = (
                Carteira.FREE
                if terms.is_subscription and not is_own and carteira == Carteira.LENDING_OFFER
                else carteira
            )
            given = run.whole(exact)
            legs.append(ledger.Leg(account, output.asset.pk, place, given))
            if not is_own or output.factor != 1:
                left = exact - given
                run.note(
                    Subject.HOLDING,
                    account,
                    output.asset.pk,
                    quantity * is_own,
                    given,
                    carteira=place,
                    fraction=left,
                    amount=left * price,
                    on=run.pays_on,
                )
    exchange(run.now, legs)


def lock_again(run: Run, covers: Sequence[AssetLock]) -> None:
    """Each lock grows or shrinks with its assets, as far as its position still needs it."""
    wanted = [
        (lock, heir, output) for lock in covers for heir, output in run.heirs.get(lock.owner, ())
    ]
    if not wanted:
        return
    short = {
        key: max(-quantity, 0)
        for key, quantity in Position.objects.filter(
            pk__in=sql.among(heir for _lock, heir, _output in wanted)
        ).values_list("pk", "quantity")
    }
    places = Holding.objects.filter(
        asset__in={output.asset for *_rest, output in wanted},
        account__in=sql.among(lock.account_id for lock in covers),
    )
    free = Counter(
        {
            (each.account_id, each.asset_id, each.carteira): each.quantity - each.blocked
            for each in places
        }
    )
    again = []
    for lock, heir, output in wanted:
        place = lock.account_id, output.asset.pk, lock.carteira
        if quantity := min(run.whole(lock.quantity * output.factor), short[heir], free[place]):
            short[heir] -= quantity
            free[place] -= quantity
            again.append(cover.Cover(heir, *place, quantity))
    cover.lock(again)
