from marketops.api.resources import Resource, Subset
from marketops.checkpoints import services
from marketops.checkpoints.models import Checkpoint, CheckpointStatus
from marketops.i18n.messages import gettext_lazy as _

checkpoints = Resource(
    "checkpoints",
    Checkpoint,
    ["name", "status", "at", "saved_at", "saved_by"],
    subset=Subset(
        lambda rows, actor: rows.filter(status=CheckpointStatus.SAVED), _("discarded ones too")
    ),
    create=services.checkpoint_save,
    actions=[services.checkpoint_restore, services.checkpoint_discard],
    sandbox_only=True,
)
