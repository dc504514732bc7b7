"""The three explorers in a real JupyterLab, on loopback, under a real browser.

Set RRAP_SCREENSHOTS to a folder to keep a picture of each.
"""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import nbformat
import pytest

from rrap_core._plumbing.shipped import PACKAGE

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
if not CHROMIUM:
    pytest.skip("the browser test needs chromium on the PATH", allow_module_level=True)
playwright = pytest.importorskip("playwright.sync_api")

PATIENCE = 600  # seconds, since the kernel may have to compile on a busy machine
OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
CELLS = [
    "import rrap_core as rr\n"
    "from rrap_core.model.shipped import DATA\n"
    "from rrap_core.views.explore import choose_design, design_by_hand, watch_search\n"
    "series, loop = rr.benchmark('series'), rr.load_problem(DATA / 'examples' / 'cooling_loop.toml')",
    "design_by_hand(series)",
    "watch_search(series, population=40, generations=200)",
    "choose_design(rr.solve(loop, points=20))",
]
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},  # so that cells out of sight are in the page
}


def private_environment(home):
    """Variables that keep JupyterLab away from the user's settings, kernels and history."""
    folders = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    folders += ["JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR"]
    for plugin, values in SETTINGS.items():
        path = home / "JUPYTERLAB_SETTINGS_DIR" / "@jupyterlab" / f"{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values), encoding="utf-8")
    paths = os.pathsep.join(filter(None, [str(PACKAGE.parent), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {name: str(home / name) for name in folders} | {"PYTHONPATH": paths}
    environment.pop("MPLBACKEND", None)
    return environment


def address_of(server, runtime, log):
    """The server's address, once it has said which port it took."""
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline and server.poll() is None:
        for path in runtime.glob("jpserver-*.json"):
            with suppress(OSError, ValueError):  # not yet written, or not yet listening
                port = json.loads(path.read_text(encoding="utf-8"))["port"]
                socket.create_connection(("127.0.0.1", port)).close()
                return f"http://127.0.0.1:{port}"
        time.sleep(0.1)
    pytest.fail(f"JupyterLab did not start:\n{log.read_text(encoding='utf-8', errors='replace')}")


@pytest.fixture
def notebook_url(tmp_path):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "explorers.ipynb")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token, log = secrets.token_hex(16), tmp_path / "server.log"
    environment = private_environment(tmp_path / "home") | {"JUPYTER_TOKEN": token}
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        f"--port={port}",
        "--expose-app-in-browser",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LanguageServerManager.autodetect=False",
    ]
    with log.open("wb") as output:
        command = [sys.executable, "-m", "jupyterlab", *options]
        server = subprocess.Popen(
            command, cwd=tmp_path, env=environment, stdin=subprocess.DEVNULL, stdout=output, stderr=output
        )
    try:
        address = address_of(server, Path(environment["JUPYTER_RUNTIME_DIR"]), log)
        yield f"{address}/lab/tree/explorers.ipynb?token={token}"
    finally:
        server.terminate()  # it stops its kernel first
        with suppress(subprocess.TimeoutExpired):
            server.wait(60)
        server.kill()


@pytest.fixture
def page(notebook_url):
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=OFFLINE, timeout=1000 * PATIENCE)
        page = browser.new_page(viewport={"width": 1400, "height": 1100})
        page.set_default_timeout(1000 * PATIENCE)
        page.goto(notebook_url)
        yield page
        browser.close()


def shows(output, text):
    playwright.expect(output).to_contain_text(text, timeout=120_000)


def pixels(output):
    """The first picture's content, once the browser has decoded it."""
    return output.locator("img.widget-image").first.evaluate(
        """async image => {
            for (;;) {
                if (image.complete && image.naturalWidth) break;
                await new Promise(requestAnimationFrame);
            }
            const canvas = document.createElement("canvas");
            [canvas.width, canvas.height] = [image.naturalWidth, image.naturalHeight];
            canvas.getContext("2d").drawImage(image, 0, 0);
            return canvas.toDataURL();
        }"""
    )


def move(output, key, text):
    """Press a key on the first slider, and see both the words and the picture change."""
    before, deadline = pixels(output), time.monotonic() + 120
    assert text not in output.inner_text()
    output.get_by_role("slider").first.press(key)
    shows(output, text)
    while pixels(output) == before:
        assert time.monotonic() < deadline, "the picture stayed as it was"
        output.page.wait_for_timeout(50)


def test_each_explorer_answers_its_controls(page):
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus === 'idle'"
    )
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    outputs = page.locator(".jp-Notebook .jp-Cell-outputArea")
    hand, search, choice = (outputs.nth(i) for i in (1, 2, 3))
    error = page.locator(".jp-RenderedText", has_text="Traceback")
    choice.locator("img.widget-image").or_(error).first.wait_for()
    assert error.all_inner_texts() == []

    move(hand, "End", "It breaks these limits")  # ten units in the first subsystem
    move(search, "End", "MOSSO-001, generation 200:")
    search.get_by_label("factor 2").select_option(label="one-variable update")
    shows(search, "MOSSO-011, generation 200:")
    move(choice, "Home", "Reliability 0.95")  # the cheapest design is close to the file's limit
    assert page.locator(".jp-RenderedImage").count() == 0  # no stray copy of a figure

    if folder := os.environ.get("RRAP_SCREENSHOTS"):
        for number, output in enumerate((hand, search, choice), 1):
            output.screenshot(path=Path(folder, f"explorer_{number}.png"))

    search.get_by_role("slider").press("Home")
    shows(search, "generation 0:")
    search.locator(".widget-play button").first.click()
    playwright.expect(search).not_to_contain_text("generation 0:", timeout=120_000)
