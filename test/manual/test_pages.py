"""The manual agrees with the code, and with itself."""

import re

import pytest

from docs.generate.blocks import DOCS, filled
from docs.generate.pages import PAGES
from et_core.laws import LAWS
from et_fleet import design, simulate
from support.manual import ROOT, blocks, follow
from support.scenarios import small

EVERY_PAGE = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


@pytest.mark.parametrize("page", PAGES)
def test_the_reference_is_current(page):
    text = (DOCS / page).read_text("utf-8")
    assert text == filled(text, PAGES[page]()), "run `make docs`"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", EVERY_PAGE, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = EVERY_PAGE[0].read_text("utf-8")
    assert [page.name for page in EVERY_PAGE[1:] if f"(docs/{page.name})" not in readme] == []


@pytest.mark.slow
def test_the_example_of_the_python_api_runs(tmp_path):
    (example,) = blocks("docs/python.md")
    follow(example, tmp_path)
    assert "/**/cy:" in (tmp_path / "params.yaml").read_text()


def test_the_example_of_a_new_law_tracks_within_its_certified_bound(monkeypatch):
    from et_scenario import parse_scenario

    monkeypatch.setitem(LAWS, "deadband", None)  # Undone afterwards.
    (example,) = blocks("docs/architecture.md")
    exec(example.text, {})
    controller = {"law": "deadband", "trigger": {"gamma": 1e-6}}
    result = design(parse_scenario(small(controller=controller, simulation={"duration": 10})))
    trace = simulate(result)
    assert trace.figures()["messages_by_reason"]["trigger"]
    assert trace.final_error <= result.delta_certified < 1e-3
