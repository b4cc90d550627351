"""The built decks, from a disk and with no network."""

import re

import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader

from browsing import PICTURE, barriers
from chapters import CHAPTERS, cells, each
from freqcontrol.publishing.slides.printing import print_decks

# Shows each slide, with its labs at both ends and every answer given, and lists what does not fit.
OVERFLOWS = """() => Reveal.getSlides().flatMap((slide, number) => {
  Reveal.slide(number);
  const faults = new Set(), room = slide.querySelector('.fc-columns').getBoundingClientRect();
  const look = () => {
    for (const part of slide.querySelectorAll('.fc-columns :is(p, li, figure, table, mjx-math)')) {
      const {left, right, top, bottom, width} = part.getBoundingClientRect();
      const beyond = [room.left - left, right - room.right, room.top - top, bottom - room.bottom];
      if (width && Math.max(...beyond) > 8)
        faults.add(`slide ${number + 1}: ${part.localName} ${part.textContent.slice(0, 30)}`);
    }
    if (room.bottom > 720 || room.right > 1280) faults.add(`slide ${number + 1} is too large`);
  };
  look();
  for (const end of [0, 1]) {
    for (const control of slide.querySelectorAll('.fc-control :is(input, select)')) {
      control.value = end * (control.options ? control.options.length - 1 : control.max);
      control.dispatchEvent(new Event('input'));
    }
    look();
  }
  slide.querySelectorAll('.fc-question input').forEach(input => (input.value = 1234));
  for (const box of slide.querySelectorAll('.fc-choice input, .fc-check')) box.click(), look();
  return [...faults];
})"""


def open_deck(new_page, site, stem):
    page = new_page(viewport={"width": 1280, "height": 720})
    page.on("requestfailed", lambda request: page.faults.append(f"lacks {request.url}"))
    page.goto((site / "slides" / f"{stem}.html").as_uri())
    page.wait_for_function("document.querySelector('.fc-typeset')")
    page.wait_for_function("!document.querySelector('.fc-lab:not(.fc-ready)')")
    return page


def go_to(page, selector):
    page.evaluate(
        "s => Reveal.slide(Reveal.getSlides().findIndex(slide => slide.querySelector(s)))", selector
    )
    return page.locator(f".present {selector}")


@each(CHAPTERS)
def test_a_deck_has_the_parts_of_a_lecture_and_its_chapter_links_to_it(path, site):
    deck = BeautifulSoup((site / "slides" / f"{path.stem}.html").read_text("utf-8"), "html.parser")
    slides = deck.select(".slides > section")
    assert 15 <= len(slides) <= 30 and not deck.select("section section section")
    assert slides[0].select(".fc-opening") and slides[-1].select(".fc-summary")
    assert all(slide.select_one(".notes").get_text().strip() for slide in slides)
    labs = sum(cell.source.count("@lab(") for cell in cells(path, "code"))
    assert len(deck.select(".fc-lab")) == len(deck.select(".fc-prediction")) == labs
    assert len(deck.select("figure svg")) >= 2 and deck.select(".fc-result")
    assert "$$" not in (path.parent / "slides" / f"{path.stem}.md").read_text("utf-8")
    chapter = (site / "book" / f"{path.stem}.html").read_text("utf-8")
    assert f'href="../slides/{path.stem}.html"' in chapter


@each(CHAPTERS)
def test_no_slide_overflows(path, new_page, site):
    page = open_deck(new_page, site, path.stem)
    assert page.locator(".fc-slide .math:not(:has(mjx-container)), mjx-merror").count() == 0
    assert page.evaluate(OVERFLOWS) == [] and page.faults == []


def test_a_lecturer_can_vote_move_a_slider_and_go_on_with_a_remote(new_page, site):
    page = open_deck(new_page, site, CHAPTERS[0].stem)
    vote = go_to(page, ".fc-prediction")
    vote.locator("input").first.check()
    assert re.match("Right|Not quite", vote.locator(".fc-verdict").inner_text())
    page.keyboard.press("PageDown")
    lab, number = page.locator(".present .fc-lab"), page.evaluate("Reveal.getIndices().h")
    before = lab.evaluate(PICTURE)
    lab.locator(".fc-control input").first.press("ArrowRight")
    assert lab.evaluate(PICTURE) != before and page.evaluate("Reveal.getIndices().h") == number
    page.keyboard.press("PageDown")
    assert page.evaluate("Reveal.getIndices().h") == number + 1

    page.reload()
    page.wait_for_function("document.querySelector('.fc-typeset')")
    assert page.locator(".fc-choice :checked").count() == 0 and page.faults == []
    go_to(page, ".fc-lab")
    assert barriers(page) == {}


@pytest.mark.only_in("chromium")
def test_the_speakers_window_shows_the_notes_and_their_formulas(new_page, site, served):
    page = new_page()
    page.goto(f"{served}/slides/{CHAPTERS[0].stem}.html")
    page.wait_for_function("document.querySelector('.fc-typeset .notes math')")
    go_to(page, ".fc-result")
    with page.expect_popup() as opened:
        page.keyboard.press("s")
    notes = opened.value.locator(".speaker-controls-notes .value")
    notes.locator("math").first.wait_for()
    assert "In full" in notes.inner_text()


def test_a_deck_prints_one_page_for_each_slide(site, browser_found, tmp_path):
    deck = site / "slides" / f"{CHAPTERS[4].stem}.html"
    print_decks([deck], tmp_path)
    pages = PdfReader(tmp_path / f"{deck.stem}.pdf").pages
    assert len(pages) == deck.read_text("utf-8").count('class="fc-slide"')
    assert "What to remember" in pages[-1].extract_text()
    assert pages[0].mediabox.width / pages[0].mediabox.height == pytest.approx(16 / 9, rel=0.01)
