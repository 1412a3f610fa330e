"""The sub-accounts of a deposit account."""

from typing import Any

from django.db import models
from rest_framework import serializers

from marketops.i18n.messages import gettext_lazy as _


class Carteira(models.TextChoices):
    FREE = "2101-6", _("2101-6 free")
    MARGIN_FINANCING = "2105-9", _("2105-9 margin financing")
    COURT_LIEN = "2194-6", _("2194-6 court lien")
    LENDING_COVER = "2201-2", _("2201-2 lending cover")
    COLLATERAL = "2390-6", _("2390-6 collateral")
    CASH_SALE_COVER = "2409-0", _("2409-0 cash sale cover")
    # Only SELIC has this one, so it goes by its purpose's number.
    BUY_IN_BLOCK = "25", _("25 blocked to cancel a buy-in")
    FORWARD_COVER = "2601-8", _("2601-8 forward cover")
    OPTION_COVER = "2701-4", _("2701-4 option cover")
    LENDING_OFFER = "2801-0", _("2801-0 on offer for lending")
    PARTICIPANT_CONTROL = "2906-8", _("2906-8 participant's control")
    OFFER_BLOCK = "7105-6", _("7105-6 blocked for an offer")
    SECOND_OFFER_BLOCK = "7104-8", _("7104-8 blocked for another offer")


COVER_CARTEIRAS = (
    Carteira.LENDING_COVER,
    Carteira.CASH_SALE_COVER,
    Carteira.FORWARD_COVER,
    Carteira.OPTION_COVER,
)
BLOCKING_CARTEIRAS = (Carteira.OFFER_BLOCK, Carteira.SECOND_OFFER_BLOCK)


# SELIC calls its carteiras purposes.
PURPOSES: dict[str, Carteira] = {
    "21": Carteira.FREE,
    "22": Carteira.LENDING_COVER,
    "25": Carteira.BUY_IN_BLOCK,
    "28": Carteira.LENDING_OFFER,
}
PURPOSE_OF: dict[str, str] = {carteira: purpose for purpose, carteira in PURPOSES.items()}
FILLED_BY_THE_HOUSE = (Carteira.LENDING_OFFER, Carteira.BUY_IN_BLOCK)


class CarteiraField(serializers.ChoiceField):
    def to_internal_value(self, data: Any) -> Any:
        return super().to_internal_value(PURPOSES.get(str(data), data))


def carteira_field(**options: Any) -> serializers.ChoiceField:
    """Any carteira that a user may name, by its code or its purpose."""
    choices = [(each.value, each.label) for each in Carteira if each not in FILLED_BY_THE_HOUSE]
    return CarteiraField(choices, **{"default": Carteira.FREE, "label": _("carteira"), **options})
