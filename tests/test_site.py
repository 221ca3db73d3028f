"""The built website and one report, in Chromium."""

import re
import threading
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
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

# Judging contrast is nearly all of axe's time, and a page has thousands of cells in a few dozen looks. Two texts look
# alike if their tags, classes, colours and fonts are the same all the way up, so axe is shown one of each.
FIND_VIOLATIONS = """async ([content, coloursOnly]) => {
    // Axe measures every element, even in a closed fold, where it judges none. Most are cells and coloured code.
    for (const rows of document.querySelectorAll("details:not([open]) > .sb-table tbody")) rows.remove();
    for (const code of document.querySelectorAll("details:not([open]) .highlight > pre")) code.replaceChildren();
    const looks = new Map([[null, 0]]), numbers = new Map(), shown = new Set();
    for (const element of document.querySelectorAll(`${content}, ${content} :not(mjx-math *)`)) {
        const style = getComputedStyle(element);
        const look = [
            looks.get(element.parentElement), element.tagName, element.getAttribute("class"), style.color,
            style.background, style.opacity, style.fontSize, style.fontWeight, style.textDecoration,
        ].join();
        if (!numbers.has(look)) numbers.set(look, numbers.size + 1);
        looks.set(element, numbers.get(look));
        const ownText = [...element.childNodes].filter(node => node.nodeType == Node.TEXT_NODE).map(node => node.data);
        const isText = /\\w\\w/.test(ownText.join("")) && element.checkVisibility({visibilityProperty: true});
        element.toggleAttribute("data-sample", isText && !shown.has(look));
        if (isText) shown.add(look);
    }
    for (const word of document.querySelectorAll(".highlight > pre > span:not([data-sample], :has(*))")) {
        word.replaceWith(word.textContent);
    }
    axe.configure({rules: [{id: "color-contrast", selector: "[data-sample]"}]});
    const options = {resultTypes: ["violations"], preload: false};
    if (coloursOnly) options.runOnly = ["color-contrast", "link-in-text-block"];
    const found = (await axe.run(content, options)).violations;
    return found.filter(each => ["serious", "critical"].includes(each.impact))
        .map(each => [each.id, each.nodes[0].html.slice(0, 200), each.nodes[0].failureSummary]);
}"""
NO_OTHER_HOST = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"  # a route would turn the cache off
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
        yield playwright.chromium.launch(executable_path=find_browser(), args=[*QUIET, NO_OTHER_HOST])


@pytest.fixture(scope="module")
def tab(browser, address):
    """One tab for all the pages, and what went wrong in it. A request to another host is stopped, and is a fault."""
    page, faults = browser.new_page(), []
    page.context.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("response", lambda response: response.ok or faults.append(response.url))
    return page, faults


@pytest.fixture
def visit(tab, address):
    """Open a page on a wide screen. Any fault fails the test."""
    page, faults = tab

    def open_page(name):
        page.set_viewport_size({"width": 1280, "height": 720})
        page.emulate_media(color_scheme="light")
        page.goto(f"{address}{name}", wait_until="load")
        return page

    faults.clear()
    yield open_page
    assert not faults


def violations(page, content):
    """Return what axe finds in the light theme, and in the dark one, where only colours differ."""
    page.add_style_tag(content=NO_FADING)
    page.evaluate(f"{Axe().axe_script}; null")
    found = []
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        page.wait_for_function(f"[undefined, '{scheme}'].includes(document.documentElement.dataset.theme)")
        found += page.evaluate(FIND_VIOLATIONS, [content, scheme == "dark"])
    return found


def test_one_faint_cell_among_many_is_found_in_either_theme(browser):
    page = browser.new_page()
    for scheme in ("light", "dark"):
        style = f"@media (prefers-color-scheme: {scheme}) {{ p:nth-child(70) {{ color: #ccc; }} }}"
        page.set_content(f"<style>{style}</style><main>{'<p>Some words</p>' * 100}</main>")
        assert [each[0] for each in violations(page, "main")] == ["color-contrast"]
    page.close()


@cache
def anchors_in(path):
    return set(re.findall(r'id="([^"]*)"', path.read_text(encoding="utf-8")))


@pytest.mark.parametrize("name", [*PAGES, "report/report"])
def test_page(visit, site, name):
    page = visit(f"{name}.html")
    page.evaluate("window.MathJax?.startup?.promise")
    content = "main" if name.startswith("report") else "article.bd-article"
    assert page.locator(f"{content} .math:not(:has(mjx-container, math)), mjx-merror").count() == 0
    assert not re.search(r"\\(frac|lambda|beta)|\$\$", page.inner_text(content))
    faulty = "all => all.filter(i => !i.naturalWidth || i.alt.length < 15 || /png$/.test(i.alt))"
    assert page.eval_on_selector_all(f"{content} img", f"{faulty}.map(i => i.src.slice(0, 80))") == []
    check_links(page, site)
    assert violations(page, content) == []
    page.set_viewport_size({"width": 375, "height": 700})
    page.evaluate(NEXT_FRAME)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    chapter = name.removeprefix("chapters/")
    if chapter in CHAPTERS:
        check_maths_figures_slider_and_solutions(page, site, chapter)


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
    expect(solution.locator(".cell_output")).to_be_visible()

    download = nbformat.read(site / "_sources" / "chapters" / f"{chapter}.ipynb", 4)
    assert page.locator(f"a[href$='_sources/chapters/{chapter}.ipynb']").count()
    assert [cell.source for cell in download.cells] == [
        cell.source for cell in nbformat.read(CHAPTERS[chapter].path, 4).cells
    ]


def test_every_chapter_is_a_page():
    assert {f"chapters/{chapter}" for chapter in CHAPTERS} <= set(PAGES)


def test_search_finds_a_chapter(visit):
    expect(visit("search.html?q=suspensions").locator("#search-results a[href*='crow-amsaa']").first).to_be_visible(
        timeout=30_000
    )


def test_the_front_page_opens_from_the_root(visit):
    expect(visit("index.html").get_by_text("Which crossings first?").last).to_be_visible()


def test_the_build_has_its_pdf_and_keeps_other_files(site):
    pdf = (site / "safetybook.pdf").read_bytes()
    assert pdf.startswith(b"%PDF")
    assert len(re.findall(rb"/Type\s*/Page\b", pdf)) > 60
    assert pdf.count(b"/Subtype /Image") > 30
    assert (site / "mine.txt").read_text() == "not the book's"
    assert not any(str(BOOK) in path.read_text(encoding="utf-8") for path in site.glob("*/*.html"))
