import secrets
from collections.abc import Sequence
from datetime import datetime, timedelta

from axes.utils import reset as lift_lock_out
from django.contrib.auth.password_validation import validate_password
from django_otp.plugins.otp_totp.models import TOTPDevice
from rest_framework import serializers

from marketops.access.actors import Actor, Channel, administrators, anyone
from marketops.access.models import AccessRole, Connection, Participant, StaffRole, User
from marketops.access.queries import supervising, token_hash
from marketops.access.roles import OF_A_FIRM, OF_THE_HOUSE, ONLY_READING, in_words
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Items, Reference, Text, Whole
from marketops.operations import operation
from marketops.problems import Conflict, Forbidden, Invalid
from marketops.records import feed
from marketops.timekeeping import clock

TOKEN_DAYS = 365


def _roles_field(*, required: bool = True) -> Items:
    return Items(
        child=serializers.ChoiceField(AccessRole.choices),
        max_length=len(AccessRole),
        label=_("roles"),
        help_text=_("With none, it can do the work of every desk."),
        required=required,
    )


def _checked(roles: Sequence[str], employer: Participant | None) -> list[str]:
    fitting = OF_A_FIRM if employer else OF_THE_HOUSE
    if not set(roles) <= set(fitting):
        detail = (
            _("A firm's roles are: %(roles)s.") if employer else _("The house's are: %(roles)s.")
        )
        raise Invalid(detail % {"roles": in_words(fitting)}, field="roles")
    return [role.value for role in fitting if role in roles]


class ConnectionInput(Input):
    house_choices = OF_THE_HOUSE

    participant = Reference(Participant, required=False)
    name = Text(max_length=64, label=_("name"))
    days = Whole(default=TOKEN_DAYS, min_value=1, max_value=3650, label=_("days until it expires"))
    roles = _roles_field(required=False)


@operation("connection.create", _("Create a connection"), allowed=anyone, input=ConnectionInput)
def connection_create(
    *,
    actor: Actor,
    now: datetime,
    name: str,
    participant: Participant | None = None,
    days: int = TOKEN_DAYS,
    roles: Sequence[str] = (),
) -> Connection:
    """One made with a token expires no later than that token, and is revoked with it."""
    # Only the command line makes supervisors' tokens, or a supervisor could be its own approver.
    if actor.channel != Channel.COMMAND:
        participant = actor.party(participant)
    roles = _checked(roles, participant)
    if AccessRole.ADMINISTRATOR in roles and not administrators(actor):
        raise Forbidden(_("Only an administrator can make another."), field="roles")
    expires_at = clock.wall_now() + timedelta(days=days)
    # Locked, so that a revocation under way cannot miss the new token.
    if maker := actor.connection and locks.row(Connection, actor.connection.pk):
        if maker.revoked_at:
            raise Forbidden(_("This token is unknown or was revoked."))
        expires_at = min(expires_at, maker.expires_at or expires_at)
    token = f"mo_{secrets.token_urlsafe(32)}"
    connection = Connection.objects.create(
        participant=participant,
        name=name,
        token_hash=token_hash(token),
        created_at=now,
        expires_at=expires_at,
        roles=roles,
        made_by=maker,
    )
    connection.token = token
    feed.publish(
        now, "connection.created", connection.participant_id, {"id": connection.pk, "name": name}
    )
    return connection


@operation(
    "connection.revoke",
    _("Revoke"),
    allowed=anyone,
    target="connection",
    offered=lambda connection, actor: connection.revoked_at is None,
)
def connection_revoke(*, actor: Actor, now: datetime, connection: Connection) -> Connection:
    """The tokens that it made, and those that they made, are revoked too."""
    actor.must_act_for(connection.participant_id)
    if connection.revoked_at:
        raise Conflict(_("This connection is already revoked."))
    if AccessRole.ADMINISTRATOR in connection.roles and not administrators(actor):
        raise Forbidden(_("Only an administrator can revoke an administrator's token."))
    _revoke(connection, now)
    return connection


def _revoke(connection: Connection, now: datetime) -> None:
    to_revoke = [connection]
    while to_revoke:
        each = to_revoke.pop()
        each.revoked_at = now
        each.save(update_fields=["revoked_at"])
        feed.publish(now, "connection.revoked", each.participant_id, {"id": each.pk})
        to_revoke += Connection.objects.filter(made_by=each, revoked_at=None)


class PasswordInput(Input):
    password = Text(
        label=_("password"), write_only=True, trim_whitespace=False, validators=[validate_password]
    )


class UserInput(PasswordInput):
    house_choices = OF_THE_HOUSE
    seldom_used = ("read_only_access",)

    username = serializers.RegexField(
        r"^[\w.@+-]{1,64}\Z",
        label=_("name"),
        error_messages={"invalid": _("Use up to 64 letters, digits and . @ + - _")},
    )
    participant = Reference(Participant, required=False)
    read_only_access = serializers.BooleanField(default=False, label=_("may only read"))
    roles = _roles_field(required=False)


@operation("user.create", _("Create a login"), allowed=administrators, input=UserInput)
def user_create(
    *,
    actor: Actor,
    now: datetime,
    username: str,
    password: str,
    read_only_access: bool,
    participant: Participant | None = None,
    roles: Sequence[str] = (),
) -> User:
    if not actor.is_house:
        participant = actor.party(participant)
    user = User(username=User.normalize_username(username), participant=participant)
    _give_roles(user, roles)
    if read_only_access:
        if not ONLY_READING.issuperset(roles):
            raise Invalid(_("One who may only read cannot have these roles."), field="roles")
        user.role = StaffRole.VIEWER
    _guard_supervisor_login(actor, user)
    if User.objects.filter(username__iexact=user.username).exists():
        raise Conflict(
            _("The login %(name)s already exists.") % {"name": username}, field="username"
        )
    user.set_password(password)
    user.save()
    _tell(user, "created", now)
    return user


class RolesInput(Input):
    house_choices = OF_THE_HOUSE
    example = {"roles": ["trading"]}

    roles = _roles_field()


@operation(
    "user.set_roles",
    _("Set the roles"),
    allowed=administrators,
    input=RolesInput,
    target="user",
    offered=lambda user, actor: user.participant_id is not None,
)
def user_set_roles(*, actor: Actor, now: datetime, user: User, roles: Sequence[str]) -> User:
    """They replace its earlier roles, from its next request."""
    _guard_supervisor_login(actor, user)
    _give_roles(user, roles)
    _guard_supervisor_login(actor, user)
    user.save(update_fields=["role", "roles"])
    _tell(user, "changed", now)
    return user


def _give_roles(user: User, roles: Sequence[str]) -> None:
    user.roles = _checked(roles, user.participant)
    if roles and ONLY_READING.issuperset(roles):
        user.role = StaffRole.VIEWER
    else:
        user.role = StaffRole.OPERATOR if user.participant else StaffRole.SUPERVISOR


def _tell(user: User, verb: str, now: datetime) -> None:
    data = {"id": user.pk, "username": user.username, "roles": user.roles}
    feed.publish(now, f"user.{verb}", user.participant_id, data)


@operation(
    "user.set_password",
    _("Set the password"),
    allowed=administrators,
    input=PasswordInput,
    target="user",
    offered=lambda user, actor: not user.is_staff,
)
def user_set_password(*, actor: Actor, now: datetime, user: User, password: str) -> User:
    if _is_own(user, actor):
        raise Forbidden(
            _("Change your own password at /password/, which asks for the present one.")
        )
    _guard_supervisor_login(actor, user)
    user.set_password(password)
    user.save(update_fields=["password"])
    lift_lock_out(username=user.username)
    _tell(user, "reset", now)
    return user


@operation(
    "user.forget_second_factor",
    _("Forget the second factor"),
    allowed=administrators,
    target="user",
)
def user_forget_second_factor(*, actor: Actor, now: datetime, user: User) -> User:
    """For a lost device. The user enrols another after the next password."""
    _guard_supervisor_login(actor, user)
    TOTPDevice.objects.filter(user=user).delete()
    user.end_sessions()
    _tell(user, "reset", now)
    return user


@operation(
    "user.disable",
    _("Disable"),
    allowed=administrators,
    target="user",
    offered=lambda user, actor: user.is_active,
    locks_target=False,
)
def user_disable(*, actor: Actor, now: datetime, user: User) -> User:
    # All are locked, or two supervisors could disable each other at the same moment.
    if user.is_staff and list(supervising().select_for_update(no_key=True)) == [user]:
        raise Conflict(_("This is the last supervisor's login. Make or enable another first."))
    user.is_active = False
    user.save(update_fields=["is_active"])
    locks.row(User, user.pk).end_sessions()
    _tell(user, "disabled", now)
    return user


@operation(
    "user.enable",
    _("Enable"),
    allowed=administrators,
    target="user",
    offered=lambda user, actor: not user.is_active,
)
def user_enable(*, actor: Actor, now: datetime, user: User) -> User:
    # Release 1 left a disabled login's sessions in place, so they are ended here.
    if not user.is_active:
        user.end_sessions()
    user.is_active = True
    user.save(update_fields=["is_active"])
    _tell(user, "enabled", now)
    return user


def _is_own(user: User, actor: Actor) -> bool:
    return user.username == actor.name and actor.channel == Channel.BROWSER


def _guard_supervisor_login(actor: Actor, user: User) -> None:
    """Stops one supervisor from obtaining another supervisor's credentials."""
    if user.is_staff and actor.channel != Channel.COMMAND:
        raise Forbidden(_("A supervisor's login is made and reset with `marketops user`."))
