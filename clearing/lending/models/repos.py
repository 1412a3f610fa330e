"""Repos are stored as loans: the seller lends the bonds. These give them routes and pages."""

from typing import Any, ClassVar

from django.db import models

from clearing.lending.models.loans import Loan
from clearing.lending.models.offers import LoanOffer
from clearing.lending.models.requests import LoanRenewal, LoanReturn
from clearing.lending.models.terms import Modality
from marketops.i18n.messages import gettext_lazy as _


class OnlyRepos(models.Manager[Any]):
    def get_queryset(self) -> models.QuerySet[Any]:
        path = "loan__modality" if hasattr(self.model, "loan") else "modality"
        return super().get_queryset().filter(**{path: Modality.REPO})


class RepoOffer(LoanOffer):
    objects: ClassVar[OnlyRepos] = OnlyRepos()

    class Meta:
        proxy = True
        verbose_name = _("repo offer")
        verbose_name_plural = _("repo offers")


class Repo(Loan):
    objects: ClassVar[OnlyRepos] = OnlyRepos()

    class Meta:
        proxy = True
        verbose_name = _("repo")
        verbose_name_plural = _("repos")


class RepoRenewal(LoanRenewal):
    objects: ClassVar[OnlyRepos] = OnlyRepos()

    class Meta:
        proxy = True
        verbose_name = _("renewal of a repo")
        verbose_name_plural = _("renewals of repos")


class RepoReturn(LoanReturn):
    objects: ClassVar[OnlyRepos] = OnlyRepos()

    class Meta:
        proxy = True
        verbose_name = _("early settlement of a repo")
        verbose_name_plural = _("early settlements of repos")
