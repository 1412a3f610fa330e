import re
from datetime import datetime, timedelta
from typing import Any

from rest_framework import serializers

from marketops.access.actors import Actor, Channel, supervisors
from marketops.checkpoints import returning, tables
from marketops.checkpoints.models import Checkpoint, CheckpointStatus, SavedRows
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Text
from marketops.operations import Outcome, Ticket, operation
from marketops.problems import Conflict
from marketops.records import feed
from marketops.timekeeping import clock, sweep

LONG_MOVE = timedelta(days=7)
BEFORE_LONG_MOVE = "before-long-move"
# The staff site has pages at these addresses.
RESERVED_NAMES = ("new", "selected")


class CheckpointInput(Input):
    example = {"name": "morning"}

    name = Text(max_length=64, label=_("name"))
    replace = serializers.BooleanField(default=False, label=_("replace one of the same name"))

    def validate_name(self, name: str) -> str:
        if not re.fullmatch(r"\w[\w. -]*", name):
            detail = _("Begin with a letter or a digit, and add only spaces, dots and hyphens.")
            raise serializers.ValidationError(detail)
        if name in RESERVED_NAMES:
            raise serializers.ValidationError(_("This name is reserved."))
        return name


@operation("checkpoint.save", _("Save a checkpoint"), allowed=supervisors, input=CheckpointInput)
def checkpoint_save(*, actor: Actor, now: datetime, name: str, replace: bool) -> Checkpoint:
    """It holds the whole market and its clock. Work goes on while it is saved."""
    clock.require_sandbox()
    older = Checkpoint.objects.select_for_update().filter(name=name).first()
    if older and _is_saved(older, actor) and not replace:
        detail = _("A checkpoint has this name already. Choose another, or ask to replace it.")
        raise Conflict(detail, field="name")
    checkpoint = older or Checkpoint(name=name)
    checkpoint.status, checkpoint.at = CheckpointStatus.SAVED, now
    checkpoint.saved_at, checkpoint.saved_by = clock.wall_now(), actor.name
    checkpoint.save()
    SavedRows.objects.filter(checkpoint=checkpoint).delete()
    feed.publish(now, "checkpoint.saved", None, {"name": name})
    # An event that is saved without its cursor would be told again after a return.
    feed.number_committed()
    tables.save(checkpoint.pk)
    # A running clock has moved on, and must not be put back before any row that was saved.
    checkpoint.at = clock.now()
    checkpoint.save(update_fields=["at"])
    return checkpoint


def save_before_long_move(*, actor: Actor, now: datetime, until: datetime, **signal: Any) -> None:
    """A year is easily mistyped on a page."""
    if actor.channel == Channel.BROWSER and until - now > LONG_MOVE:
        checkpoint_save(actor=actor, now=now, name=BEFORE_LONG_MOVE, replace=True)


def _is_saved(checkpoint: Checkpoint, actor: Actor) -> bool:
    return checkpoint.status == CheckpointStatus.SAVED


def _restore(ticket: dict[str, Any]) -> Outcome:
    checkpoint = Checkpoint.objects.get(pk=ticket["restores"])
    returning.restore(checkpoint, Actor(ticket["actor"], Channel(ticket["channel"])))
    sweep.wait_for_others()
    return Outcome(checkpoint)


@operation(
    "checkpoint.restore",
    _("Return to it"),
    allowed=supervisors,
    target="checkpoint",
    offered=_is_saved,
    finish=_restore,
)
def checkpoint_restore(*, actor: Actor, now: datetime, checkpoint: Checkpoint) -> Ticket:
    """Answers once the market, its clock included, is as it was.

    Tokens, logins and webhooks stay, and every feed gets the event `checkpoint.restored`.
    """
    returning.check(checkpoint)
    ticket = {"restores": checkpoint.pk, "actor": actor.name, "channel": actor.channel}
    return Ticket(ticket, checkpoint)


@operation(
    "checkpoint.discard", _("Discard"), allowed=supervisors, target="checkpoint", offered=_is_saved
)
def checkpoint_discard(*, actor: Actor, now: datetime, checkpoint: Checkpoint) -> Checkpoint:
    """Frees its space and its name."""
    if not _is_saved(checkpoint, actor):
        raise Conflict(_("This checkpoint was discarded."))
    SavedRows.objects.filter(checkpoint=checkpoint).delete()
    checkpoint.status = CheckpointStatus.DISCARDED
    checkpoint.save()
    feed.publish(now, "checkpoint.discarded", None, {"name": checkpoint.name})
    return checkpoint
