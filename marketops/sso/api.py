from rest_framework import serializers

from marketops.api.resources import Resource
from marketops.i18n.messages import gettext_lazy as _
from marketops.sso import services
from marketops.sso.models import IdentityProvider, LinkedLogin

providers = Resource(
    "identity-providers",
    IdentityProvider,
    [
        *("id", "participant", "issuer", "client_id", "claim", "redirect_path"),
        *("registered_at", "withdrawn_at"),
    ],
    declared={"redirect_path": serializers.CharField(read_only=True, label=_("redirect path"))},
    create=services.provider_register,
    actions=[services.provider_set_secret, services.provider_withdraw],
)

links = Resource(
    "linked-logins",
    LinkedLogin,
    ["id", "provider", "user", "username", "subject", "linked_at", "unlinked_at"],
    declared={
        "username": serializers.CharField(source="user.username", read_only=True, label=_("login"))
    },
    create=services.login_link,
    actions=[services.login_unlink],
)
