from datetime import datetime
from typing import Any

from rest_framework import serializers

from clearing.registry.models import ExerciseKind, OptionClass
from marketops import inputs
from marketops.access.actors import Actor, supervisors
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Whole
from marketops.money import PRICE_PLACES
from marketops.operations import operation
from marketops.records import feed


class Code(serializers.RegexField):
    def __init__(self, most: int, **options: Any) -> None:
        message = _("Use a code of three or more letters and digits, such as DOL.")
        pattern = rf"^[A-Za-z0-9]{{3,{most}}}\Z"
        super().__init__(pattern, error_messages={"invalid": message}, **options)

    def to_internal_value(self, data: Any) -> str:
        return super().to_internal_value(data).upper()


class OptionClassInput(Input):
    seldom_used = ("strike_places", "written_on", "needs_future", "exercise")
    example = {"root": "WEGE3", "strike_step": "0.25", "approved": True}

    root = Code(  # type: ignore[assignment]
        20,
        label=_("root"),
        help_text=_("The tickers' first three characters, or a share's or an index's symbol."),
    )
    strike_step = inputs.Price(required=False, label=_("strike step"))
    near_step = inputs.Price(required=False, label=_("step in the first three maturities"))
    approved = serializers.BooleanField(
        required=False,
        label=_("approved beforehand"),
        help_text=_("As the shares of the IBrX-100 are. Otherwise the risk committee decides."),
    )
    strike_places = Whole(
        required=False,
        min_value=0,
        max_value=PRICE_PLACES,
        label=_("decimals of the ticker's strike"),
    )
    written_on = Code(5, required=False, allow_blank=True, label=_("underlying's root, if another"))
    needs_future = Code(5, required=False, allow_blank=True, label=_("future that must be listed"))
    exercise = serializers.ChoiceField(ExerciseKind.choices, required=False, label=_("exercise"))


@operation(
    "option_class.set", _("Set an option class"), allowed=supervisors, input=OptionClassInput
)
def option_class_set(*, actor: Actor, now: datetime, root: str, **terms: Any) -> OptionClass:
    """What is left out stays as it is. Series that are listed already are not checked again."""
    locks.hold(locks.Lock.REGISTRY)
    row, _created = OptionClass.objects.update_or_create(root=root, defaults=terms)
    feed.announce(now, "option_class.set", {"root": root, **terms})
    return row
