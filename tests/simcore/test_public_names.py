"""What `simcore` offers is documented, with examples that pytest runs."""

import doctest
import inspect

import pytest

import simcore
from tests.simcore.test_package import ROOT


@pytest.mark.parametrize("name", simcore.__all__)
def test_a_public_name_has_an_example_and_is_in_the_manual(name):
    manual = "".join(page.read_text() for page in ROOT.glob("docs/*.md"))

    assert ">>>" in inspect.getdoc(getattr(simcore, name))
    assert f"`{name}" in manual or f"simcore.{name}" in manual


def test_the_worked_example_pins_the_sign_and_the_bit_order():
    outcome = doctest.testfile(str(ROOT / "docs/python.md"), module_relative=False)

    assert (outcome.failed, outcome.attempted > 5) == (0, True)
