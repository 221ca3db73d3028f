"""``safetybook app`` in Chromium. The tests share one server and one tab, and the last of them stops both."""

import io
import os
import re
import signal
import subprocess
import time
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import docx
import openpyxl
import psutil
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from safetybook._app.uploads import MOST_BYTES
from safetybook._pdf import QUIET, find_browser
from safetybook.cli import main
from tests.app.files import AMBIGUOUS, LOG, MARKUP, PICTURE, untidy_workbook
from tests.commands import COMMAND

pytestmark = [pytest.mark.slow, pytest.mark.skipif(not find_browser(), reason="Chromium is not installed")]
PATIENCE_SECONDS = 60
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.querySelector(".sb-drop").dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""


class Server(NamedTuple):
    process: subprocess.Popen
    address: str
    temporary: Path

    @property
    def port(self):
        return urlsplit(self.address).port

    def holds(self, name):
        return any(name in files for _, _, files in os.walk(self.temporary))

    def status(self, path, **headers):
        connection = HTTPConnection("127.0.0.1", self.port)
        connection.request("GET", path, headers=headers)
        with connection.getresponse() as response:
            if response.getheader("Location", "").startswith("/login"):
                return self.status("/login")
            return response.status


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """It starts among what a killed one left, and beside settings that would open Voilà to all."""
    temporary, home = tmp_path_factory.mktemp("t"), tmp_path_factory.mktemp("home")
    (temporary / ".safetybook-killed00" / "files").mkdir(parents=True)
    (temporary / ".safetybook-killed00" / "files" / "left.csv").write_text(LOG)
    (temporary / ".safetybook-killed00" / "lock").write_text("taken")
    (home / "voila.json").write_text('{"Voila": {"token": "", "base_url": "/elsewhere/"}}')
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    environment = os.environ | {"TMPDIR": str(temporary)}
    with subprocess.Popen([*COMMAND, "app", "--no-browser"], cwd=home, env=environment, **pipes) as process:
        yield Server(process, process.stdout.readline().strip(), temporary)
        process.terminate()


@pytest.fixture(scope="module")
def tab(server):
    """The page, and what went wrong in it. A request to another host is stopped, and is a fault.

    It follows one that crashed with a file, so that the server's wait for that one passes during the tests.
    """
    with sync_playwright() as playwright:
        context = playwright.chromium.launch(executable_path=find_browser(), args=QUIET).new_context()
        context.set_default_timeout(PATIENCE_SECONDS * 1000)
        page, faults = context.new_page(), []

        def stop(route):
            faults.append(route.request.url)
            route.abort()

        context.route(re.compile(rf"^https?://(?!127\.0\.0\.1:{server.port}/)"), stop)
        page.on("console", lambda message: "Content Security" in message.text and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: faults.append(dialog.message))
        page.on("response", lambda response: response.ok or faults.append(response.url))
        assert page.goto(server.address).headers["content-security-policy"].startswith("default-src 'self'")
        choose_file(page, "first.csv", LOG.encode())
        assert server.holds("first.csv")
        page.evaluate("navigator.sendBeacon = () => false")  # as when a browser crashes, and cannot say goodbye
        page.reload()
        page.wait_for_selector(".sb-app")
        yield page, faults


@pytest.fixture
def page(tab):
    page, faults = tab
    if page.locator("#sb-again").count():
        press(page, "Start again")
    yield page
    assert not faults


def finish(page):
    page.wait_for_selector(".sb-app:not(.sb-busy)")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    finish(page)


def choose_file(page, name, content):
    page.set_input_files("#sb-chooser", {"name": name, "mimeType": "application/octet-stream", "buffer": content})
    finish(page)


def download(page, name):
    with page.expect_download() as started:
        press(page, name)
    return io.BytesIO(started.value.path().read_bytes())


def tab_to(page, target):
    for _ in range(40):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"Tab never reaches {target}")


def assert_accessible(page):
    found = Axe().run(page, options={"iframes": False, "resultTypes": ["violations"]}).response["violations"]
    assert [(each["id"], each["nodes"][0]["html"]) for each in found] == []


def test_an_untidy_workbook_becomes_a_word_report(page):
    choose_file(page, f"{MARKUP}.xlsx", untidy_workbook())
    expect(page.locator("#sb-summary")).to_contain_text(f"{MARKUP}.xlsx: 30 rows")
    expect(page.get_by_role("cell", name=f"{MARKUP} $x$ 0")).to_be_visible()
    expect(page.get_by_role("radio", name="Suggested")).to_be_checked()
    expect(page.get_by_label("Role of Date")).to_have_value("date_column")
    page.get_by_label("Role of Team").select_option(label="Groups to compare")
    page.get_by_text("More settings").click()
    page.locator("#sb-set-exposure").select_option(label="The sheet Hours")
    page.locator("#sb-set-start").fill("2023-01-01")
    page.locator("#sb-set-end").fill("the end")
    press(page, "Make the report")
    expect(page.locator("#sb-problem")).to_contain_text("end is 'the end'")
    expect(page.locator("#sb-set-start")).to_have_value("2023-01-01")

    page.locator("#sb-set-end").fill("2024-12-31")
    page.get_by_role("button", name="Make the report").click()
    expect(page.get_by_role("status").last).to_contain_text(re.compile("Work|Read|Draw"))
    finish(page)
    finding = "30 accidents in 240,156 hours"
    expect(page.frame_locator("iframe").locator("body")).to_contain_text(finding)
    assert page.locator(".sb-app img").count() == page.frame_locator("iframe").locator("img[src=x]").count() == 0
    assert finding in " ".join(paragraph.text for paragraph in docx.Document(download(page, "Word")).paragraphs)
    assert finding in str(list(openpyxl.load_workbook(download(page, "Excel")).worksheets[0].values))
    assert b"by: Team" in download(page, "Save the parameter file").read()
    assert_accessible(page)


def test_a_question_is_answered_from_the_keyboard_alone(page):
    tab_to(page, page.locator("#sb-chooser"))
    with page.expect_file_chooser() as chooser:
        page.keyboard.press("Space")
    chooser.value.set_files({"name": "log.csv", "mimeType": "text/csv", "buffer": AMBIGUOUS.encode()})
    finish(page)
    expect(page.locator("#sb-problem")).to_be_focused()
    assert_accessible(page)
    tab_to(page, page.get_by_role("button", name="Day, month, year"))
    page.keyboard.press("Enter")
    finish(page)
    tab_to(page, page.get_by_label("Role of What"))
    for key in ["ArrowDown", "ArrowDown", "End", "Home", "g", "Tab"]:  # past the date's role, which it must not take
        page.keyboard.press(key)
    finish(page)
    expect(page.locator("#sb-chosen strong")).to_have_text(["What", "Day, month, year"])
    tab_to(page, page.get_by_role("button", name="Make the report"))
    page.keyboard.press("Enter")
    finish(page)
    expect(page.get_by_role("heading", name="Your report")).to_be_focused()
    tab_to(page, page.get_by_role("button", name="Web page"))
    with page.expect_download() as started:
        page.keyboard.press("Enter")
    assert "6 January 2024" in started.value.path().read_text(encoding="utf-8")


def test_a_file_that_is_no_table_gives_way_to_the_next(page, server):
    choose_file(page, "photo.png", PICTURE)
    expect(page.locator("#sb-problem")).to_contain_text("photo.png is not a table")
    page.evaluate(DROP, ["log.csv", LOG])
    finish(page)
    expect(page.locator("#sb-list strong")).to_have_text(["log.csv"])
    expect(page.locator("#sb-problem")).to_have_count(0)
    assert not server.holds("photo.png")


def test_a_double_click_does_not_press_the_button_that_moves_under_it(page):
    for name in ("a.csv", "b.csv"):
        choose_file(page, name, LOG.encode())
    press(page, "Remove a.csv")
    page.get_by_role("button", name="Remove b.csv").hover()
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    finish(page)
    expect(page.locator("#sb-list strong")).to_have_text(["b.csv"])


def test_a_file_past_the_limit_is_never_sent(page, server, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    page.set_input_files("#sb-chooser", tmp_path / "huge.csv")
    expect(page.get_by_role("alert")).to_contain_text("huge.csv is over the page's limit of 200 MB")
    assert not server.holds("huge.csv")


def test_it_listens_on_this_computer_and_needs_its_token(page, server):
    family = [psutil.Process(server.process.pid), *psutil.Process(server.process.pid).children()]
    assert {each.laddr.ip for process in family for each in process.net_connections()} == {"127.0.0.1"}
    kernel = "/api/kernels/" + page.evaluate("JSON.parse(document.getElementById('jupyter-config-data').text).kernelId")
    token = urlsplit(server.address).query
    assert server.status(f"{kernel}?{token}") == 200
    for path in ["/", "/?token=wrong", "/voila/files/app.ipynb", "/api/kernels", kernel]:
        assert server.status(path) == 403
    assert server.status(f"{kernel}/channels", Upgrade="websocket", Connection="Upgrade") == 403
    assert server.status(f"{kernel}?{token}", Host="elsewhere.invalid") == 403


def test_a_busy_port_takes_one_line(server, capsys):
    assert main(["app", "--port", str(server.port)]) == 2
    assert re.fullmatch(rf"safetybook: Port {server.port} is in use\..*\n", capsys.readouterr().err)


def test_no_upload_outlasts_its_tab_or_the_server(page, server):
    assert not server.holds("left.csv")
    choose_file(page, "second.csv", LOG.encode())
    deadline = time.monotonic() + PATIENCE_SECONDS
    while server.holds("first.csv") and time.monotonic() < deadline:
        time.sleep(0.1)
    assert (server.holds("first.csv"), server.holds("second.csv")) == (False, True)

    kernels = psutil.Process(server.process.pid).children()
    server.process.send_signal(signal.SIGTERM)
    _, last_words = server.process.communicate()
    assert last_words.splitlines()[1:] == ["safetybook: stopped. The page's copies of your files were deleted."]
    assert list(server.temporary.iterdir()) == []
    assert not any(kernel.is_running() for kernel in kernels)
    expect(page.get_by_role("status").last).to_contain_text("does not answer")
