from django.apps import apps

from clearing.registry.domain.products import listed
from clearing.registry.models.carried import Carried
from clearing.registry.models.products import PRODUCTS
from marketops.invariants import sql_invariant

sql_invariant(
    "a row's carrier is its account's participant",
    "{} {} is shown to another participant than its account's",
    " UNION ALL ".join(
        f"""SELECT '{model._meta.model_name}', carried.id FROM {model._meta.db_table} carried
        LEFT JOIN registry_account account ON account.id = {model.carried_by}_id
        WHERE carrier_id IS DISTINCT FROM account.participant_id"""
        for model in apps.get_models()
        if issubclass(model, Carried)
    ),
)
sql_invariant(
    "every instrument is of a declared product",
    "{} is of the kind '{}'",
    f"SELECT symbol, kind FROM registry_instrument WHERE kind NOT IN {listed(PRODUCTS)}",
)
