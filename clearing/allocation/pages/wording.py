"""Where a trade's parts went, or are about to go, in words."""

from collections import Counter
from typing import Any

from clearing.allocation.domain import allocations
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import (
    Allocation,
    AllocationFile,
    Block,
    FileStatus,
    GiveUp,
    GiveUpStatus,
    Review,
    Violation,
)
from clearing.allocation.services.blocks import REQUEST_MAX, block_add, block_remove
from clearing.registry.models import AccountType
from marketops.access.actors import Actor
from marketops.i18n import sentences
from marketops.i18n.messages import gettext as _
from marketops.imports.formats import name_some
from marketops.kit import outcomes, wording
from marketops.kit.outcomes import Done, Report, Tone
from marketops.money import decimal_text
from marketops.operations import Operation
from marketops.parameters.catalogue import values_at
from marketops.timekeeping import clock

AnyOperation = Operation[..., Any]


def of_parts(done: Done) -> Report:
    parts: list[Allocation] = done.row
    totals: Counter[str] = Counter()
    for part in parts:
        totals[part.account.code] += part.quantity
    places = [
        _("%(quantity)d in %(account)s") % {"quantity": quantity, "account": code}
        for code, quantity in totals.items()
    ]
    words = f"{name_some(places)}."
    if waiting := [part for part in parts if part.held and part.give_up]:
        note = _("A give-up awaits the destination's answer.")
        return Report(Tone.WAITING, f"{words} {note}", row=waiting[-1].give_up)
    if strays := [part for part in parts if part.account.type == AccountType.ERROR]:
        return Report(Tone.NOTABLE, f"{words} {_in_error()}", row=strays[-1])
    return Report(Tone.DONE, words, row=parts[-1])


def _in_error() -> str:
    return _("What stays in the error account settles as the participant's own.")


def of_trade(done: Done) -> Report | None:
    parts = Allocation.objects.filter(trade=done.row, live=True, account__type=AccountType.ERROR)
    if not (codes := list(parts.values_list("account__code", flat=True))):
        return None
    words = _("The account named cannot take it, so it went to the error account: %(names)s.")
    return Report(Tone.NOTABLE, f"{words % {'names': name_some(codes)}} {_in_error()}")


def part_caution(actor: Actor, operation: AnyOperation, part: Allocation) -> str | None:
    if operation.verb != "cancel" or not part.live:
        return None
    work = UnitOfWork(clock.now())
    back = allocations.way_back(work, part)
    if back.type != AccountType.ERROR:
        return _("The part goes back to %(account)s.") % {"account": back}
    caution = _("This sends the part to the error account, %(account)s.") % {"account": back}
    return f"{caution} {_in_error()}"


def of_block(done: Done) -> Report:
    block: Block = done.row
    names = {
        "id": block.pk,
        "quantity": block.quantity,
        "price": decimal_text(block.price) if block.price else "",
    }
    if block.quantity:
        words = _("Block %(id)d has %(quantity)d at %(price)s.") % names
    else:
        words = _("Block %(id)d is empty.") % names
    if not block.skipped or done.operation.verb == "dissolve":
        return Report(Tone.DONE, words)
    causes = [
        _("Allocation %(id)d: %(cause)s") % {"id": int(key), "cause": sentences.shown(cause)}
        for key, cause in block.skipped.items()
    ]
    is_unchanged = done.before and done.before.quantity == block.quantity
    return Report(Tone.FAILED if is_unchanged else Tone.NOTABLE, f"{words} {name_some(causes, 3)}")


def block_options(
    actor: Actor, operation: AnyOperation, block: Block
) -> dict[str, list[tuple[str, str]]]:
    parts = Allocation.objects.filter(live=True).order_by("pk")
    if operation is block_remove:
        parts = parts.filter(member_of=block)
    elif operation is block_add:
        alike = ("account", "instrument", "side", "trade_date")
        parts = parts.filter(
            **{name: getattr(block, name) for name in alike}, held=False, block=None
        )
    else:
        return {}
    if not actor.acts_for(block.participant_id):
        parts = parts.none()
    label = _("Part %(id)d, of trade %(trade)d: %(quantity)d at %(price)s")
    options = []
    for part in parts[: values_at(clock.now())[REQUEST_MAX]]:
        names = {"id": part.pk, "trade": part.trade_id, "quantity": part.quantity}
        options.append(
            (str(part.pk), wording.sentence(label % {**names, "price": decimal_text(part.price)}))
        )
    return {"allocations": options}


def of_file(done: Done) -> Report:
    file: AllocationFile = done.row
    if file.status == FileStatus.REJECTED:
        words = _("Nothing was allocated. Rows with errors: %(count)d.")
        return Report(Tone.FAILED, words % {"count": file.error_count})
    if file.status == FileStatus.PREVIEW:
        return Report(Tone.WAITING, _("A preview: nothing is allocated until you apply it."))
    return Report(Tone.DONE, _("Rows allocated: %(count)d.") % {"count": file.rows})


def whereabouts(actor: Actor, give_up: GiveUp) -> str:
    sentence = {
        GiveUpStatus.PENDING: _(
            "The %(quantity)d stay with %(origin)s until %(destination)s answers."
        ),
        GiveUpStatus.CONFIRMED: _("The %(quantity)d went to %(destination)s."),
        GiveUpStatus.RETURN_REQUESTED: _(
            "The %(quantity)d stay with %(destination)s unless %(origin)s takes them back."
        ),
    }.get(
        GiveUpStatus(give_up.status), _("The %(quantity)d went to the error account of %(origin)s.")
    )
    if give_up.trade and give_up.trade.cancelled_at:
        return _("Its trade was cancelled.")
    ends = {"origin": give_up.origin.code, "destination": give_up.destination.code}
    return sentence % {**ends, "quantity": give_up.quantity}


def of_give_up(done: Done) -> Report:
    usual = outcomes.usual_report(done)
    in_error = done.row.status in (GiveUpStatus.REJECTED, GiveUpStatus.CANCELLED)
    tone = Tone.NOTABLE if in_error and usual.tone is Tone.DONE else usual.tone
    return Report(tone, f"{usual.words} {whereabouts(done.actor, done.row)}")


def give_up_caution(actor: Actor, operation: AnyOperation, give_up: GiveUp) -> str:
    is_return = give_up.status == GiveUpStatus.RETURN_REQUESTED
    is_approval, notes = operation.verb == "approve", []
    names = {"origin": give_up.origin.code}
    if (
        give_up.status == GiveUpStatus.CONFIRMED
        and actor.participant
        and clock.now() > give_up.answer_by
    ):
        notes.append(
            _(
                "The window has closed, so this asks %(origin)s to take the trade back into its "
                "error account, and records a violation."
            )
            % names
        )
    elif is_approval == is_return:
        notes.append(_("This sends the trade to the error account of %(origin)s.") % names)
    answerer = give_up.origin_id if is_return else give_up.destination_id
    blamed = Violation.objects.filter(give_up=give_up, status=Review.AWAITING, participant=answerer)
    if is_approval and blamed.exists():
        notes.append(_("Approving also accepts the blame for its violation, which needs a letter."))
    return " ".join(notes)
