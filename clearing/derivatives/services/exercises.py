"""What a holder asks for: an exercise, a block, or an instruction for expiry."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import Q, QuerySet
from rest_framework import serializers

from clearing.allocation.domain.timetable import Timetables
from clearing.allocation.models import CutOff
from clearing.custody.domain import ledger
from clearing.derivatives.domain import exercises, expiry, quotes
from clearing.derivatives.models import Exercise, ExerciseBlock, ExpiryInstruction, Wish, WishStatus
from clearing.derivatives.rules import options as rules
from clearing.positions import hooks as positions_hooks
from clearing.positions.domain import vetoes
from clearing.positions.domain.request_items import CARRIERS
from clearing.positions.models import Position, PositionKind
from clearing.registry.domain.directory import check_open
from clearing.registry.domain.products import OPTION_KINDS
from clearing.registry.models import Account, Instrument, Link, LinkStatus, LinkType
from marketops.access.actors import Actor
from marketops.access.models import Role
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Quantity, Reference
from marketops.money import decimal_text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import values_on
from marketops.problems import Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock


def _own_or_linked(actor: Actor) -> QuerySet[Account]:
    if actor.participant is None:
        return Account.objects.all()
    linked = Link.objects.filter(
        type=LinkType.OPTION_EXERCISE,
        status=LinkStatus.ACTIVE,
        to_account__participant=actor.participant,
    )
    return Account.objects.filter(
        Q(participant=actor.participant) | Q(pk__in=linked.values("from_account"))
    )


class ExerciseInput(Input):
    example = {"instrument": "WEGEC100"}

    account = Reference(Account, among=_own_or_linked, help_text=_("The one that has the options."))
    instrument = Reference(
        Instrument, among=lambda actor: Instrument.objects.filter(kind__in=OPTION_KINDS)
    )
    quantity = Quantity()


def _executor(actor: Actor, account: Account) -> Account:
    """The account at the PNP that acts. For the house: the holder's own, or its principal link."""
    if actor.acts_for(account.participant_id) and account.participant.has_role(Role.PNP):
        return account
    links = Link.objects.filter(
        type=LinkType.OPTION_EXERCISE, status=LinkStatus.ACTIVE, from_account=account
    ).order_by("-principal", "pk")
    link = (
        links if actor.is_house else links.filter(to_account__participant=actor.participant)
    ).first()
    if link is None:
        raise Refused(
            rules.POS_14,
            _("%(account)s is at a PL: a PNP that it is linked to must ask.")
            % {"account": account},
            field="account",
        )
    return link.to_account


def _holding(account: Account, series: Instrument) -> QuerySet[Position]:
    if series.incomplete:
        raise Refused(
            rules.POS_12,
            _("%(symbol)s waits for its terms to be completed.") % {"symbol": series},
            field="instrument",
        )
    check_open(account)
    ledger.hold()
    return Position.objects.filter(
        account=account, instrument=series, kind=PositionKind.OPTION
    ).select_related("instrument__underlying")


def _check_price(series: Instrument, today: date) -> Decimal | None:
    assert series.underlying
    price = quotes.last_price(series.underlying, today)
    if price and not expiry.is_tolerated(series, price, values_on(today)[expiry.TOLERANCE]):
        detail = _(
            "With %(underlying)s at %(price)s, the strike of %(strike)s is too far out of the "
            "money."
        )
        facts = {
            "underlying": series.underlying,
            "price": decimal_text(price),
            "strike": decimal_text(series.strike or ZERO),
        }
        raise Refused(
            rules.TRD_48 if series.is_on_asset else rules.MKT_43, detail % facts, field="instrument"
        )
    return price


@operation("option.exercise", _("Exercise"), allowed=CARRIERS, input=ExerciseInput)
def option_exercise(
    *, actor: Actor, now: datetime, account: Account, instrument: Instrument, quantity: int
) -> Exercise:
    """Writers are drawn at once, and the underlying is traded at the strike."""
    through, today = _executor(actor, account), clock.business_date(now)
    quotes.check_in_session(now, rules.MKT_41)
    rows = _holding(account, instrument)
    assert instrument.expiry
    if instrument.expiry < today or (instrument.is_european and instrument.expiry != today):
        detail = _("%(symbol)s is European, or has expired. Its expiry date is %(expiry)s.")
        raise Refused(
            rules.MKT_41,
            detail % {"symbol": instrument, "expiry": instrument.expiry},
            field="instrument",
        )
    if not expiry.may_abstain(instrument):
        raise Refused(
            rules.MKT_44,
            _("An index option is exercised at day end, by the settlement index."),
            field="instrument",
        )
    vetoes.ask(positions_hooks.Request.EXERCISE, instrument.underlying_id, today)
    position, opening = rows.first(), sum(exercises.openings(rows, today).values())
    if position is None or quantity > opening:
        detail = _("Of what was held at the start of the day, %(left)d are left to exercise.")
        raise Refused(rules.POS_12, detail % {"left": max(opening, 0)}, field="quantity")
    if quantity > (
        free := opening - exercises.blocked([position], today)[account.pk, instrument.pk]
    ):
        raise Refused(
            rules.POS_21,
            _("A block leaves %(left)d to exercise.") % {"left": max(free, 0)},
            field="quantity",
        )
    claim = exercises.Claim(position, quantity, _check_price(instrument, today), through)
    (exercise,) = exercises.book_all(now, today, [claim], automatic=False)
    if quantity >= position.quantity:
        ExpiryInstruction.objects.filter(position=position, status=WishStatus.PENDING).update(
            status=WishStatus.EXPIRED
        )
    return exercise


class ExerciseBlockInput(ExerciseInput):
    account = Reference(Account)
    quantity = Quantity(min_value=0, help_text=_("It replaces an earlier block; 0 ends it."))

    def get_fields(self) -> dict[str, Any]:
        own = super().get_fields()
        return {"account": own["account"]} | own


@operation("exercise.block", _("Block exercise"), allowed=CARRIERS, input=ExerciseBlockInput)
def exercise_block(
    *, actor: Actor, now: datetime, account: Account, instrument: Instrument, quantity: int
) -> ExerciseBlock:
    """It counts from the next business day, also against automatic exercise."""
    actor.must_act_for(account.participant_id)
    today = clock.business_date(now)
    if instrument.expiry and instrument.expiry <= today:
        raise Refused(
            rules.POS_22,
            _("%(symbol)s has reached its expiry date. On that day, give an expiry instruction.")
            % {"symbol": instrument},
            field="instrument",
        )
    block = ExerciseBlock.objects.create(
        account=account,
        instrument=instrument,
        quantity=quantity,
        valid_from=calendars.exchange().shift(today, 1),
    )
    data = {
        "account": account.code,
        "instrument": instrument.symbol,
        "quantity": quantity,
        "valid_from": block.valid_from,
    }
    feed.publish(now, "exercise.blocked", account.participant_id, data)
    return block


class InstructionInput(ExerciseInput):
    action = serializers.ChoiceField(Wish.choices, label=_("action"))


@operation(
    "expiry.instruct", _("Give an expiry instruction"), allowed=CARRIERS, input=InstructionInput
)
def expiry_instruct(
    *,
    actor: Actor,
    now: datetime,
    account: Account,
    instrument: Instrument,
    quantity: int,
    action: str,
) -> ExpiryInstruction:
    """On the expiry date, for that night's automatic exercise. It replaces an earlier one."""
    through, today = _executor(actor, account), clock.business_date(now)
    position = _holding(account, instrument).first()
    if instrument.expiry != today or not expiry.may_abstain(instrument):
        raise Refused(
            rules.MKT_45,
            _("An instruction is given on the expiry date, and not for an index option."),
            field="instrument",
        )
    _check_in_time(now)
    if position is None or quantity > position.quantity:
        raise Refused(
            rules.MKT_45,
            _("%(account)s does not hold that many.") % {"account": account},
            field="quantity",
        )
    if action == Wish.EXERCISE:
        _check_price(instrument, today)
    ExpiryInstruction.objects.filter(position=position, status=WishStatus.PENDING).update(
        status=WishStatus.CANCELLED
    )
    instruction = ExpiryInstruction.objects.create(
        position=position, participant=through.participant, action=action, quantity=quantity
    )
    _publish(instruction, now)
    return instruction


def _may_cancel(instruction: ExpiryInstruction, actor: Actor) -> bool:
    return instruction.status == WishStatus.PENDING and actor.acts_for(instruction.participant_id)


@operation(
    "expiry.cancel", _("Cancel"), allowed=CARRIERS, target="instruction", offered=_may_cancel
)
def expiry_cancel(
    *, actor: Actor, now: datetime, instruction: ExpiryInstruction
) -> ExpiryInstruction:
    actor.must_act_for(instruction.participant_id)
    if not _may_cancel(instruction, actor):
        raise Refused(rules.MKT_45, _("This instruction is no longer pending."))
    _check_in_time(now)
    instruction.status = WishStatus.CANCELLED
    instruction.save(update_fields=["status"])
    _publish(instruction, now)
    return instruction


def _check_in_time(now: datetime) -> None:
    cut_offs.check_limit(
        now, Timetables(now)[clock.business_date(now)].at[CutOff.EXPIRING_OPTION], rules.MKT_45
    )


def _publish(instruction: ExpiryInstruction, now: datetime) -> None:
    data = {"id": instruction.pk, "action": instruction.action, "quantity": instruction.quantity}
    feed.publish_to(
        now,
        f"expiry_instruction.{instruction.status}",
        [instruction.position.account.participant_id, instruction.participant_id],
        data,
    )
