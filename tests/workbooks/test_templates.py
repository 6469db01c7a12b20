import io
import re
from pathlib import Path

import openpyxl
import pytest

from cedant.workbooks import templates

NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")
FOLDER = Path(__file__).parents[2] / "workbook_templates"
every_template = pytest.mark.parametrize("name", templates.names())


def committed(name):
    return next(FOLDER.glob(f"{name}.xls?"))


def cells(book):
    found = {}
    for sheet in book:
        for row in sheet.iter_rows():
            found |= {(sheet.title, cell.coordinate): getattr(cell.value, "text", cell.value) for cell in row}
    return {place: value for place, value in found.items() if value not in (None, "")}


def load(content, values):
    return cells(openpyxl.load_workbook(io.BytesIO(content), data_only=values))


def differences(found, expected):
    """A model's text shows every last digit, which may differ between machines, so its numbers are compared as such."""

    def same(a, b):
        if a != b and "(" in str(a) and NUMBER.sub("", str(a)) == NUMBER.sub("", str(b)):
            return all(map(same, *([float(one) for one in NUMBER.findall(text)] for text in (a, b))))
        if isinstance(a, str) or isinstance(b, str | bool) or a is None:
            return a == b
        return a == pytest.approx(b, rel=1e-6, abs=1e-6)

    return {place: (found.get(place), value) for place, value in expected.items() if not same(found.get(place), value)}


@every_template
def test_the_committed_template_is_current(name):
    """If not, run python -m tests.regenerate."""
    built, stored = templates.build(name).to_bytes(), committed(name).read_bytes()
    assert load(built, values=False).keys() == load(stored, values=False).keys()
    formulas = {place: text for place, text in load(stored, values=False).items() if str(text).startswith("=")}
    assert formulas.items() <= load(built, values=False).items()
    assert differences(load(built, values=True), load(stored, values=True)) == {}


@pytest.mark.parametrize("name", [name for name in templates.names() if name != "self_test"])
def test_libreoffice_recalculates_it_from_wrong_values(office, name):
    content = committed(name).read_bytes()
    assert differences(cells(office.recalculated(content, committed(name).suffix)), load(content, values=True)) == {}


@pytest.mark.parametrize(
    "line",
    Path(__file__).with_name("released_names.txt").read_text("utf-8").splitlines(),
    ids=lambda line: line.partition(":")[0],
)
def test_released_names_are_still_defined(line):
    name, *names = line.replace(":", "").split()
    assert set(names) <= set(openpyxl.load_workbook(committed(name), read_only=True).defined_names)


@pytest.mark.parametrize("name", [name for name in templates.names() if name not in ("self_test", "analysis")])
def test_it_opens_with_an_answer_and_a_chart_and_holds_no_error(name):
    book = openpyxl.load_workbook(committed(name), data_only=True)
    assert book.defined_names["answer"].attr_text.replace("'", "") == f"{book.sheetnames[0]}!$A$3"
    assert re.fullmatch(r"(?!No answer).*\d.*\. ?", book.worksheets[0]["A3"].value)
    assert book.worksheets[0]._charts
    assert [place for place, value in cells(book).items() if str(value).startswith("#")] == []


@every_template
def test_excel_can_enter_each_fixed_array_again(name):
    """The add-in does so to bind the functions, and Excel's FormulaArray takes 255 characters."""
    book = openpyxl.load_workbook(committed(name))
    found = [cell.value for row in book.worksheets[-1].iter_rows() for cell in row]
    assert [one.text for one in found if hasattr(one, "ref") and "CED_" in one.text and len(one.text) > 255] == []
