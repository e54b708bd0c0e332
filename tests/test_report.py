"""The HTML report: its data, and its behaviour in a real browser."""

import json
import re
import shutil
from dataclasses import replace

import pytest

import ulafit
from ulafit.core.claims import Scope
from ulafit.db import catalogue
from ulafit.evaluate.landscape import survey
from ulafit.evaluate.page import render_report

BEATS_DILATED4 = "10 1 7 5 2 7^4 17^7 10^2 3 6 4 6 10"  # 24 sensors, uDOF 393
MARKUP = "</script><img src=x onerror=\"document.title='ran'\"> & é"
PROOF = ulafit.Claim("proven", "A sentence that stands for a proof.", "a test")
BROWSER_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture
def known(tmp_path, monkeypatch):
    """A catalogue that holds MISC's mirror image with a proof, and a database of two designs."""
    monkeypatch.setattr(catalogue, "FOLDER", tmp_path / "catalogue")
    misc = ulafit.family("misc", 24)
    catalogue.write(24, [replace(misc, array=misc.array.mirrored(), claims=(PROOF,))])
    ulafit.add(range(24))
    return ulafit.add(BEATS_DILATED4, spacings=True, claim=MARKUP, by="<b>me</b>")[0]


def designs_in(path):
    (data,) = re.findall(r'id="data">(.*?)</script>', path.read_text(encoding="utf-8"))
    return json.loads(data)["designs"]


def test_each_design_carries_its_own_claims_and_no_others(known):
    designs = {design["name"]: design for design in designs_in(ulafit.report(24, "r.html"))}
    claimed = {name: design["claims"] for name, design in designs.items() if design["claims"]}
    assert claimed == {
        "misc": [PROOF.to_json()],
        f"id:{known.id}": [{"status": "reported", "text": MARKUP, "by": "<b>me</b>"}],
    }
    assert designs[f"id:{known.id}"]["onFront"]
    assert not designs["misc"]["onFront"]
    assert (designs["misc"]["kind"], designs["dilated4"]["kind"]) == ("published", "family")


@pytest.mark.parametrize("n", [3, 24, 100])
def test_the_report_is_one_file_and_creates_no_database(cli, tmp_path, n):
    assert cli("report", "-n", n, "--out", "r.html").status == 0
    (path,) = tmp_path.iterdir()
    assert not re.search(r"\b(src|href)=|url\(|@import", path.read_text(encoding="utf-8"))
    designs = designs_in(path)
    assert {len(design["positions"]) for design in designs} == {n}
    assert designs[0]["onFront"]


def test_measured_coupling_is_named_and_sets_the_leakage(cli, tmp_path):
    (tmp_path / "c.csv").write_text("distance,magnitude\n2,0.5\n")
    assert cli("report", "-n", 12, "--coupling", "c.csv", "--out", "r.html").status == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "measured coupling" in page
    assert "|c1|" not in page
    designs = designs_in(tmp_path / "r.html")
    for design in designs:
        energy = design["weights"][1] / 2
        assert design["leakage"] == pytest.approx((energy / (12 + energy)) ** 0.5)
    assert len({design["name"] for design in designs}) == len(designs)


@pytest.fixture
def browse():
    """Opens a file offline. At the end, the page must have had no error and loaded nothing else."""
    sync_api = pytest.importorskip("playwright.sync_api")
    if not (executable := shutil.which("chromium")):
        pytest.skip("chromium is not on PATH")
    with sync_api.sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=BROWSER_FLAGS)
        page = browser.new_page(offline=True, permissions=["clipboard-read", "clipboard-write"])
        errors, requests = [], []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: errors.append(message.text))
        page.on("request", lambda request: requests.append(request.url))

        def open_file(path):
            page.goto(path.absolute().as_uri())
            return page

        yield open_file
        browser.close()
    assert (errors, len(requests)) == ([], 1)


@pytest.mark.slow
def test_a_click_on_the_front_shows_that_design(browse, known):
    page = browse(ulafit.report(24, "a repört.html"))
    page.locator("#front .point.stored").click()
    assert page.inner_text("#name") == f"id:{known.id}"
    assert page.locator("#geometry circle").count() == 24
    holes = sum(known.array.weight_function == 0)
    assert page.get_attribute("#weights .holes", "d").count("M") == holes
    assert f"reported: {MARKUP} (<b>me</b>)" in page.inner_text("#claims")
    assert "No stored proof" in page.inner_text("#claims")
    page.click("#copy")
    page.wait_for_selector("#copied:has-text('copied')")
    assert ulafit.resolve(page.evaluate("navigator.clipboard.readText()")).array == known.array

    page.get_by_role("cell", name="misc", exact=True).click()
    assert page.inner_text("#claims") == f"proven in its space: {PROOF.text} (a test)"
    rows = page.locator("tbody tr").count()
    page.check("#beaten")
    assert page.locator("tbody tr").count() == rows + 1


@pytest.mark.slow
def test_a_claim_shows_its_plain_sentence_first(browse, tmp_path):
    scope = Scope(4, "free", "", (), "aperture", ulafit.Limits(board=9), ("udof",), True)
    claim = ulafit.Claim("proven", scope.text, "a test", scope)
    design = ulafit.Design(ulafit.Array([0, 1, 4, 6]), claims=(claim,), placed=(3, 5, 8, 9))
    landscape = survey([design], [], [], ulafit.Coupling(), 1)
    (tmp_path / "r.html").write_text(render_report(landscape, {}, "1"), encoding="utf-8")
    page = browse(tmp_path / "r.html")
    assert page.inner_text("#claims").strip() == scope.plain
    assert page.inner_text("#placed").endswith("3, 5, 8, 9")
    page.click("summary")
    assert scope.text in page.inner_text("#claims")


@pytest.mark.slow
def test_the_table_sorts_by_number_both_ways_and_the_chart_zooms(browse):
    page = browse(ulafit.report(100, "r.html"))

    def apertures():
        return list(map(int, page.locator("tbody td:nth-child(7)").all_inner_texts()))

    before = apertures()
    page.click("th:has-text('aperture') button")
    assert apertures() == sorted(before) != before
    page.click("th:has-text('aperture') button")
    assert apertures() == sorted(before, reverse=True)
    assert "nested" in page.locator("tbody td:first-child").all_inner_texts()
    points = page.locator("#front .point").count()
    page.check("#zoom")
    assert page.locator("#front .ring").count() == 1
    assert 0 < page.locator("#front .point").count() < points
