"""How much of an asset the venue holds in all."""

from django.db.models import Sum

from clearing.custody.models import Book, Entry


def quantity_of(asset_id: int) -> int:
    """All that has come in and not left, so it includes what the house holds during settlement."""
    outside = Entry.objects.filter(account=None, asset=asset_id, book=Book.OUTSIDE)
    return -int(outside.aggregate(total=Sum("quantity", default=0))["total"])
