from functools import cached_property

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from marketops.db.columns import never_deleted
from marketops.i18n.messages import gettext_lazy as _


class Role(models.TextChoices):
    PNP = "PNP", _("Full trading participant (PNP)")
    PL = "PL", _("Settlement participant (PL)")
    PN = "PN", _("Trading participant (PN)")
    MC = "MC", _("Clearing member (MC)")
    AC = "AC", _("Custodian (AC)")


class Participant(models.Model):
    public_key = "code"
    normalise_name = staticmethod(str.upper)

    code = models.CharField(_("code"), max_length=10, unique=True)
    name = models.CharField(_("name"), max_length=200)
    document = models.CharField(_("CNPJ"), max_length=14, null=True)
    group = models.CharField(_("financial group"), max_length=64, blank=True)
    active = models.BooleanField(_("active"), default=True)
    accepts_outside_trades = models.BooleanField(_("accepts outside venues' trades"), default=True)
    roles = ArrayField(models.CharField(max_length=3, choices=Role), verbose_name=_("roles"))
    clearing_member = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", verbose_name=_("clearing member")
    )

    class Meta:
        verbose_name = _("participant")
        verbose_name_plural = _("participants")
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.code} {self.name}"

    @cached_property
    def cleared_ids(self) -> list[int]:
        """The participants that it clears for. Cached, since a page's scopes ask many times."""
        if not self.has_role(Role.MC):
            return []
        return list(Participant.objects.filter(clearing_member=self).values_list("pk", flat=True))

    def has_role(self, *roles: Role) -> bool:
        return any(role in self.roles for role in roles)


class StaffRole(models.TextChoices):
    SUPERVISOR = "supervisor", _("Supervisor")
    OPERATOR = "operator", _("Operator")
    VIEWER = "viewer", _("Viewer")


class AccessRole(models.TextChoices):
    """What a login or a token is for, within a firm or within the house. See `roles.py`."""

    TRADING = "trading", _("Trading")
    ALLOCATION = "allocation", _("Allocation")
    CUSTODY = "custody", _("Custody")
    LENDING = "lending", _("Lending")
    READ_ONLY = "read_only", _("Read-only")
    ADMINISTRATOR = "administrator", _("Administrator")
    SUPERVISION = "supervision", _("Supervision")
    RISK = "risk", _("Risk")
    PAYMENTS = "payments", _("Payments")
    AUDIT = "audit", _("Audit")


def _roles_field() -> "ArrayField[list[str], list[str]]":
    role: models.CharField[str, str] = models.CharField(max_length=16, choices=AccessRole)
    return ArrayField(role, default=list, db_default=[], verbose_name=_("roles"))


class User(AbstractBaseUser):
    """A browser login. A viewer with no participant reads the whole market."""

    USERNAME_FIELD = "username"

    username = models.CharField(_("name"), max_length=64, unique=True)
    role = models.CharField(_("role"), max_length=10, choices=StaffRole)
    participant = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", verbose_name=_("participant")
    )
    roles = _roles_field()
    is_active = models.BooleanField(_("active"), default=True)
    # Incremented to end the user's sessions: each session holds a hash of this number.
    session_series = models.PositiveIntegerField(default=0, db_default=0)

    objects = BaseUserManager["User"]()

    class Meta:
        verbose_name = _("user")
        verbose_name_plural = _("users")
        constraints = [
            models.CheckConstraint(
                name="user_role_fits_employer",
                condition=Q(role=StaffRole.VIEWER)
                | Q(role=StaffRole.SUPERVISOR, participant=None)
                | Q(role=StaffRole.OPERATOR, participant__isnull=False),
            )
        ]

    def __str__(self) -> str:
        return self.username

    @property
    def is_staff(self) -> bool:
        """Django's name for "may enter the admin"."""
        return self.role == StaffRole.SUPERVISOR

    def get_session_auth_hash(self) -> str:
        usual = super().get_session_auth_hash()
        return f"{usual}:{self.session_series}" if self.session_series else usual

    def end_sessions(self) -> None:
        self.session_series += 1
        self.save(update_fields=["session_series"])

    def has_perm(self, permission: str, row: object = None) -> bool:
        return self.has_module_perms("")

    def has_module_perms(self, app_label: str) -> bool:
        return self.is_staff and self.roles != [AccessRole.PAYMENTS]


class Connection(models.Model):
    """A system's access to the API. With no participant it is a supervisor's."""

    participant = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", verbose_name=_("participant")
    )
    name = models.CharField(_("name"), max_length=64)
    token_hash = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(_("created at"))
    expires_at = models.DateTimeField(_("expires, by the wall clock"), null=True)
    revoked_at = models.DateTimeField(_("revoked at"), null=True)
    # For a connection used by a client or another firm, which may see only its own orders.
    order_entry_only = models.BooleanField(_("order entry only"), default=False)
    roles = _roles_field()
    # The connection whose token made this one, which ends when that one does.
    made_by = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", verbose_name=_("made by")
    )

    # Only on the instance just created: the token itself is never stored.
    token: str | None = None

    class Meta:
        verbose_name = _("connection")
        verbose_name_plural = _("connections")
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.name
