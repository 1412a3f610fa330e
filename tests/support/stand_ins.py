"""Placeholder rows for the resources that the demo market leaves empty.

They serve to test who can reach a record, and mean nothing otherwise.
"""

from django.db import models

from marketops.access.models import Participant
from marketops.timekeeping import clock

OWNER = "901"


def stand_in(model):
    required = [
        field
        for field in model._meta.concrete_fields
        if not (field.primary_key or field.null or field.has_default() or field.has_db_default())
    ]
    return model.objects.create(**{field.name: _filler(field) for field in required})


def _filler(field):
    if field.related_model is Participant:
        return Participant.objects.get(code=OWNER)
    if field.is_relation:
        return field.related_model.objects.order_by("pk").first() or stand_in(field.related_model)
    if field.choices:
        return field.choices[0][0]
    fillers = {
        models.DateTimeField: clock.now,
        models.DateField: lambda: clock.business_date(clock.now()),
        (models.IntegerField, models.DecimalField): lambda: 1,
        (models.CharField, models.TextField): str,
        models.BooleanField: bool,
        models.Field: list,
    }
    return next(fill() for kind, fill in fillers.items() if isinstance(field, kind))
