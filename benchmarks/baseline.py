"""The plain way to match orders in Django: one transaction each, under `select_for_update`."""

from collections.abc import Iterable

from django.db import connection, models, transaction
from django.db.models import Q


class Share(models.Model):
    symbol = models.CharField(max_length=20, unique=True)

    class Meta:
        app_label = "baseline"

    def __str__(self) -> str:
        return self.symbol


class Offer(models.Model):
    share = models.ForeignKey(Share, models.PROTECT)
    side = models.CharField(max_length=4)
    price = models.DecimalField(max_digits=15, decimal_places=2)
    open_quantity = models.BigIntegerField()

    class Meta:
        app_label = "baseline"
        indexes = [
            models.Index(
                fields=["share", "side", "price"], condition=Q(open_quantity__gt=0), name="resting"
            )
        ]

    def __str__(self) -> str:
        return f"#{self.pk}"


class Deal(models.Model):
    incoming = models.ForeignKey(Offer, models.PROTECT, related_name="+")
    resting = models.ForeignKey(Offer, models.PROTECT, related_name="+")
    price = models.DecimalField(max_digits=15, decimal_places=2)
    quantity = models.BigIntegerField()

    class Meta:
        app_label = "baseline"

    def __str__(self) -> str:
        return f"#{self.pk}"


class Note(models.Model):
    """An order's fields, stored and nothing more."""

    client_order_id = models.CharField(max_length=64)
    instrument = models.CharField(max_length=20)
    account = models.CharField(max_length=20)
    side = models.CharField(max_length=4)
    price = models.DecimalField(max_digits=15, decimal_places=2)
    quantity = models.BigIntegerField()

    class Meta:
        app_label = "baseline"

    def __str__(self) -> str:
        return self.client_order_id


def install(symbols: Iterable[str]) -> None:
    with connection.schema_editor() as editor:
        for model in (Share, Offer, Deal, Note):
            editor.create_model(model)
    Share.objects.bulk_create(Share(symbol=symbol) for symbol in symbols)


@transaction.atomic
def enter(instrument: str, side: str, price: str, quantity: int) -> None:
    share = Share.objects.select_for_update().get(symbol=instrument)
    offer = Offer(share=share, side=side, price=price, open_quantity=quantity)
    resting = Offer.objects.select_for_update().filter(share=share, open_quantity__gt=0)
    if side == "buy":
        crossing = resting.filter(side="sell", price__lte=price).order_by("price", "id")
    else:
        crossing = resting.filter(side="buy", price__gte=price).order_by("-price", "id")
    deals = []
    while offer.open_quantity and (best := crossing.first()):
        size = min(offer.open_quantity, best.open_quantity)
        offer.open_quantity -= size
        best.open_quantity -= size
        best.save(update_fields=["open_quantity"])
        deals.append(Deal(incoming=offer, resting=best, price=best.price, quantity=size))
    offer.save()
    Deal.objects.bulk_create(deals)
