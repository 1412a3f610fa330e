from django.db.models import QuerySet

from marketops.access.models import User
from marketops.access.scopes import own, scope
from marketops.sso.models import HOUSE, IdentityProvider, LinkedLogin

scope(IdentityProvider, own())
scope(LinkedLogin, own("provider__participant"))


def providers() -> QuerySet[IdentityProvider]:
    return IdentityProvider.objects.filter(withdrawn_at=None)


def provider_of(owner: str) -> IdentityProvider | None:
    """By a participant's code, or `HOUSE`."""
    if owner == HOUSE:
        return providers().filter(participant=None).first()
    return providers().filter(participant__code=owner).first() if owner.isalnum() else None


def links() -> QuerySet[LinkedLogin]:
    return LinkedLogin.objects.filter(unlinked_at=None)


def login_of(provider: IdentityProvider, subject: str) -> User | None:
    """Only ever a login of the provider's own firm, whatever a link may say."""
    own_people = links().filter(provider=provider, user__participant=provider.participant_id)
    link = own_people.filter(subject=subject).select_related("user").first()
    return link.user if link else None
