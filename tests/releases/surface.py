"""All that a program can be written against, or that a data set holds by name."""

import ast
import json
import re
from hashlib import sha256

from django.apps import apps
from django.conf import settings
from django.core.management import get_commands, load_command_class

from clearing.settlement.domain import day_steps
from marketops import rules
from marketops.approvals.procedures import PROCEDURES
from marketops.celery import app
from marketops.dayend.steps import STEPS
from marketops.imports.formats import FORMATS
from marketops.operations import OPERATIONS
from marketops.parameters.catalogue import PARAMETERS
from marketops.timekeeping import sweep
from matching.engine.book import Book
from matching.engine.commands import CYCLES
from matching.engine.orders import Order
from matching.engine.session import Auction, Session
from tests.releases import python_names, rest_fields
from tests.releases.python_names import PACKAGES, SOURCE
from tests.support.openapi import described_kinds, document
from tests.support.routes import routes


def surface(names):
    """`names` are the Python names to look for."""
    parts = {
        "python": python_names.describe(names),
        "rest": rest_fields.describe(document()),
        "route": ((re.sub(r"<.+?>", "*", each.pattern), {}) for each in routes()),
        "command": _commands(),
        "model": _models(),
        "migration": _migrations(),
        "engine": _engine(),
        "parameter": _parameters(),
        "file": _files(),
        "all": _names(),
    }
    found = {f"{part} {name}": traits for part, things in parts.items() for name, traits in things}
    return json.loads(json.dumps(found))


def names_in(released):
    """The Python names in a surface, without their members."""
    found = (re.fullmatch(r"python (\S+:\w*)", name) for name in released)
    return [each[1] for each in found if each]


def _commands():
    for name, package in get_commands().items():
        if package in PACKAGES:
            parser = load_command_class(package, name).create_parser("marketops", name)
            actions = parser._actions
            needed = [each.dest for each in actions if each.required]
            positional = [each.dest for each in actions if not each.option_strings]
            yield name, {"needs": needed, "starts": positional}
            for action in actions:
                for flag in action.option_strings:
                    choices = action.choices and list(action.choices)
                    yield f"{name} {flag}", {"is": str(action.nargs), "only": choices}


def _models():
    for model in apps.get_models():
        if model.__module__.startswith(PACKAGES):
            yield model._meta.label, {"is": model._meta.db_table}
            for field in model._meta.concrete_fields:
                listed = getattr(field, "base_field", field).flatchoices
                choices = [value for value, _label in listed] or None
                yield f"{model._meta.label}.{field.name}", {"only": choices}


def _migrations():
    for package in PACKAGES:
        for file in sorted((SOURCE / package).rglob("migrations/[0-9]*.py")):
            yield file.relative_to(SOURCE), {"is": sha256(file.read_bytes()).hexdigest()[:16]}


def _engine():
    for profile, (commands, _settle) in CYCLES.items():
        for kind, function in commands.items():
            yield f"{profile} command {kind}", python_names.signature(function)
    session = Session(auction=Auction(1, [], 0, 0, 0))
    snapshot = Book(session, [Order(1, True, 100, 10**6)]).snapshot()
    records = {
        "order": snapshot["orders"][0],
        "session": snapshot["session"],
        **{name: snapshot["session"][name] for name in ("terms", "auction")},
    }
    for name, stored in records.items():
        yield f"snapshot of {name}", {"has": list(stored)}


def _parameters():
    for name, parameter in PARAMETERS.items():
        limits = {"most": "max_value", "least": "min_value"}
        values = {trait: getattr(parameter.field, word, None) for trait, word in limits.items()}
        yield name, {trait: float(value) for trait, value in values.items() if value is not None}


def _files():
    for kind, each in FORMATS.items():
        columns = each.layout.columns if each.layout else ()
        yield kind, {"has": [title for one in columns for title in (one.name, *one.titles)]}


def _names():
    app.loader.import_default_modules()
    literals = {
        node.value
        for tree in python_names.syntax_trees().values()
        for node in ast.walk(tree)
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    }

    def written(pattern):
        return filter(re.compile(pattern).fullmatch, literals)

    subjects = "|".join({kind.partition(".")[0] for kind in described_kinds()})
    makefile = (SOURCE / "Makefile").read_text()
    for name, members in {
        "described events": described_kinds(),
        # A kind with a computed verb is written as `subject.`, and its verbs are model choices.
        "events in the source": written(rf"({subjects})\.[a-z_]*"),
        "settings": written(r"MARKETOPS_[A-Z_]+|[A-Z]+_URL"),
        "metrics": written(r"marketops_[a-z_]+"),
        "make targets": re.findall(r"^([a-z][\w-]*):", makefile, re.MULTILINE),
        "make variables": re.findall(r"\$\((ARGS|PORT|PYTHON)\)", makefile),
        "tasks": (name for name in app.tasks if not name.startswith("celery.")),
        "queues": settings.WORKER_QUEUES,
        "operations": OPERATIONS,
        "approvals": PROCEDURES,
        "rules": rules.CATALOGUE,
    }.items():
        yield name, {"has": sorted(set(members))}
    for name, members in {
        "deadlines": [each.name for each in sweep.DEADLINES],
        "day-end steps": sorted(STEPS, key=lambda name: STEPS[name].place),
        "settlement steps": [each.name for each in day_steps.STEPS],
    }.items():
        yield name, {"has": members, "order": members}
