"""Cum trades that have yet to settle. What the event gives goes with them, to the buyer.

A trade and its allocations stay as they were made. Its obligations change, and remember their
traded quantity, so that the work can be done again when cum trades are allocated afterwards.
What an exercise of baskets delivers cannot be worked out again, so it is adjusted apart.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from fractions import Fraction
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Q, QuerySet, Sum

from clearing.allocation.models import Allocation
from clearing.corporate import rules
from clearing.corporate.domain.run import Run, categories
from clearing.corporate.domain.terms import Output
from clearing.corporate.models import Adjustment, Subject
from clearing.custody.domain import obligations
from clearing.custody.models import AssetLock, LockPurpose, Obligation, ObligationKind
from clearing.registry.models import InstrumentKind
from marketops.db import sql
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import apportion, to_cents
from marketops.problems import Refused

# An account's deliveries that are netted together. Last is the trade that opens a loan, if any.
Key = tuple[int, int | None, str, str, int | None]
CHANGE = obligations.changing(
    """json_to_recordset(%s) AS given (id bigint, quantity bigint, asset bigint)
    WHERE owed.id = given.id""",
    cum_quantity="coalesce(cum_quantity, owed.quantity)",
    quantity="given.quantity",
    asset_id="given.asset",
)


def change(rows: Iterable[tuple[int, int, int | None]]) -> None:
    """Each is an obligation's id, its new quantity and its new asset."""
    sql.execute(
        CHANGE,
        [
            sql.records(
                {"id": key, "quantity": quantity, "asset": asset} for key, quantity, asset in rows
            )
        ],
    )


def beside(
    row: Obligation, asset_id: int, quantity: int, source: int | None, **more: Any
) -> Obligation:
    """A delivery of another asset, between the same places."""
    same = {
        name: getattr(row, name)
        for name in ("account_id", "deposit_account_id", "settlement_date", "carteira", "batch")
    }
    return Obligation(
        **{"kind": ObligationKind.CORPORATE_DELIVERY, "amount": ZERO, **same, **more},
        asset_id=asset_id,
        quantity=quantity,
        source=source,
    )


def lift_locks(run: Run) -> dict[int, AssetLock]:
    locks = AssetLock.objects.filter(asset=run.asset, purpose=LockPurpose.DELIVERY)
    found = {each.owner: each for each in locks}
    locks.delete()
    return found


def lock_again(locks: Mapping[int, AssetLock]) -> None:
    kept = []
    for row in Obligation.objects.filter(pk__in=sql.among(locks), quantity__lt=0):
        lock = locks[row.pk]
        lock.pk, lock.asset_id, lock.quantity = None, row.asset_id or 0, -row.quantity
        kept.append(lock)
    try:
        with transaction.atomic():
            AssetLock.objects.bulk_create(kept)
    except IntegrityError as error:
        raise Refused(
            rules.COR_4, _("After the event, a covered sale is for more than its cover.")
        ) from error


def adjust(run: Run, among: Collection[int] | None = None) -> None:
    """`among` has the obligations of one day that are being adjusted again."""
    terms = run.terms
    rows = Obligation.objects.filter(asset=run.asset, settlement_date__gte=run.settles)
    rows = rows.exclude(quantity=0).order_by("account", "pk")
    if terms.is_cash or terms.is_subscription:
        rows = rows.exclude(kind=ObligationKind.LOAN_OPENING)
    if among is not None:
        _adjust_day(run, run.settles, list(rows.filter(pk__in=sql.among(among))), Subject.TRADE)
    else:
        if not terms.is_cash:
            # A custodian's change of carteira no longer fits the quantities, and must be asked
            # again.
            changed = [ObligationKind.WITHDRAWN, ObligationKind.REDIRECTED]
            obligations.withdraw(rows.filter(kind__in=changed))
        for (day, subject), of_the_day in _cum_deliveries(run, rows).items():
            _adjust_day(run, day, of_the_day, subject)
    run.balance({run.asset.pk, *(each.asset.pk for each in terms.outputs)})


def _cum_deliveries(
    run: Run, rows: QuerySet[Obligation]
) -> dict[tuple[date, Subject], list[Obligation]]:
    """In sets that each sum to zero. A set is rounded as a whole, and so is only redone whole."""
    cum = Allocation.objects.filter(
        live=True, trade_date__lte=run.terms.day, settlement_date__gte=run.settles
    )
    exercised = cum.filter(instrument__underlying__kind=InstrumentKind.BASKET)
    of_baskets = set(exercised.values_list("obligation", flat=True))
    sets: dict[tuple[date, Subject], list[Obligation]] = defaultdict(list)
    for row in rows.filter(
        Q(pk__in=cum.values("obligation")) | Q(kind=ObligationKind.CORPORATE_DELIVERY)
    ):
        is_component = row.kind == ObligationKind.CORPORATE_DELIVERY and row.source is None
        subject = Subject.BASKET if is_component or row.pk in of_baskets else Subject.TRADE
        sets[row.settlement_date, subject].append(row)
    return sets


def _adjust_day(run: Run, day: date, rows: Sequence[Obligation], subject: Subject) -> None:
    terms = run.terms
    # A delivery whose source is the event is deleted if that event is applied again.
    source = run.event.pk if subject == Subject.TRADE else None
    groups: dict[Key, list[Obligation]] = defaultdict(list)
    for row in rows:
        loan = row.source if row.kind == ObligationKind.LOAN_OPENING else None
        key = row.account_id or 0, row.deposit_account_id, row.carteira, row.batch, loan
        groups[key].append(row)
    # By account, asset and whether the issuer pays it: the quantity before and after, and cash.
    figures: dict[tuple[int, int, bool], list[Any]] = defaultdict(lambda: [0, 0, Fraction(0)])
    category = categories(key[0] for key in groups)
    traded = {
        key: 0 if key[-1] else sum(row.quantity for row in its) for key, its in groups.items()
    }
    for key, net in traded.items() if terms.cash else ():
        line = figures[key[0], run.asset.pk, True]
        line[0], line[2] = line[0] + net, line[2] + net * terms.cash_for(category[key[0]])
    changes, extras = [(row.pk, 0, row.asset_id) for row in rows if not terms.outputs], []
    for number, output in enumerate([] if terms.is_cash else terms.outputs):
        price = terms.fraction_price(output)
        nets = _scaled(run, groups, output.factor)
        for key, its in groups.items():
            before = sum(row.quantity for row in its)
            if number:
                extras += [beside(its[0], output.asset.pk, nets[key], source)] * bool(nets[key])
            else:
                changes += [
                    (row.pk, quantity, output.asset.pk)
                    for row, quantity in _spread(its, nets[key], output)
                ]
            if output.asset != run.asset or output.factor != 1:
                line = figures[key[0], output.asset.pk, False]
                left = (before * output.factor - nets[key]) * bool(traded[key])
                line[:] = (
                    line[0] + before * (output.asset == run.asset),
                    line[1] + nets[key],
                    line[2] + left * price,
                )
    change(changes)
    obligations.enter(extras)
    _note(run, day, subject, figures)


def _scaled(run: Run, groups: Mapping[Key, list[Obligation]], factor: Fraction) -> dict[Key, int]:
    """Trades are rounded together. A loan's first delivery is rounded alone, as the loan is."""
    by_loan: dict[int | None, dict[Key, int]] = defaultdict(dict)
    for key, rows in groups.items():
        by_loan[key[-1]][key] = sum(row.quantity for row in rows)
    return {key: net for nets in by_loan.values() for key, net in run.scale(nets, factor).items()}


def _spread(
    rows: Sequence[Obligation], net: int, output: Output
) -> Iterator[tuple[Obligation, int]]:
    """Spreads a new net over the rows. The smaller side is scaled; the larger has the rest."""
    sign = 1 if sum(row.quantity for row in rows) >= 0 else -1
    greater, lesser = ([row for row in rows if row.quantity * way > 0] for way in (sign, -sign))
    offset = int(sum(abs(row.quantity) for row in lesser) * output.factor)
    for side, total, way in ((greater, offset + abs(net), sign), (lesser, offset, -sign)):
        if side:
            shares = apportion(total, [abs(row.quantity) for row in side])
            yield from zip(side, (way * share for share in shares), strict=True)


def _note(
    run: Run, day: date, subject: Subject, figures: dict[tuple[int, int, bool], list[Any]]
) -> None:
    """Records only the difference from the adjustments that were recorded before."""
    for line in figures.values():
        line[2] = to_cents(line[2])
    earlier = Adjustment.objects.filter(event=run.event, subject=subject, traded_for=day)
    sums = (Sum(name, default=0) for name in ("quantity_before", "quantity_after", "amount"))
    for account, instrument, by_issuer, *noted in earlier.values_list(
        "account", "instrument", "by_issuer"
    ).annotate(**dict(zip("abc", sums, strict=True))):
        line = figures[account, instrument, by_issuer]
        line[:] = int(line[0] - noted[0]), int(line[1] - noted[1]), (line[2] or ZERO) - noted[2]
    for (account, instrument, by_issuer), (before, after, amount) in figures.items():
        if (before or after or amount) and not (by_issuer and run.event.unpaid_at):
            run.note(
                subject,
                account,
                instrument,
                before,
                None if by_issuer else after,
                amount=amount,
                on=run.pays_on,
                by_issuer=by_issuer,
                traded_for=day,
            )
