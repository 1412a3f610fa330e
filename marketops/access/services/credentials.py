import secrets
from datetime import datetime, timedelta

from axes.utils import reset as lift_lock_out
from django.contrib.auth.password_validation import validate_password
from django_otp.plugins.otp_totp.models import TOTPDevice
from rest_framework import serializers

from marketops.access.actors import Actor, Channel, anyone, supervisors
from marketops.access.models import Connection, Participant, StaffRole, User
from marketops.access.queries import token_hash
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference, Text, Whole
from marketops.operations import operation
from marketops.problems import Conflict, Forbidden
from marketops.records import feed
from marketops.timekeeping import clock

TOKEN_DAYS = 365


class ConnectionInput(Input):
    participant = Reference(Participant, required=False)
    name = Text(max_length=64, label=_("name"))
    days = Whole(default=TOKEN_DAYS, min_value=1, max_value=3650, label=_("days until it expires"))


@operation("connection.create", _("Create a connection"), allowed=anyone, input=ConnectionInput)
def connection_create(
    *,
    actor: Actor,
    now: datetime,
    name: str,
    participant: Participant | None = None,
    days: int = TOKEN_DAYS,
) -> Connection:
    # Only the command line makes supervisors' tokens, or a supervisor could be its own approver.
    if actor.channel != Channel.COMMAND:
        participant = actor.party(participant)
    token = f"mo_{secrets.token_urlsafe(32)}"
    connection = Connection.objects.create(
        participant=participant,
        name=name,
        token_hash=token_hash(token),
        created_at=now,
        expires_at=clock.wall_now() + timedelta(days=days),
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
    actor.must_act_for(connection.participant_id)
    if connection.revoked_at:
        raise Conflict(_("This connection is already revoked."))
    connection.revoked_at = now
    connection.save(update_fields=["revoked_at"])
    feed.publish(now, "connection.revoked", connection.participant_id, {"id": connection.pk})
    return connection


class PasswordInput(Input):
    password = Text(
        label=_("password"), write_only=True, trim_whitespace=False, validators=[validate_password]
    )


class UserInput(PasswordInput):
    username = serializers.RegexField(
        r"^[\w.@+-]{1,64}\Z",
        label=_("name"),
        error_messages={"invalid": _("Use up to 64 letters, digits and . @ + - _")},
    )
    participant = Reference(Participant, required=False)
    read_only_access = serializers.BooleanField(default=False, label=_("may only read"))


@operation("user.create", _("Create a login"), allowed=supervisors, input=UserInput)
def user_create(
    *,
    actor: Actor,
    now: datetime,
    username: str,
    password: str,
    read_only_access: bool,
    participant: Participant | None = None,
) -> User:
    role = StaffRole.OPERATOR if participant else StaffRole.SUPERVISOR
    user = User(
        username=User.normalize_username(username),
        participant=participant,
        role=StaffRole.VIEWER if read_only_access else role,
    )
    _guard_supervisor_login(actor, user)
    if User.objects.filter(username__iexact=user.username).exists():
        raise Conflict(
            _("The login %(name)s already exists.") % {"name": username}, field="username"
        )
    user.set_password(password)
    user.save()
    return user


@operation(
    "user.set_password",
    _("Set the password"),
    allowed=supervisors,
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
    return user


@operation(
    "user.forget_second_factor", _("Forget the second factor"), allowed=supervisors, target="user"
)
def user_forget_second_factor(*, actor: Actor, now: datetime, user: User) -> User:
    """For a lost device. The user enrols another after the next password."""
    _guard_supervisor_login(actor, user)
    TOTPDevice.objects.filter(user=user).delete()
    user.end_sessions()
    return user


@operation(
    "user.disable",
    _("Disable"),
    allowed=supervisors,
    target="user",
    offered=lambda user, actor: user.is_active,
)
def user_disable(*, actor: Actor, now: datetime, user: User) -> User:
    user.is_active = False
    user.save(update_fields=["is_active"])
    user.end_sessions()
    return user


@operation(
    "user.enable",
    _("Enable"),
    allowed=supervisors,
    target="user",
    offered=lambda user, actor: not user.is_active,
)
def user_enable(*, actor: Actor, now: datetime, user: User) -> User:
    # Release 1 left a disabled login's sessions in place, so they are ended here.
    if not user.is_active:
        user.end_sessions()
    user.is_active = True
    user.save(update_fields=["is_active"])
    return user


def _is_own(user: User, actor: Actor) -> bool:
    return user.username == actor.name and actor.channel == Channel.BROWSER


def _guard_supervisor_login(actor: Actor, user: User) -> None:
    """Stops one supervisor from obtaining another supervisor's credentials."""
    if user.is_staff and actor.channel != Channel.COMMAND:
        raise Forbidden(_("A supervisor's login is made and reset with `marketops user`."))
