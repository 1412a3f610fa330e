"""Names the event behind each line of an investor's statement that a corporate action made."""

from collections.abc import Iterable
from typing import Any

from clearing.corporate.models import Adjustment, CorporateAction, Subject
from clearing.custody.models import MovementKind, ObligationKind


def name_events(entries: Iterable[Any], movements: Iterable[Any], **signal: Any) -> None:
    adjustments = Adjustment.objects.select_related("event__asset")
    paid = [each for each in entries if each.kind == ObligationKind.CORPORATE_ACTION]
    sources = adjustments.in_bulk({each.source for each in paid} - {None})
    for entry in paid:
        if source := sources.get(entry.source):
            entry.description = _describe(source)
    moved = [each for each in movements if each.movement.kind == MovementKind.CORPORATE]
    # A movement does not name its event, but shares its instant with the event's adjustments.
    noted = adjustments.filter(
        account__in={each.account_id for each in moved},
        at__in={each.movement.at for each in moved},
        event__isnull=False,
    ).exclude(quantity_after=None)
    events = {
        (each.account_id, each.at, asset): each.event
        for each in noted
        if each.event
        for asset in (each.event.asset_id, each.instrument_id)
    }
    for entry in moved:
        if event := events.get((entry.account_id, entry.movement.at, entry.asset_id)):
            entry.description = _name(event)


def _name(event: CorporateAction) -> str:
    return f"{event.get_kind_display()} · {event.asset}"


def _describe(adjustment: Adjustment) -> str:
    event, subject = adjustment.event, adjustment.get_subject_display()
    if event is None:
        return str(subject)
    name = _name(event)
    return name if adjustment.subject == Subject.HOLDING else f"{name} · {subject}"
