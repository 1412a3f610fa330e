from typing import Any

from marketops.access.actors import Actor, supervisors
from marketops.checkpoints import api, services
from marketops.checkpoints.models import Checkpoint
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.outcomes import Done, Report, Tone
from marketops.kit.pages import Pages
from marketops.kit.site import Section
from marketops.operations import Operation
from marketops.timekeeping import clock


def _caution(actor: Actor, operation: Operation[..., Any], row: Checkpoint) -> str | None:
    if operation is not services.checkpoint_restore:
        return None
    words = _("The market goes back to %(time)s. To keep it as it is now, save a checkpoint first.")
    return words % {"time": clock.as_text(row.at)}


def _outcome(done: Done) -> Report | None:
    if done.operation is not services.checkpoint_restore:
        return None
    words = _("The market is as it was at %(time)s.")
    return Report(Tone.DONE, words % {"time": clock.as_text(done.row.at)})


checkpoints = Pages(
    api.checkpoints,
    ["name", "at", "saved_at", "saved_by", "status"],
    section=Section.SANDBOX,
    position=10,
    intro=_("The whole market, saved under a name. Tokens, logins and webhooks survive a return."),
    empty=_("None yet. Save one before a rehearsal, to run it again."),
    allowed=supervisors,
    caution=_caution,
    outcome=_outcome,
)
