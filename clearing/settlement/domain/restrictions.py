"""Assets withheld from the investors under a non-payer. Callers have taken `ledger.hold`."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime

from django.db.models import QuerySet

from clearing.custody.domain import ledger
from clearing.custody.models import MovementKind
from clearing.custody.models.carteiras import Carteira
from clearing.registry.models import AccountStatus, Link, LinkStatus, LinkType
from clearing.settlement.domain import timetable
from clearing.settlement.models import (
    Instruction,
    InstructionStatus,
    Restriction,
    RestrictionStatus,
    WithheldStatus,
    Withholding,
)
from marketops.db import sql
from marketops.records import feed

# Each restricted credit with its first restrictor, in this order: house, member, participant,
# custodian. Payment through a special account voids all restrictions above it but the house's.
RESTRICTED = """
    SELECT DISTINCT ON (credit.id) credit.id, to_account_id
    FROM settlement_instruction credit
    JOIN registry_account trading ON trading.id = trading_account_id
    JOIN access_participant participant ON participant.id = trading.participant_id
    JOIN settlement_restriction restriction USING (settlement_date),
    LATERAL (SELECT CASE
        WHEN restrictor_id IS NULL AND restriction.participant_id = clearing_member_id THEN 0
        WHEN restrictor_id IS NULL AND restriction.account_id = trading.id THEN 0
        WHEN restrictor_id IS NULL THEN NULL
        WHEN restriction.participant_id = participant.id THEN 1
        WHEN restriction.account_id = trading.id THEN 2
        WHEN restriction.account_id = credit.account_id THEN 3 END AS rank) ranked
    WHERE settlement_date = %s AND side = 'credit' AND restriction.status = 'active'
      AND rank IS NOT NULL AND credit.asset_id = coalesce(restriction.asset_id, credit.asset_id)
      AND NOT EXISTS (
        SELECT FROM settlement_specialpayment paid
        JOIN settlement_specialaccount special ON special.id = special_account_id
        JOIN settlement_netbalance balance USING (settlement_date)
        WHERE paid.settlement_date = credit.settlement_date AND paid.amount < 0
          AND balance.currency = 'BRL'
          AND paid.amount = balance.amount AND CASE WHEN special.account_id IS NULL
            THEN rank = 1 AND (level, balance.participant_id, special.participant_id)
                            = ('participant', participant.id, participant.id)
            ELSE rank IN (1, 2) AND (balance.account_id, special.account_id)
                                  = (trading.id, trading.id) END)
    ORDER BY credit.id, rank, restriction.id
"""


def active(day: date) -> QuerySet[Restriction]:
    return Restriction.objects.filter(settlement_date=day, status=RestrictionStatus.ACTIVE)


def _restricted(day: date) -> dict[int, int | None]:
    return dict(sql.rows(RESTRICTED, [day])) if active(day).exists() else {}


def _withheld(day: date) -> list[Withholding]:
    return list(
        Withholding.objects.filter(instruction__settlement_date=day, status=WithheldStatus.WITHHELD)
        .select_related("instruction__trading_account", "instruction__asset")
        .order_by("pk")
    )


def _publish(now: datetime, restriction: Restriction) -> None:
    non_payer = (
        restriction.account.participant_id if restriction.account else restriction.participant_id
    )
    feed.publish_to(
        now,
        f"restriction.{restriction.status}",
        [restriction.restrictor_id, non_payer],
        {"id": restriction.pk, "settlement_date": restriction.settlement_date},
    )


def impose(restriction: Restriction, now: datetime) -> None:
    restriction.save()
    _publish(now, restriction)


def withhold(day: date, now: datetime) -> None:
    """Withholds the restricted ones among the credits that the exchange has just posted."""
    credits = Instruction.objects.filter(
        pk__in=sql.among(_restricted(day)), status=InstructionStatus.TO_BE_SETTLED
    ).select_related("trading_account")
    withheld = Withholding.objects.bulk_create(
        Withholding(
            instruction=each, quantity=each.quantity - each.failed_quantity - each.settled_quantity
        )
        for each in credits.order_by("pk")
    )
    _post(now, withheld, sign=-1)


def lift(restriction: Restriction, now: datetime) -> None:
    """What no other restriction holds is released, but for federal bonds after their limit."""
    day = restriction.settlement_date
    is_late = now > timetable.at(day, timetable.SELIC_CLOSE)
    if lost := [each for each in _withheld(day) if is_late and each.instruction.asset.is_bond]:
        _forfeit(now, lost, _restricted(day))
    restriction.status = RestrictionStatus.LIFTED
    restriction.save(update_fields=["status"])
    _publish(now, restriction)
    still = _restricted(day)
    send(now, {each: None for each in _withheld(day) if each.instruction_id not in still})


def _forfeit(
    now: datetime, withheld: Sequence[Withholding], goes_to: Mapping[int, int | None]
) -> None:
    """To the first restrictor. The house keeps a bond that the restrictor's account cannot hold."""
    links = Link.objects.filter(
        type=LinkType.SELIC,
        status=LinkStatus.ACTIVE,
        to_account__status=AccountStatus.ACTIVE,
        from_account__in=set(goes_to.values()),
    )
    hold_bonds = set(links.values_list("from_account", flat=True))
    sent = {
        each: account
        for each in withheld
        if (account := goes_to.get(each.instruction_id))
        and (account in hold_bonds or not each.instruction.asset.is_bond)
    }
    kept = [each.pk for each in withheld if each not in sent]
    Withholding.objects.filter(pk__in=sql.among(kept)).update(status=WithheldStatus.KEPT)
    send(now, sent)


def enforce(day: date, now: datetime) -> None:
    _forfeit(now, _withheld(day), _restricted(day))
    for restriction in active(day):
        restriction.status = RestrictionStatus.ENFORCED
        restriction.save(update_fields=["status"])
        _publish(now, restriction)


def send(now: datetime, destinations: Mapping[Withholding, int | None]) -> None:
    """To another's deposit account or, with None, to where the credit was going."""
    for each, account in destinations.items():
        each.status, each.to_account_id = (
            WithheldStatus.HANDED_OVER if account else WithheldStatus.RELEASED,
            account,
        )
    Withholding.objects.bulk_update(destinations, ["status", "to_account"], batch_size=500)
    _post(now, list(destinations), sign=1)


def _post(now: datetime, withheld: Sequence[Withholding], *, sign: int) -> None:
    legs, events = [], []
    for each in withheld:
        credit = each.instruction
        place = (
            (each.to_account_id, Carteira.FREE)
            if each.to_account_id
            else (credit.account_id, credit.carteira)
        )
        legs.append(ledger.Leg(place[0], credit.asset_id, place[1], sign * each.quantity))
        events.append(
            feed.Event(
                f"withholding.{each.status}",
                credit.trading_account.participant_id,
                {"id": each.pk, "instruction": credit.pk, "quantity": each.quantity},
            )
        )
    if legs:
        ledger.exchange_with_house(MovementKind.RESTRICTION, now, legs)
        feed.publish_all(now, events)
