import ast

from marketops.rules import CATALOGUE
from tests.support.needs import ROOT


def marks():
    """The ids in each `rule` mark. They are read from the source, whichever tests are running."""
    for file in (ROOT / "tests").rglob("test_*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "pytest.mark.rule":
                yield [ast.literal_eval(each) for each in node.args]


def test_the_catalogue_and_the_marks_name_the_same_rules():
    found = list(marks())

    assert {rule for ids in found for rule in ids} == CATALOGUE.keys()
    assert [ids for ids in found if not 1 <= len(ids) <= 3] == []
