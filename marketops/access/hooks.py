from datetime import datetime
from typing import Any

from marketops.access.models import Participant
from marketops.hooks import Signal


@Signal
def participant_registered(*, participant: Participant) -> None:
    """A new participant has been stored."""


@Signal
def participant_changing(
    *, participant: Participant, changes: dict[str, Any], now: datetime
) -> None:
    """The participant still has its old values."""
