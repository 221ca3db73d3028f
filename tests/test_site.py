"""The built website and one report, in Chromium."""

import re
import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urldefrag, urlparse

import nbformat
import pytest
import yaml
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from safetybook._catalog import CHAPTERS
from safetybook._paths import BOOK
from safetybook._pdf import QUIET, find_browser
from tests.commands import run, safetybook

pytestmark = [pytest.mark.site, pytest.mark.skipif(not find_browser(), reason="Chromium is not installed")]
TOC = yaml.safe_load((BOOK / "_toc.yml").read_text())
PAGES = [TOC["root"], *(page["file"] for part in TOC["parts"] for page in part["chapters"])]

ACCESSIBILITY = Path(__file__).with_name("accessibility.js").read_text(encoding="utf-8")
WIDE, NARROW = {"width": 1280, "height": 720}, {"width": 375, "height": 700}
PATIENCE = 60_000  # milliseconds, which only a failing test waits out
NO_OTHER_HOST = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"  # a route would turn the cache off
# Each page runs axe afresh, for too short a time to repay the optimising compilers.
SHORT_SCRIPTS = "--js-flags=--no-turbofan --no-maglev --min-semi-space-size=32"
NO_FADING = "*, ::before, ::after { transition: none !important; }"
NEXT_FRAME = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    (folder / "mine.txt").write_text("not the book's")
    done = safetybook("build", "--out", folder, "--pdf")
    assert done.returncode == 0, done.stderr
    run(folder / "report", "crow-amsaa")
    return folder


@pytest.fixture(scope="module")
def address(site):
    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *arguments):
            pass

        def end_headers(self):
            self.send_header("Cache-Control", "max-age=3600")
            super().end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=site)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=find_browser(), args=[*QUIET, NO_OTHER_HOST, SHORT_SCRIPTS])


@pytest.fixture(scope="module")
def tab(browser, address):
    """One tab for all the pages, and what went wrong in it. A request to another host is stopped, and is a fault."""
    page, faults = browser.new_page(), []
    page.set_default_timeout(PATIENCE)
    page.context.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("response", lambda response: response.ok or faults.append(response.url))
    return page, faults


@pytest.fixture
def visit(tab, address):
    """Open a page on a wide screen. Any fault fails the test."""
    page, faults = tab

    def open_page(name):
        page.set_viewport_size(WIDE)
        page.emulate_media(color_scheme="light")
        page.goto(f"{address}{name}", wait_until="load")
        return page

    faults.clear()
    yield open_page
    assert not faults


def resize(page, size):
    page.set_viewport_size(size)
    page.wait_for_function(f"innerWidth == {size['width']}")
    page.evaluate("document.fonts.ready.then(() => null)")
    page.evaluate(NEXT_FRAME)


def use_theme(page, scheme):
    page.emulate_media(color_scheme=scheme)
    page.wait_for_function(f"[undefined, '{scheme}'].includes(document.documentElement.dataset.theme)")


def violations(page, content):
    """Return what axe finds in the light theme, and in the dark one, where only colours differ. Spoils the page."""

    def step(name):
        return page.evaluate(f"accessibility.{name}('{content}')")

    page.evaluate(f"{Axe().axe_script}; {ACCESSIBILITY}; null")
    step("emptyClosedFolds")
    for scheme in ("dark", "light"):
        use_theme(page, scheme)
        step("markOneTextOfEachLook")
    step("simplify")
    found = step("faultsOfStructure")
    step("emptyBlocksWithoutSampleOrLink")
    for scheme in ("light", "dark"):
        use_theme(page, scheme)
        found += step("faultsOfColour")
    return found


@pytest.mark.parametrize(
    ("style", "odd_one", "rule"),
    [
        ("@media (prefers-color-scheme: light) { p:nth-child(70) { color: #ccc; } }", "", "color-contrast"),
        ("@media (prefers-color-scheme: dark) { p:nth-child(70) { color: #ccc; } }", "", "color-contrast"),
        ("p:nth-child(70) { background: #333; }", "", "color-contrast"),
        ("a { color: #004; text-decoration: none; }", "and <a href='#'>a link</a> among them", "link-in-text-block"),
        ("", "<button></button>", "button-name"),
    ],
)
def test_one_fault_among_many_paragraphs_is_found(tab, style, odd_one, rule):
    page, _ = tab
    page.goto("about:blank")
    plain = "<p>Some words</p>"
    page.set_content(f"<style>{style}</style><main>{plain * 69}<p>Some words {odd_one}</p>{plain * 30}</main>")
    assert {each[0] for each in violations(page, "main")} == {rule}


@cache
def anchors_in(path):
    return set(re.findall(r'id="([^"]*)"', path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", [*PAGES, "report/report"])
def test_page(visit, site, name):
    page = visit(f"{name}.html")
    page.add_style_tag(content=NO_FADING)
    page.evaluate("window.MathJax?.startup?.promise")
    content = "main" if name.startswith("report") else "article.bd-article"
    assert page.locator(f"{content} .math:not(:has(mjx-container, math)), mjx-merror").count() == 0
    assert not re.search(r"\\(frac|lambda|beta)|\$\$", page.inner_text(content))
    faulty = "all => all.filter(i => !i.naturalWidth || i.alt.length < 15 || /png$/.test(i.alt))"
    assert page.eval_on_selector_all(f"{content} img", f"{faulty}.map(i => i.src.slice(0, 80))") == []
    check_links(page, site)
    resize(page, NARROW)
    assert page.evaluate("document.documentElement.scrollWidth") <= NARROW["width"]
    chapter = name.removeprefix("chapters/")
    if chapter in CHAPTERS:
        check_maths_figures_slider_and_solutions(page, site, chapter)
    resize(page, WIDE)
    assert violations(page, content) == []


def check_links(page, site):
    for link in set(page.eval_on_selector_all("a[href]", "all => all.map(a => a.href)")):
        target, anchor = urldefrag(link)
        if urlparse(target).hostname == "127.0.0.1":
            path = site / unquote(urlparse(target).path).lstrip("/")
            assert path.is_file(), link
            assert not anchor or unquote(anchor) in anchors_in(path), link


def check_maths_figures_slider_and_solutions(page, site, chapter):
    assert page.locator("mjx-container").count() > 3
    assert page.locator("img.sb-figure").count() > 3
    assert page.locator("script[src*='explore.js']").count() == 1
    explorers = page.locator(".sb-explore").all()
    assert explorers
    for explorer in explorers:
        frame, slider = explorer.locator(".sb-frame:visible"), explorer.locator("input")
        before = frame.inner_text(), frame.locator("img").get_attribute("src")
        slider.press("Home" if slider.input_value() != "0" else "End")
        assert frame.inner_text() != before[0]
        assert frame.locator("img").get_attribute("src") != before[1]

    solution = page.locator(".tag_solution").first
    expect(solution.locator(".cell_output")).to_be_hidden()
    solution.locator("summary").click()
    expect(solution.locator(".cell_output")).to_be_visible(timeout=PATIENCE)

    download = nbformat.read(site / "_sources" / "chapters" / f"{chapter}.ipynb", 4)
    assert page.locator(f"a[href$='_sources/chapters/{chapter}.ipynb']").count()
    assert [cell.source for cell in download.cells] == [
        cell.source for cell in nbformat.read(CHAPTERS[chapter].path, 4).cells
    ]


def test_every_chapter_is_a_page():
    assert {f"chapters/{chapter}" for chapter in CHAPTERS} <= set(PAGES)


def test_the_front_page_opens_from_the_root(visit):
    expect(visit("index.html").get_by_text("Which crossings first?").last).to_be_visible(timeout=PATIENCE)


def test_search_finds_a_chapter(visit):
    """The last to use the tab, since leaving this page while it still fetches excerpts can raise an error in it."""
    found = visit("search.html?q=suspensions").locator("#search-results a[href*='crow-amsaa']")
    expect(found.first).to_be_visible(timeout=PATIENCE)


def test_the_build_has_its_pdf_and_keeps_other_files(site):
    pdf = (site / "safetybook.pdf").read_bytes()
    assert pdf.startswith(b"%PDF")
    assert len(re.findall(rb"/Type\s*/Page\b", pdf)) > 60
    assert pdf.count(b"/Subtype /Image") > 30
    assert (site / "mine.txt").read_text() == "not the book's"
    assert not any(str(BOOK) in path.read_text(encoding="utf-8") for path in site.glob("*/*.html"))
