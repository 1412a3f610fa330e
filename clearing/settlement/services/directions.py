"""What custodians and participants may do with an instruction before it is delivered."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from django.db.models import F
from rest_framework.fields import empty

from clearing.allocation.domain.eligibility import check_directed
from clearing.custody.models import Batch
from clearing.custody.models.carteiras import carteira_field
from clearing.positions.domain.request_items import CARRIERS, check_holders_deposit_account
from clearing.registry.domain.other_firms import AnyAccount
from clearing.registry.models import Account
from clearing.settlement.domain import custody_directions, netting, timetable
from clearing.settlement.models import (
    CyclicOptOut,
    Direction,
    Instruction,
    InstructionStatus,
    LateAnswer,
    OptOutStatus,
)
from clearing.settlement.rules import delivery as rules
from clearing.settlement.rules.netting import STL_13
from marketops.access.actors import Actor, anyone, supervisors, supervisors_or
from marketops.access.models import Participant, Role
from marketops.approvals import for_parties
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.dayend.steps import starts_at
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Quantity, Reference, Text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Refused
from marketops.records import feed
from marketops.rules import Rule
from marketops.timekeeping import calendars, clock

CUSTODIANS = supervisors_or(Role.AC)


def _fresh(seen: Instruction) -> Instruction:
    netting.hold()
    found = Instruction.objects.filter(
        pk=seen.pk, quantity=seen.quantity, status=InstructionStatus.PENDING
    ).first()
    if found is None:
        raise Refused(STL_13, _("This instruction has been run, or has just changed."))
    return found


def _is_unanswered(instruction: Instruction) -> bool:
    return instruction.status == InstructionStatus.PENDING and instruction.authorised_quantity == 0


def _awaits(instruction: Instruction, actor: Actor) -> bool:
    return _is_unanswered(instruction) and actor.acts_for(instruction.account.participant_id)


def _check_within(now: datetime, windows: Sequence[tuple[datetime, datetime]], rule: Rule) -> None:
    if not any(start <= now <= end for start, end in windows):
        spans = "; ".join(
            f"{clock.as_text(start)} - {clock.as_text(end)}" for start, end in windows
        )
        raise Refused(rule, _("The time for this is: %(spans)s.") % {"spans": spans})


def _to_answer(seen: Instruction, actor: Actor, now: datetime) -> Instruction:
    actor.must_act_for(seen.account.participant_id)
    instruction, day = _fresh(seen), seen.settlement_date
    evening = timetable.on_eve(day, timetable.AUTHORISATION)
    if not _is_unanswered(instruction):
        is_late = instruction.authorised_quantity is not None and now > evening
        raise Refused(rules.STL_14 if is_late else STL_13, _("This instruction awaits no answer."))
    if instruction.asset.fixed_income:
        cut_offs.check_limit(now, timetable.at(day, timetable.DEBT_DELIVERY), rules.STL_14)
    elif now > evening:
        # Still unanswered after the evening: it was made later, or its custodian may answer late.
        _check_within(
            now,
            [
                (
                    timetable.at(day, timetable.FIRST_CYCLE),
                    timetable.at(day, timetable.LATE_AUTHORISATION),
                )
            ],
            rules.STL_14,
        )
    return instruction


class AuthorisationInput(for_parties.HouseReasonInput):
    quantity = Quantity(
        required=False, help_text=_("Fixed income may be authorised in part. The rest is refused.")
    )


@operation(
    "instruction.authorise",
    _("Authorise"),
    allowed=CUSTODIANS,
    input=AuthorisationInput,
    target="instruction",
    offered=_awaits,
    locks_target=False,
)
def instruction_authorise(
    *,
    actor: Actor,
    now: datetime,
    instruction: Instruction,
    quantity: int | None = None,
    reason: str = "",
) -> Instruction:
    """If a debit's quantity changes afterwards, it must be authorised again."""
    fresh = _to_answer(instruction, actor, now)
    if custody_directions.misdirected(Instruction.objects.filter(pk=fresh.pk)).exists():
        check_directed(fresh.trading_account, fresh.account)
    if refused := fresh.quantity - (quantity or fresh.quantity):
        if refused < 0 or not fresh.asset.fixed_income:
            raise Refused(
                rules.STL_15,
                _(
                    "Only fixed income is authorised in part, and nothing for more than its "
                    "quantity."
                ),
                field="quantity",
            )
        custody_directions.take_back_part(fresh, refused, now)
    Instruction.objects.filter(pk=fresh.pk).update(authorised_quantity=F("quantity"))
    for_parties.note_consent(
        fresh.account.participant, "custodian", fresh, by=actor, now=now, reason=reason
    )
    feed.publish_all(now, [custody_directions.event("direction.authorised", fresh)])
    instruction.refresh_from_db()
    return instruction


@operation(
    "instruction.refuse",
    _("Refuse"),
    allowed=CUSTODIANS,
    input=for_parties.HouseReasonInput,
    target="instruction",
    offered=_awaits,
    locks_target=False,
)
def instruction_refuse(
    *, actor: Actor, now: datetime, instruction: Instruction, reason: str = ""
) -> Instruction:
    """The instruction goes back to the participant that directed it."""
    fresh = _to_answer(instruction, actor, now)
    refusal = for_parties.Answer(fresh.account.participant, "custodian", fresh, is_consent=False)
    for_parties.note(refusal, by=actor, now=now, reason=reason)
    custody_directions.take_back(Instruction.objects.filter(pk=fresh.pk), now)
    return instruction


def _now_in(instruction: Instruction, **place: Any) -> list[Instruction]:
    same = {
        name: getattr(instruction, name) for name in ("settlement_date", "trading_account", "asset")
    }
    return list(Instruction.objects.filter(**same, **place).order_by("pk"))


class RedirectionInput(Input):
    deposit_account = AnyAccount(label=_("deposit account"))


@operation(
    "instruction.redirect",
    _("Change the deposit account"),
    allowed=CARRIERS,
    input=RedirectionInput,
    target="instruction",
    offered=lambda instruction, actor: (
        _is_unanswered(instruction) and actor.acts_for(instruction.trading_account.participant_id)
    ),
    locks_target=False,
)
def instruction_redirect(
    *, actor: Actor, now: datetime, instruction: Instruction, deposit_account: Account
) -> list[Instruction]:
    """Answers with the account's instructions in that asset, as they now stand."""
    actor.must_act_for(instruction.trading_account.participant_id)
    fresh, day = _fresh(instruction), instruction.settlement_date
    _check_within(
        now,
        [
            (
                timetable.on_eve(day, timetable.CHANGES_OPEN),
                timetable.on_eve(day, timetable.AUTHORISATION),
            )
        ],
        rules.STL_21,
    )
    if fresh.asset.fixed_income or not _is_unanswered(fresh):
        raise Refused(
            rules.STL_21,
            _("Only an equity instruction that is not yet authorised changes its deposit account."),
        )
    check_holders_deposit_account(fresh.trading_account, deposit_account, rules.STL_21)
    custody_directions.redirect([fresh], deposit_account)
    event = custody_directions.event("direction.changed", fresh)
    feed.publish_to(
        now,
        event.kind,
        [event.participant_id, fresh.account.participant_id, deposit_account.participant_id],
        event.data,
    )
    return _now_in(fresh)


class CarteiraChangeInput(Input):
    carteira = carteira_field(default=empty)
    quantity = Quantity(required=False, help_text=_("All that is left, if left out."))


def _may_change(instruction: Instruction, actor: Actor) -> bool:
    return (
        instruction.status == InstructionStatus.PENDING
        and not (_is_unanswered(instruction) or instruction.asset.is_bond)
        and actor.acts_for(instruction.account.participant_id)
    )


@operation(
    "instruction.change_carteira",
    _("Change the carteira"),
    allowed=CUSTODIANS,
    input=CarteiraChangeInput,
    target="instruction",
    offered=_may_change,
    locks_target=False,
)
def instruction_change_carteira(
    *,
    actor: Actor,
    now: datetime,
    instruction: Instruction,
    carteira: str,
    quantity: int | None = None,
) -> list[Instruction]:
    """Answers with the deposit account's instructions in that asset, as they now stand."""
    actor.must_act_for(instruction.account.participant_id)
    fresh = _fresh(instruction)
    if fresh.asset.is_bond:
        raise Refused(rules.STL_22, _("A federal bond's instruction keeps its purpose."))
    _check_within(now, _change_windows(fresh), rules.STL_23)
    allowed = (
        netting.DEBITS_OFFSET_IN if fresh.side == Direction.DEBIT else netting.CREDITS_OFFSET_IN
    )
    if _is_unanswered(fresh):
        raise Refused(rules.STL_22, _("Authorise this instruction first."))
    if carteira == fresh.carteira or not {carteira, fresh.carteira} <= set(allowed):
        raise Refused(
            rules.STL_22,
            _("It moves only from one to another of: %(carteiras)s.")
            % {"carteiras": ", ".join(allowed)},
            field="carteira",
        )
    left = fresh.quantity - fresh.settled_quantity
    if (quantity or left) > left:
        raise Refused(
            rules.STL_22, _("Only %(left)d are left to deliver.") % {"left": left}, field="quantity"
        )
    custody_directions.split_off(fresh, quantity or left, fresh.account_id, carteira)
    feed.publish_all(now, [custody_directions.event("instruction.carteira_changed", fresh)])
    return _now_in(fresh, account=fresh.account)


def _change_windows(instruction: Instruction) -> list[tuple[datetime, datetime]]:
    day = instruction.settlement_date
    if instruction.asset.fixed_income:
        opens = (
            timetable.DEBT_CHANGES_OPEN
            if instruction.batch == Batch.SAME_DAY
            else timetable.OPENING
        )
        return [(timetable.at(day, opens), timetable.at(day, timetable.DEBT_CHANGES_CLOSE))]
    eve = (
        timetable.on_eve(day, timetable.CHANGES_OPEN),
        timetable.on_eve(day, timetable.AUTHORISATION),
    )
    return [eve, (clock.instant(day), timetable.at(day, timetable.CHANGES_CLOSE))]


class LateAnswerInput(Input):
    participant = Reference(Participant, label=_("custodian"))
    settlement_date = Day(label=_("settlement date"))
    reason = Text(label=_("reason"))


@operation("late_answer.allow", _("Allow late answers"), allowed=supervisors, input=LateAnswerInput)
def late_answer_allow(
    *, actor: Actor, now: datetime, participant: Participant, settlement_date: date, reason: str
) -> LateAnswer:
    """At the custodian's request, before the evening's silence has decided for it."""
    cut_offs.check_limit(
        now, timetable.on_eve(settlement_date, timetable.AUTHORISATION), rules.STL_14
    )
    feed.publish(now, "late_answer.allowed", participant.pk, {"settlement_date": settlement_date})
    return LateAnswer.objects.create(
        participant=participant, settlement_date=settlement_date, reason=reason
    )


class OptOutInput(Input):
    participant = Reference(Participant, required=False)
    reason = Text(label=_("reason"))


@operation(
    "opt_out.request",
    _("Ask to skip cyclic runs"),
    allowed=supervisors_or(Role.PNP, Role.PL, Role.AC),
    input=OptOutInput,
)
def opt_out_request(
    *, actor: Actor, now: datetime, reason: str, participant: Participant | None = None
) -> CyclicOptOut:
    party = actor.party(participant)
    request = CyclicOptOut.objects.create(participant=party, reason=reason)
    due_at = starts_at(calendars.exchange().shift(clock.business_date(now), 1))
    summary = _("%(code)s asks to skip cyclic runs: %(reason)s") % {
        "code": party.code,
        "reason": reason,
    }
    OPT_OUT.start(
        request,
        actor=actor,
        now=now,
        summary=summary,
        stages=[[Party(None, "house", due_at, Silence.REJECT)]],
    )
    return request


@operation(
    "opt_out.end",
    _("Rejoin the cyclic runs"),
    allowed=anyone,
    target="opt_out",
    offered=lambda opt_out, actor: opt_out.status == OptOutStatus.EFFECTIVE,
)
def opt_out_end(*, actor: Actor, now: datetime, opt_out: CyclicOptOut) -> CyclicOptOut:
    actor.must_act_for(opt_out.participant_id)
    if opt_out.status != OptOutStatus.EFFECTIVE:
        raise Conflict(_("This opt-out is not in force."))
    _decided(opt_out, Status.CANCELLED, now)
    return opt_out


def _decided(opt_out: CyclicOptOut, status: Status, now: datetime) -> None:
    opt_out.status = (
        OptOutStatus.EFFECTIVE if status == Status.APPROVED else OptOutStatus(status.value)
    )
    opt_out.save(update_fields=["status"])
    feed.publish(now, f"opt_out.{opt_out.status}", opt_out.participant_id, {"id": opt_out.pk})


OPT_OUT = Procedure("cyclic_opt_out", CyclicOptOut, _decided, rules.STL_26)
