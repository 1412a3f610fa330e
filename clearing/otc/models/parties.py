"""Who takes part, with which accounts, in which assets."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from clearing.registry.models import Instrument
from marketops.access.models import Participant
from marketops.db.columns import never_deleted
from marketops.db.locks import Lock
from marketops.i18n.messages import gettext_lazy as _


class Segment(models.TextChoices):
    SELIC = "selic", _("Selic bonds")
    PRIVATE = "private", _("Private assets")


class OtcAssetKind(models.TextChoices):
    SELIC = "selic", _("Selic bond")
    DEPOSITED = "deposited", _("Deposited asset")
    REGISTERED = "registered", _("Registered security")


class OtcAsset(models.Model):
    instrument = models.OneToOneField(
        Instrument, models.PROTECT, related_name="+", verbose_name=_("instrument")
    )
    kind = models.CharField(_("kind"), max_length=10, choices=OtcAssetKind)
    restricted_efforts = models.BooleanField(_("from a restricted-efforts offering"))

    class Meta:
        verbose_name = _("Balcão asset")
        verbose_name_plural = _("Balcão assets")

    def __str__(self) -> str:
        return self.instrument.symbol

    @property
    def segment(self) -> Segment:
        return Segment.SELIC if self.kind == OtcAssetKind.SELIC else Segment.PRIVATE


class Family(models.TextChoices):
    FRONT = "front", _("Front")
    BACK = "back", _("Back")


class OtcMember(models.Model):
    participant = models.OneToOneField(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    families = ArrayField(models.CharField(max_length=5, choices=Family), verbose_name=_("access"))
    segments = ArrayField(
        models.CharField(max_length=7, choices=Segment), verbose_name=_("enabled for")
    )

    class Meta:
        verbose_name = _("Balcão participant")
        verbose_name_plural = _("Balcão participants")

    def __str__(self) -> str:
        return self.participant.code


class OtcAccountType(models.TextChoices):
    SI = "SI", _("SI, Selic intermediation")
    SL = "SL", _("SL, Selic own")
    PO = "PO", _("PO, own")
    IN = "IN", _("IN, intermediation")
    C1 = "C1", _("C1, clients")
    C2 = "C2", _("C2, clients")
    EM = "EM", _("EM, issuer")
    RT = "RT", _("RT, technical reserve")


class OtcAccount(models.Model):
    """An account at Selic or at the depository, where the trade will settle."""

    public_key = "code"
    normalise_name = staticmethod(str.upper)
    lock_first = Lock.OTC

    code = models.CharField(_("code"), max_length=20, unique=True)
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("holder")
    )
    type = models.CharField(_("type"), max_length=2, choices=OtcAccountType)
    bank = models.CharField(_("settlement bank"), max_length=10, blank=True)
    registered_on = models.DateField(_("registered on"))
    active = models.BooleanField(_("active"), default=True)
    enabled = models.BooleanField(_("enabled at Selic or the depository"), default=True)
    barred_assets = ArrayField(
        models.CharField(max_length=20), default=list, verbose_name=_("barred assets")
    )

    class Meta:
        verbose_name = _("Balcão account")
        verbose_name_plural = _("Balcão accounts")
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.code

    @property
    def segment(self) -> Segment:
        return (
            Segment.SELIC
            if self.type in (OtcAccountType.SI, OtcAccountType.SL)
            else Segment.PRIVATE
        )

    @property
    def is_own(self) -> bool:
        return self.type in (OtcAccountType.SL, OtcAccountType.PO)

    @property
    def intermediates(self) -> bool:
        return self.type in (OtcAccountType.SI, OtcAccountType.IN)

    @property
    def is_clients(self) -> bool:
        return self.type in (OtcAccountType.C1, OtcAccountType.C2)


class OtcLink(models.Model):
    """A Front that may allocate an offeror's trades to the account, or the account's Back."""

    lock_first = Lock.OTC

    account = models.ForeignKey(
        OtcAccount, models.PROTECT, related_name="links", verbose_name=_("account")
    )
    family = models.CharField(_("family"), max_length=5, choices=Family)
    participant = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    offeror = models.ForeignKey(
        Participant, models.PROTECT, related_name="+", verbose_name=_("offeror"), null=True
    )
    active = models.BooleanField(_("active"), default=True)
    preset = models.BooleanField(_("preset account"), default=False)
    confirms = models.BooleanField(_("confirms at capture"), default=False)

    class Meta:
        verbose_name = _("Balcão link")
        verbose_name_plural = _("Balcão links")
        constraints = [
            models.UniqueConstraint(
                fields=["account"], condition=Q(active=True, family="back"), name="one_back"
            ),
            models.UniqueConstraint(
                fields=["account", "participant", "offeror"],
                condition=Q(active=True, family="front"),
                name="one_front_link",
            ),
        ]
        triggers = never_deleted()

    def __str__(self) -> str:
        return f"{self.account} · {self.get_family_display()} {self.participant.code}"
