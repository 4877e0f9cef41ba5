import pytest

from polarweb.editor.forms.texts import texts_of
from simcore import load
from tests.scenarios import awgn
from tests.simcore.test_pasted_codes import MISREAD, PASTED


@pytest.mark.parametrize(("file", "words"), MISREAD.items())
def test_the_form_and_the_api_name_another_convention(signed_in, api, file, words):
    scenario = load(PASTED / file)
    field, message = words.split(": ")
    typed = {path: text for path, text in texts_of(scenario).items() if text}

    preview = signed_in.post("/scenarios/preview/", typed | {"system": scenario.system})
    started = api("POST", "/runs", scenario.to_dict(), 201)

    assert message in preview.text
    assert [(w["field"], w["message"][: len(message)]) for w in started["warnings"]] == [
        (field, message)
    ]
    assert api("GET", f"/runs/{started['id']}")["warnings"] == started["warnings"]
    assert message in signed_in.get(f"/runs/{started['id']}/").text
    grid = {"scenario": scenario.to_dict(), "vary": [{"seed": [1, 2]}]}
    for path, status in (("/grids/preview", 200), ("/grids", 201)):
        assert api("POST", path, grid, status)["warnings"] == started["warnings"]


def test_a_crc_is_shown_as_read_on_the_run_s_page_and_in_the_api(signed_in, api):
    started = api("POST", "/runs", awgn(code__crc="crc6"), 201)

    assert (started["crc_polynomial"], started["warnings"]) == ("D^6 + D^5 + 1", [])
    assert "D^6 + D^5 + 1" in signed_in.get(f"/runs/{started['id']}/").text
