"""Motion, a target and a curve that runs off, in a real JupyterLab."""

from playwright.sync_api import expect

from browsing import PATIENCE_MS, live_lab

RISING = """
import numpy as np
from freqcontrol.teaching import Frame, Panel, Slider, lab
from freqcontrol.teaching.labs.motion import Playback, Trace
from freqcontrol.teaching.labs.target import Target
t = np.linspace(0, 4, 41)
@lab("Rising", "A ramp.", Panel("t", "y", (0, 4), (0, 5)), Playback(t, still=3, seconds=0.5),
     Target("Pass 5."), slope=Slider("Slope", [1, 2], 1, "m/s", whole=True))
def rising(slope):
    return Frame([Trace(t, slope * t)], readouts={"y": [f"{y:.1f}" for y in slope * t]},
                 met=slope > 1)
rising
"""


def test_a_live_lab_plays_scrubs_keeps_its_time_and_resets(run_in_jupyterlab):
    page = run_in_jupyterlab(RISING)
    lab = live_lab(page, "rising")

    def shows(part, text):
        expect(lab.locator(part)).to_have_text(text, timeout=PATIENCE_MS)

    lab.get_by_role("button", name="Play").press("Enter")
    shows("dd", "4.0")
    lab.get_by_role("slider", name="Time").press("ArrowDown")
    shows("dd", "3.9")
    lab.get_by_role("slider").first.press("ArrowRight")
    shows("dd", "7.8")
    shows(".fc-target-status", "✓ Target met")
    shows(".fc-off-scale", "Runs off the top")
    lab.get_by_role("button", name="Reset").click()
    shows("dd", "3.0")
    shows(".fc-time", "3.0 s")
