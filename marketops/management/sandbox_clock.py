"""The option `--sandbox-clock`, for the commands that may be the first on a data set."""

from argparse import ArgumentTypeError, _ActionsContainer
from collections.abc import Callable
from datetime import datetime

from django.core.management import CommandError
from rest_framework.exceptions import ValidationError

from marketops.inputs import Instant
from marketops.records.models import AuditEntry
from marketops.timekeeping import clock
from marketops.timekeeping.models import Clock


def add_option(parser: _ActionsContainer) -> None:
    parser.add_argument(
        "--sandbox-clock",
        metavar="ISO",
        type=_instant,
        help="make a new data set a sandbox whose clock stands at this instant",
    )


def start(instant: datetime | None, say: Callable[[str], None]) -> None:
    """Without an instant, a new data set becomes live."""
    if instant and not Clock.objects.exists():
        _check_no_later_book(instant)
    if not clock.start(instant) and instant:
        say("This data set keeps the clock that it has; --sandbox-clock is for new ones.")


def _check_no_later_book(instant: datetime) -> None:
    """An import before the first start lists by the real date, and no book can go back a day."""
    last = AuditEntry.objects.filter(action="listing.create").order_by("at").last()
    if last and (day := clock.business_date(last.at)) > clock.business_date(instant):
        raise CommandError(
            f"books were opened here for {day}, so the clock cannot start before that day. For an "
            "earlier one, import into an empty data folder, and give --sandbox-clock to the import"
        )


def _instant(text: str) -> datetime:
    try:
        instant: datetime = Instant().run_validation(text)
    except ValidationError as error:
        raise ArgumentTypeError(f"{text!r} is not a time like 2026-03-02T10:00:00-03:00") from error
    return instant
