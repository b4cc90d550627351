"""Running Jupyter Book behind a progress bar, with its messages in a log."""

import os
import re
import subprocess
import sys
from pathlib import Path

from tqdm import tqdm

from .workspace import has_older_files

# Each stage's line in the log, and the share of a first build that lies before and after it.
_STAGES = {
    r"  \[(\d+)/(\d+)\] ": (0, 80),
    r"reading sources\.\.\. \[ *(\d+)%\]": (80, 90),
    r"writing output\.\.\. \[ *(\d+)%\]": (90, 97),
}
# The pages are millions of small objects, which Python would keep searching for garbage.
_JUPYTER_BOOK = (
    "import gc; gc.set_threshold(100_000); from jupyter_book.cli.main import main; main()"
)


def build(folder: Path) -> Path:
    """Bring the site in `folder` up to date, with warnings as errors, and return its path."""
    site, unfinished = folder / "_build" / "html", folder / "_build" / "unfinished"
    # Sphinx warns only about pages that it reads anew, so after a failure it must read them all.
    again = ["--all"] if unfinished.exists() else []
    unfinished.parent.mkdir(parents=True, exist_ok=True)
    unfinished.touch()
    # A page of an earlier edition lacks labels that newer pages link to. That must not cost the
    # reader who edited it their book.
    strict = [] if has_older_files(folder) else ["--warningiserror", "--keep-going"]
    failed = jupyter_book(folder, [*strict, *again], "Building the book")
    log = (folder / "_build" / "build.log").read_text("utf-8")
    complaints = re.findall(r"^.*\b(?:WARNING|ERROR|CRITICAL): .*", log, re.M)
    if failed:
        print("\n".join(complaints[:20]) or _cause(log), file=sys.stderr)
        raise ValueError(
            f"the book did not build; all messages are in {site.with_name('build.log')}"
        )
    if complaints:
        print(f"{len(complaints)} warnings are in {site.with_name('build.log')}", file=sys.stderr)
    unfinished.unlink()
    return site


def is_built(folder: Path) -> bool:
    """Tell whether a build has ever written the site's pages."""
    return (folder / "_build" / "html" / "index.html").exists()


def jupyter_book(folder: Path, options: list[str], title: str) -> int:
    """Run one build, write its output to ``_build/build.log``, and return its exit status."""
    command = [sys.executable, "-c", _JUPYTER_BOOK]
    settings = {"PYTHONUNBUFFERED": "1", "PYTHONUTF8": "1", "PYTHONIOENCODING": "utf-8"}
    is_shown = sys.stderr.isatty() and os.environ.get("FREQCONTROL_PROGRESS") != "0"
    if not is_shown:
        print(title, flush=True)
    (folder / "_build").mkdir(exist_ok=True)
    with (
        (folder / "_build" / "build.log").open("w", buffering=1, encoding="utf-8") as log,
        tqdm(
            desc=title, total=100, disable=not is_shown, bar_format="{l_bar}{bar:30}| {elapsed}"
        ) as bar,
        subprocess.Popen(
            [*command, "build", str(folder), *options],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | settings,
            encoding="utf-8",
            errors="replace",
        ) as process,
    ):
        for coloured in process.stdout or ():
            log.write(line := re.sub(r"\x1b\[[\d;]*[a-zA-Z]", "", coloured))
            bar.update(max(_progress(line) - bar.n, 0))
        if not process.wait():
            bar.update(100 - bar.n)
    return process.returncode


def _progress(line: str) -> float:
    for pattern, (start, end) in _STAGES.items():
        if found := re.match(pattern, line):
            done, total = (*map(int, found.groups()), 100)[:2]
            return start + (end - start) * done / total
    return 0


def _cause(log: str) -> str:
    """Return a failed cell's report, or else the end of the log."""
    _, heading, report = log.partition("A chapter did not run:")
    lines = report.partition("Traceback (most recent call last):\n  File")[0] if heading else log
    kept = lines.strip().splitlines()
    return "\n".join([*kept[:1], *kept[1:][-30:]] if heading else kept[-30:])
