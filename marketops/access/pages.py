from marketops.access import api, passwords
from marketops.access.actors import Actor
from marketops.access.models import Connection
from marketops.i18n.messages import gettext_lazy as _
from marketops.kit.pages import Pages
from marketops.kit.site import Section, page

page("password/", "password", title=_("Change your password"))(passwords.password_page)

participants = Pages(
    api.participants,
    ["code", "name", "roles", "clearing_member"],
    section=Section.REGISTRY,
    position=10,
    filters=["code", "roles"],
    ordering=["id"],
    empty=_("No participant yet. Register one, or import a participant list under Files."),
)


def _ends_others(actor: Actor, operation: object, connection: Connection) -> str | None:
    count = Connection.objects.filter(made_by=connection, revoked_at=None).count()
    warning = _("The tokens that it made are revoked too. It made this many: %(count)d.")
    return warning % {"count": count} if count else None


connections = Pages(
    api.connections,
    ["id", "participant", "name", "roles", "created_at", "expires_at", "revoked_at"],
    section=Section.HOUSE,
    position=40,
    intro=_("A connection is one system's token for the REST API."),
    filters=["participant"],
    caution=_ends_others,
)

users = Pages(
    api.users,
    ["id", "username", "role", "roles", "participant", "is_active", "last_login"],
    section=Section.HOUSE,
    position=45,
    filters=["participant", "role"],
)
