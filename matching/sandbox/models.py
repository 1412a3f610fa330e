from decimal import Decimal

from django.contrib.postgres.fields import ArrayField
from django.db import models

from clearing.registry.models import Instrument
from marketops.access.actors import Actor, Channel
from marketops.access.models import Participant
from marketops.db.columns import never_deleted
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.messages import pgettext_lazy
from marketops.i18n.sentences import MessageField


class Answers(models.TextChoices):
    APPROVE = "approve", _("Approves")
    REJECT = "reject", _("Rejects")
    SILENT = "silent", _("Stays silent")


class Delivers(models.TextChoices):
    IN_FULL = "in_full", _("In full: it deposits what it lacks")
    AS_HELD = "as_held", _("Only what it holds")
    NEVER = "never", _("Never: it withdraws what it owes")


class Pays(models.TextChoices):
    ON_TIME = "on_time", _("On time")
    LATE = "late", pgettext_lazy("payment", "Late")
    NEVER = "never", _("Never")


class Counterparty(models.Model):
    """A participant that the sandbox plays."""

    participant = models.OneToOneField(
        Participant, models.PROTECT, related_name="+", verbose_name=_("participant")
    )
    seed = models.BigIntegerField(_("seed"), default=0)
    quotes = ArrayField(models.TextField(), default=list, verbose_name=_("quotes in"))
    accounts = ArrayField(models.TextField(), verbose_name=_("accounts"))
    answers = models.CharField(_("answers"), max_length=8, choices=Answers, default=Answers.APPROVE)
    takes = models.BooleanField(_("takes liquidity"), default=True)
    allocates = models.BooleanField(_("allocates"), default=True)
    lends = models.BooleanField(_("lends what it quotes"), default=True)
    lending_rate = models.DecimalField(
        _("lending rate"), max_digits=8, decimal_places=4, default=Decimal(2)
    )
    delivers = models.CharField(
        _("delivers"), max_length=8, choices=Delivers, default=Delivers.IN_FULL
    )
    pays = models.CharField(_("pays"), max_length=8, choices=Pays, default=Pays.ON_TIME)
    late_minutes = models.PositiveIntegerField(_("minutes late"), default=20)
    turn_seconds = models.PositiveIntegerField(_("seconds between turns"), default=300)
    reaction_seconds = models.PositiveIntegerField(_("seconds to react"), default=1)
    last_refusal = MessageField(_("last refusal"), blank=True)
    refused_at = models.DateTimeField(_("refused at"), null=True)

    routine_at = models.DateTimeField()
    # How far it has read its feed. An event gets its cursor only later, so its id is kept too.
    read_through = models.BigIntegerField(default=0)
    cursor = models.BigIntegerField(default=0)

    class Meta:
        verbose_name = _("simulated firm")
        verbose_name_plural = _("simulated firms")
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.participant.code

    @property
    def actor(self) -> Actor:
        return Actor("sandbox-firm", Channel.SYSTEM, self.participant)


class QuotedBook(models.Model):
    """A firm's turns in one book. The row outlives its quoting, since turns number its orders."""

    firm = models.ForeignKey(Counterparty, models.PROTECT, related_name="books")
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+")
    turns = models.BigIntegerField(default=0)
    next_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["firm", "instrument"], name="quoted_once")]

    def __str__(self) -> str:
        return f"{self.firm} {self.instrument}"


class ReplayStatus(models.TextChoices):
    PLAYING = "playing", _("Playing")
    FINISHED = "finished", pgettext_lazy("replay", "Finished")
    STOPPED = "stopped", pgettext_lazy("replay", "Stopped")


class Replay(models.Model):
    name = models.CharField(_("file"), max_length=255)
    sha256 = models.CharField(max_length=64)
    date = models.DateField(_("date"))
    status = models.CharField(_("status"), max_length=10, choices=ReplayStatus)
    instruments = ArrayField(models.TextField(), verbose_name=_("instruments"))
    new_firms = ArrayField(models.TextField(), verbose_name=_("firms added"))
    starts_at = models.DateTimeField(_("starts at"))
    ends_at = models.DateTimeField(_("ends at"))
    commands = models.PositiveIntegerField(_("commands"))
    sent = models.PositiveIntegerField(_("sent to the books"), default=0)
    refused = models.PositiveIntegerField(_("refused at entry"), default=0)
    last_refusal = MessageField(_("last refusal"), blank=True)

    class Meta:
        verbose_name = _("replay")
        verbose_name_plural = _("replays")
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.name


class ReplayCommand(models.Model):
    """An entry of an order batch that waits for its time. It is deleted once it is sent."""

    replay = models.ForeignKey(Replay, models.PROTECT, related_name="+")
    at = models.DateTimeField(db_index=True)
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)
    entry = models.JSONField()

    def __str__(self) -> str:
        return f"#{self.pk}"


class Scenario(models.Model):
    title = models.CharField(_("title"), max_length=200)
    starts_at = models.DateTimeField(_("starts at"))

    class Meta:
        verbose_name = _("scenario")
        verbose_name_plural = _("scenarios")
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.title


class EventStatus(models.TextChoices):
    WAITING = "waiting", _("Waiting")
    RUNNING = "running", _("Running")
    DONE = "done", _("Done")
    REJECTED = "rejected", _("Rejected")


class ScenarioEvent(models.Model):
    """A request that the sandbox sends when its clock reaches the time."""

    scenario = models.ForeignKey(
        Scenario, models.PROTECT, related_name="+", verbose_name=_("scenario")
    )
    line = models.PositiveIntegerField(_("line"))
    at = models.DateTimeField(_("market time"))
    route = models.CharField(_("route"), max_length=200)
    # With none, the house sends it.
    participant = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", verbose_name=_("participant")
    )
    body = models.JSONField(_("input"))
    status = models.CharField(
        _("status"), max_length=10, choices=EventStatus, default=EventStatus.WAITING
    )
    detail = MessageField(_("cause"), blank=True)
    # While it is running: what its operation needs to learn the books' answer.
    ticket = models.JSONField(null=True)

    class Meta:
        verbose_name = _("timed event")
        verbose_name_plural = _("timed events")
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.route
