"""Who is acting, by REST, page, admin or command, and what they may do."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Self

from django.db import models
from django.http import HttpRequest

from marketops.access.models import Connection, Participant, Role, StaffRole, User
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Forbidden, Invalid


class Channel(models.TextChoices):
    API = "api", _("API")
    BROWSER = "browser", _("Browser")
    COMMAND = "command", _("Command line")
    SYSTEM = "system", _("System")


@dataclass(frozen=True)
class Actor:
    name: str
    channel: Channel
    participant: Participant | None = None
    read_only: bool = False
    connection: Connection | None = None
    address: str | None = None

    is_authenticated: ClassVar[bool] = True

    @classmethod
    def of_user(cls, user: User, request: HttpRequest) -> Self:
        read_only = user.role == StaffRole.VIEWER
        return cls(
            user.username, Channel.BROWSER, user.participant, read_only, None, _address(request)
        )

    @classmethod
    def of_connection(cls, connection: Connection, request: HttpRequest) -> Self:
        return cls(
            connection.name,
            Channel.API,
            connection.participant,
            False,
            connection,
            _address(request),
        )

    @property
    def confined_to(self) -> Connection | None:
        """The actor's connection, if that is limited to entering and seeing its own orders."""
        return self.connection if self.connection and self.connection.order_entry_only else None

    @property
    def is_house(self) -> bool:
        """Works for the venue and clearing house, not for a participant."""
        return self.participant is None

    @property
    def participant_id(self) -> int | None:
        return self.participant.pk if self.participant else None

    @property
    def identity(self) -> str:
        """The same for one person's login and token, so they cannot approve their own request."""
        return f"{self.participant.code if self.participant else ''}:{self.name.casefold()}"

    def acts_for(self, participant_id: int | None) -> bool:
        return self.is_house or self.participant_id == participant_id

    def must_act_for(self, participant_id: int | None) -> None:
        if not self.acts_for(participant_id):
            raise Forbidden(_("Only the participant that holds this record can do that."))

    def party(self, named: Participant | None) -> Participant:
        """Whom a request is for: the caller's participant, or the one a supervisor names."""
        party = named or self.participant
        if party is None:
            raise Invalid(_("A supervisor must name the participant."), field="participant")
        if not self.acts_for(party.pk):
            raise Forbidden(_("A participant acts only for itself."), field="participant")
        return party


def _address(request: HttpRequest) -> str | None:
    return request.META.get("REMOTE_ADDR") or None


SYSTEM = Actor("system", Channel.SYSTEM)
COMMAND_LINE = Actor("command line", Channel.COMMAND)

Permission = Callable[[Actor], bool]


def supervisors(actor: Actor) -> bool:
    return actor.is_house


def anyone(actor: Actor) -> bool:
    return True


def supervisors_or(*roles: Role) -> Permission:
    return lambda actor: actor.participant is None or actor.participant.has_role(*roles)
