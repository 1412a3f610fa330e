from django.db import models

from marketops.db.columns import PRICE, never_deleted
from marketops.i18n.messages import gettext_lazy as _


class ExerciseKind(models.TextChoices):
    USUAL = "usual", _("At its strike")
    DISCRETE = "discrete", _("Discrete")
    CONTINUOUS = "continuous", _("Continuous")


class OptionClass(models.Model):
    """What the series of one ticker root share, or those of one share or index."""

    public_key = "root"
    normalise_name = staticmethod(str.upper)

    root = models.CharField(_("root"), max_length=20, unique=True)
    strike_step = models.DecimalField(_("strike step"), null=True, **PRICE)
    near_step = models.DecimalField(_("step in the first three maturities"), null=True, **PRICE)
    approved = models.BooleanField(_("approved beforehand"), default=False)
    strike_places = models.PositiveSmallIntegerField(
        _("decimals of the ticker's strike"), default=0
    )
    written_on = models.CharField(_("underlying's root, if another"), max_length=5, blank=True)
    needs_future = models.CharField(_("future that must be listed"), max_length=5, blank=True)
    exercise = models.CharField(
        _("exercise"), max_length=10, choices=ExerciseKind, default=ExerciseKind.USUAL
    )

    class Meta:
        verbose_name = _("option class")
        verbose_name_plural = _("option classes")
        triggers = never_deleted()

    def __str__(self) -> str:
        return self.root

    @property
    def underlying_root(self) -> str:
        return self.written_on or self.root
