"""What runs, and in which order, is declared, and does not follow from who imports whom."""

import ast
import inspect
import re
from datetime import datetime
from importlib import import_module

from marketops.dayend import steps
from marketops.hooks import Signal
from marketops.timekeeping import clock, sweep, ties
from tests.releases.python_names import SOURCE, syntax_trees
from tests.support.market import START

JOINING = {"connect", "append", "extend", "update", "insert"}


def hooks():
    """By app and name."""
    for file in syntax_trees():
        if file.stem == "hooks" and file.parts != ("marketops", "hooks.py"):
            module = import_module(".".join(file.with_suffix("").parts))
            for name, hook in vars(module).items():
                if isinstance(hook, Signal | list | dict) and not name.startswith("_"):
                    yield file.parent.name, name, hook


def changes_another_module(statement):
    match statement:
        case ast.Expr(value=ast.Call(func=ast.Attribute(attr=verb))):
            return verb in JOINING
        case ast.Assign(targets=[ast.Subscript(), *_]) | ast.AugAssign():
            return True
        case ast.FunctionDef(decorator_list=decorators):
            return any(ast.unparse(each).startswith("receiver(") for each in decorators)
    return False


def test_only_handlers_join_hooks():
    # Routes and the parts of pages are joined where they are declared.
    may_join = {"handlers", "api", "pages", "settings"}

    assert [
        f"{file}:{statement.lineno}"
        for file, tree in syntax_trees().items()
        for statement in tree.body
        if changes_another_module(statement) and may_join.isdisjoint(file.with_suffix("").parts)
    ] == []


def test_every_hook_is_joined_and_takes_the_keywords_that_django_adds():
    for _app, name, hook in hooks():
        assert hook.receivers if isinstance(hook, Signal) else hook, name
        for _key, receiver, *_ in getattr(hook, "receivers", ()):
            assert inspect.getfullargspec(receiver()).varkw, receiver()


def test_the_manual_lists_every_hook():
    manual = (SOURCE / "docs/adding-a-product.md").read_text()
    rows = re.findall(r"^\| `(\w+)` \| (`.+?`) \|", manual.partition("## Hooks")[2], re.MULTILINE)

    listed = {(app, name) for app, names in rows for name in re.findall(r"\w+", names)}

    assert listed == {(app, name) for app, name, _hook in hooks()}


def test_only_custody_has_sql_that_writes_obligations():
    writes = re.compile(r"(INSERT INTO|UPDATE|DELETE FROM|COPY)\s+custody_obligation\b")

    writers = [str(file) for file in syntax_trees() if writes.search((SOURCE / file).read_text())]

    assert writers == ["clearing/custody/domain/obligations.py"]


def test_every_deadline_and_day_end_step_is_named_in_its_order():
    assert tuple(each.name for each in sweep.DEADLINES) == ties.ORDER
    assert sorted(steps.STEPS) == sorted(steps.ORDER)


def test_deadlines_that_tie_run_in_the_named_order_and_others_last(db, monkeypatch):
    monkeypatch.setattr(sweep, "DEADLINES", [])
    monkeypatch.setattr(ties, "ORDER", ("first", "second"))
    now, ran = datetime.fromisoformat(START), []
    clock.start(now)

    def declare(name):
        sweep.deadline(name, name, lambda: None if name in ran else now)(
            lambda now: ran.append(name)
        )

    for name in ("unlisted", "second", "first"):
        declare(name)
    sweep.run_due()

    assert ran == ["first", "second", "unlisted"]
