from marketops.access.scopes import house_only, scope
from marketops.checkpoints.models import Checkpoint

scope(Checkpoint, house_only)
