from django.db.models import TextChoices

from clearing.registry.models import products
from clearing.registry.models.kinds import Schedule


class Kind(TextChoices):
    CARBON = "carbon", "Carbon credit"
    RAIN = "rain", "Rainfall future"


products.declare_like(
    products.DEBENTURE,
    Kind.CARBON,
    schedules=products.Schedules(Schedule.DEBT_D1),
    optional_terms=(),
)
products.declare_like(products.FUTURE, Kind.RAIN, optional_terms=())
