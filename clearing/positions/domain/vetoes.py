"""Requests that a corporate action may stand in the way of."""

from datetime import date

from clearing.positions import hooks
from clearing.positions.hooks import Request


def ask(
    request: Request,
    asset_id: int | None,
    day: date,
    *,
    contract: int | None = None,
    settles: date | None = None,
) -> None:
    """A handler refuses by raising a problem. `settles` is when the request would take effect."""
    hooks.request_made.send(request, asset_id=asset_id, day=day, contract=contract, settles=settles)
