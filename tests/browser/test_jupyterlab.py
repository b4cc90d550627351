"""Labs in a real JupyterLab, with a real kernel."""

import nbformat
import pytest
from playwright.sync_api import expect

from browsing import PATIENCE_MS, PICTURE, live_lab
from chapters import ROOT

pytestmark = pytest.mark.only_in("chromium")

OUTPUTS = "jupyterapp.shell.currentWidget.content.model.toString()"
SLOW_LAB = """
import time
from freqcontrol.teaching import Frame, Line, Panel, Slider, lab
calls = []
@lab("Slow", "A level line.", Panel("x", "y", (0, 1), (0, 100)),
     n=Slider("Level", range(101), 0, "m", whole=True))
def slow(n):
    calls.append(time.sleep(1))
    return Frame([Line([0, 1], [n, n], "<b>level</b>")], readouts={"n": n, "calls": len(calls)})
slow
"""
LOG_LAB = """
from freqcontrol.teaching import Frame, Line, Panel, Slider, lab
@lab("Log", "A sloping line.", Panel("x", "y", (0, 1), (0, 2)),
     k=Slider("Leak", [0.01, 2], 0.15, "pu", log=True), n=Slider("End", [0, 2], 0, "m", whole=True))
def sloping(k, n):
    return Frame([Line([0, 1], [k, n])], readouts={"k": f"{k:.9f}", "n": n})
sloping
"""


def test_each_slider_of_a_chapter_lab_recomputes_its_plot(run_in_jupyterlab):
    page = run_in_jupyterlab(notebook=nbformat.read(ROOT / "book" / "10-ieee-39-bus.ipynb", 4))
    assert page.evaluate(OUTPUTS).count("**Figure 10.1.** The 39-bus system, drawn") == 1
    lab = live_lab(page, "two_gains")
    curve, first = lab.locator(".fc-marks path").first, lab.evaluate(PICTURE)
    assert page.locator(".jp-CodeCell mjx-container, .jp-MarkdownCell .katex").count() > 0
    assert lab.get_by_role("slider").count() == 2
    for slider in lab.get_by_role("slider").all():
        before = curve.get_attribute("d")
        slider.press("PageUp")
        expect(curve).not_to_have_attribute("d", before, timeout=PATIENCE_MS)
    lab.get_by_role("button", name="Reset").click()
    expect(lab.locator(".fc-moved")).to_have_count(0, timeout=PATIENCE_MS)
    assert lab.evaluate(PICTURE) == first
    assert [fault for fault in page.faults if fault.startswith("asked")] == []


def test_a_logarithmic_slider_starts_on_its_default(run_in_jupyterlab):
    page = run_in_jupyterlab(LOG_LAB)
    lab = live_lab(page, "sloping")
    lab.get_by_role("slider").last.press("ArrowRight")
    expect(lab.locator("dd").nth(1)).to_have_text("1", timeout=PATIENCE_MS)
    assert float(lab.locator("dd").first.inner_text()) == pytest.approx(0.15, rel=1e-5)


def test_a_drag_computes_only_the_latest_value_and_labels_stay_text(run_in_jupyterlab):
    page = run_in_jupyterlab(SLOW_LAB)
    lab = live_lab(page, "slow")
    track = lab.locator(".noUi-base").bounding_box()
    lab.get_by_role("slider").hover()
    page.mouse.down()
    page.mouse.move(track["x"] + track["width"] + 20, track["y"], steps=40)
    page.mouse.up()
    expect(lab.locator("dd").first).to_have_text("100", timeout=PATIENCE_MS)
    assert int(lab.locator("dd").last.inner_text()) < 20
    assert lab.locator(".fc-legend").inner_text() == "<b>level</b>"
    assert page.locator(".fc-view:visible").count() == 1
