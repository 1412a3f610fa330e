"""Who may know the participants in an anonymous instrument's trades (MKT-30)."""

from django.db.models import Exists, OuterRef, Q

from clearing.registry.models import Instrument
from clearing.registry.models.instruments import ANONYMOUS
from marketops.access.scopes import Scope, own_or_cleared


def known_to(party: str) -> Scope:
    """The rows in which a firm may know that party: its own side's, and those with open names."""
    is_anonymous = Exists(Instrument.objects.filter(ANONYMOUS, pk=OuterRef("instrument")))
    return lambda participant: own_or_cleared(party)(participant) | ~Q(is_anonymous)


def known_in_correction(party: str) -> Scope:
    return lambda participant: own_or_cleared(party)(participant) | Q(approval__anonymous=False)
