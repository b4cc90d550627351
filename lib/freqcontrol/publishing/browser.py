"""A headless browser, for printing the book and for testing it."""

import os
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Playwright, sync_playwright

_USUAL = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "microsoft-edge",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
    r"C:\Program Files (x86)\Microsoft\Edge\Application\msedge.exe",
)
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def find_browser() -> Path:
    """Return the program that FREQCONTROL_BROWSER names, or else Chromium, Chrome or Edge."""
    chosen = os.environ.get("FREQCONTROL_BROWSER")
    for candidate in [chosen] if chosen else _USUAL:
        if found := shutil.which(candidate):
            return Path(found)
    if chosen:
        raise ValueError(f"FREQCONTROL_BROWSER is {chosen!r}, which is not a program")
    raise ValueError(
        "no browser found: install Chromium, Chrome or Edge, or set FREQCONTROL_BROWSER to its path"
    )


@contextmanager
def headless_browser() -> Iterator[Browser]:
    """Start the browser that `find_browser` finds."""
    find_browser()  # a plain error, before Playwright starts
    with sync_playwright() as playwright, closing(launch(playwright)) as browser:
        yield browser


def launch(playwright: Playwright) -> Browser:
    """Start that browser with a Playwright that is already running."""
    return playwright.chromium.launch(executable_path=find_browser(), args=_QUIET)
