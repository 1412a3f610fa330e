"""Who is acting, by REST, page, admin or command, and what they may do."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import ClassVar, Self

from django.db import models
from django.http import HttpRequest

from marketops.access.models import AccessRole, Connection, Participant, Role, StaffRole, User
from marketops.access.roles import ONLY_READING, PAYMENTS_EVENTS, PAYMENTS_READS, in_words, to_run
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
    roles: tuple[str, ...] = ()

    is_authenticated: ClassVar[bool] = True

    @classmethod
    def of_user(cls, user: User, request: HttpRequest) -> Self:
        return cls(
            user.username,
            Channel.BROWSER,
            user.participant,
            user.role == StaffRole.VIEWER,
            None,
            _address(request),
            tuple(user.roles),
        )

    @classmethod
    def of_connection(cls, connection: Connection, request: HttpRequest) -> Self:
        return cls(
            connection.name,
            Channel.API,
            connection.participant,
            bool(connection.roles) and ONLY_READING.issuperset(connection.roles),
            connection,
            _address(request),
            tuple(connection.roles),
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

    def has_any(self, roles: Collection[str]) -> bool:
        """One with no roles has them all."""
        return not self.roles or any(role in roles for role in self.roles)

    def must_have_any(self, roles: Collection[str]) -> None:
        if not self.has_any(roles):
            detail = _("This needs one of these roles: %(roles)s.")
            raise Forbidden(detail % {"roles": in_words(roles)})

    def has_role_for(self, code: str) -> bool:
        return not self.roles or self.has_any(to_run(code, in_house=self.is_house))

    @property
    def reads_only_payments(self) -> bool:
        return self.roles == (AccessRole.PAYMENTS,)

    def may_open(self, path: str) -> bool:
        """Whether its roles let it read a page, or a route of the API."""
        if not self.reads_only_payments:
            return True
        first = path.removeprefix("/api/v1").split("/")[1]
        return first.partition(".")[0] in PAYMENTS_READS

    def may_read_event(self, kind: str) -> bool:
        return not self.reads_only_payments or kind.startswith(PAYMENTS_EVENTS)

    def must_be_able_to_open(self, path: str) -> None:
        if not self.may_open(path):
            raise Forbidden(_("The payments role reads only payments and banks."))

    def must_be_active(self) -> None:
        if self.participant and not self.participant.active:
            raise Forbidden(_("A deactivated participant cannot deposit, withdraw or move assets."))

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


def administrators(actor: Actor) -> bool:
    """Those who manage logins. In a firm, one with no roles is not among them."""
    return actor.is_house or AccessRole.ADMINISTRATOR in actor.roles


def anyone(actor: Actor) -> bool:
    return True


def supervisors_or(*roles: Role) -> Permission:
    return lambda actor: actor.participant is None or actor.participant.has_role(*roles)
