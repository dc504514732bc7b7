"""The explorers and messages in a real JupyterLab, on loopback, under a real browser."""

import json
import os
import re
import secrets
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import nbformat
import numpy as np
import pytest

import rrap_core as rr
import rrap_lab as lab
from rrap_core._plumbing.shipped import DATA, PACKAGE
from rrap_lab.show.interactive import explore_runs
from rrap_lab.show.numbers import probability

playwright = pytest.importorskip("playwright.sync_api")

PATIENCE = 600  # seconds, since the kernel may have to compile on a busy machine
CELLS = [
    "import rrap_core as rr\n"
    "import rrap_lab as lab\n"
    "from rrap_core._plumbing.shipped import DATA\n"
    "loop = rr.load_problem(DATA / 'examples' / 'cooling_loop.toml', currency='€')\n"
    "front = rr.solve(loop, points=20)\n"
    "front.explore()",
    "lab.explore.design_by_hand('series')",
    "lab.explore.watch_search('series', population=40, generations=200)",
    "lab.explore.choose_design(front, out='pick')",
    "import os, time\n"
    "from rrap_core._plumbing.progress import shown_after_a_while\n"
    "with shown_after_a_while('Solving') as step:\n"
    "    while not os.path.exists('seen'):\n"
    "        time.sleep(0.2)\n"
    "        step()",
    "lab.explore.design_by_hand('brigde')",
]
# Extensions that the explorers do not need, and that take seconds to load.
UNUSED = ["jupyter_lsp", "jupyter_server_terminals", "notebook"]
UNUSED += [
    f"nbgrader.server_extensions.{part}"
    for part in ("formgrader", "validate_assignment", "assignment_list", "course_list")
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
    pages = home / "JUPYTER_CONFIG_DIR" / "labconfig" / "page_config.json"
    pages.parent.mkdir(parents=True)
    pages.write_text(json.dumps({"disabledExtensions": {"@jupyter/nbgrader": True}}), encoding="utf-8")
    paths = os.pathsep.join(filter(None, [str(PACKAGE.parent), os.environ.get("PYTHONPATH")]))
    environment = os.environ | {name: str(home / name) for name in folders} | {"PYTHONPATH": paths}
    environment.pop("MPLBACKEND", None)
    environment.pop("TQDM_DISABLE", None)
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
        *(f"--ServerApp.jpserver_extensions={name}=False" for name in UNUSED),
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


def type_in(output, box, text):
    output.get_by_role("textbox").nth(box).fill(text)
    output.get_by_role("textbox").nth(box).press("Enter")


def command(page, name, **arguments):
    page.evaluate("async call => { await window.jupyterapp.commands.execute(...call) }", [name, arguments])


def point_at(output, row):
    """The tooltip of a design in a figure's first trace."""
    output.page.mouse.move(0, 0)
    output.locator(".scatterlayer .trace").first.locator(".point").nth(row).hover(force=True)
    return output.locator(".hovertext")


def assert_tells(tooltip, design):
    """`design` is a row of `to_frame()`."""
    shows(tooltip, f"cost €{design['cost']:,.2f}")
    shows(tooltip, f"reliability {probability(design['reliability'])}")
    for column in design.index[design.index.str.startswith("n_")]:
        shows(tooltip, f"{column.removeprefix('n_')}: {design[column]:.0f} unit")


def stay_on_this_machine(page):
    """Refuse the page any other address, and list what it asks of them."""
    asked = []

    def refuse(route):
        asked.append(route.request.url)
        route.abort()

    page.route(re.compile(r"^https?://(?!127\.0\.0\.1[:/])"), refuse)
    return asked


def test_fifty_thousand_designs_can_be_zoomed_and_hidden(page, tmp_path):
    results = lab.run_experiment("series", ["MOSSO-001"], runs=2, generations=200)
    members = results.members("series").assign(excess=0.0)
    many = members.iloc[np.arange(50_000) % len(members)]
    figure = explore_runs(many, results.algorithms, lab.true_front(results.problems["series"]), "many")
    figure.write_html(tmp_path / "many.html", div_id="plot")
    asked = stay_on_this_machine(page)
    page.goto((tmp_path / "many.html").as_uri())
    before = page.evaluate("plot.layout.xaxis.range")
    box = page.locator(".nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 0.2 * box["width"], box["y"] + 0.3 * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 0.7 * box["height"], steps=3)
    page.mouse.up()
    page.wait_for_function(f"plot.layout.xaxis.range[1] < {np.mean(before) + 1}")
    assert page.evaluate("plot._fullData.at(-1).x.length") == 50_000
    assert page.locator(".no-webgl").count() == 0 and page.get_by_role("button", name="Share").count() == 0
    page.locator(".legend .traces", has_text="MOSSO-001").click()
    page.wait_for_function("plot.data.at(-1).visible === 'legendonly'")
    assert asked == []


def test_explorers_are_used_restarted_saved_and_reopened(page, notebook_url, keep_picture, tmp_path):
    asked = stay_on_this_machine(page)
    loop = rr.load_problem(DATA / "examples" / "cooling_loop.toml")
    designs = rr.solve(loop, points=20).to_frame()
    page.goto(notebook_url)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus === 'idle'",
        timeout=1000 * PATIENCE,
    )
    command(page, "application:toggle-left-area")
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
    outputs = page.locator(".jp-Notebook .jp-Cell-outputArea")
    front, hand, search, choice, slow, mistake = (outputs.nth(i) for i in range(6))
    error = page.locator(".jp-RenderedText", has_text=re.compile("Traceback|Error"))
    slow.get_by_text(re.compile(r"Solving: \d+:\d+, step")).or_(error).first.wait_for(timeout=1000 * PATIENCE)
    assert error.all_inner_texts() == []
    (tmp_path / "seen").touch()
    shows(mistake, "did you mean 'bridge'?")
    assert len(mistake.inner_text().strip().splitlines()) == 2
    playwright.expect(slow).not_to_contain_text("Solving", timeout=30_000)  # progress leaves nothing behind

    move(hand, "End", "It breaks these limits")  # ten units in the first subsystem
    for box, text in enumerate(["3", "0.7793", "2", "0.8718", "2", "0.9028", "3", "0.7114", "3", "0.7877"]):
        type_in(hand, box, text)
    shows(hand, "Reliability 0.93163 at a cost of 174.91. It meets the limits")
    type_in(hand, 1, "95")
    shows(hand, "For a percentage, type 95%")
    playwright.expect(hand.get_by_role("textbox").nth(1)).to_have_value("0.7793")
    type_in(hand, 0, "many")
    playwright.expect(hand.get_by_role("textbox").first).to_have_value("3", timeout=120_000)

    assert_tells(point_at(front, 7), designs.iloc[7])
    keep_picture(front, "pointing")

    shows(search, "MOSSO-001, generation 200")
    keep_picture(search, "playing")
    search.locator(".slider-rail-touch-rect").click(position={"x": 1, "y": 5}, force=True)
    playwright.expect(search.locator(".gtitle")).to_contain_text(re.compile(r"generation 1\d* of"))
    search.locator(".updatemenu-button", has_text="Play").click()
    shows(search.locator(".gtitle"), "generation 200")

    type_in(choice, 1, "0.97")
    shows(choice, "Reliability 0.97")
    move(choice, "Home", "Reliability 0.95")  # the cheapest design is close to the file's limit
    assert_tells(point_at(choice, 12), designs.iloc[12])
    page.mouse.down()
    page.mouse.up()
    shows(choice.locator(".widget-html", has=page.locator("table")), f"€{designs['cost'][12]:,.2f}")
    save = choice.get_by_role("button", name="Save this design")
    choice.get_by_role("textbox").first.fill("€100")
    save.click()  # which is also what enters the budget
    shows(choice, "Not saved")
    type_in(choice, 0, "€20,000")
    shows(choice, "budget of €20,000")
    assert list(tmp_path.glob("pick*")) == []
    save.dblclick()
    shows(choice, "Wrote pick.html")
    assert page.locator(".jp-RenderedImage").count() == 0  # no stray copy of a figure
    for number, output in enumerate((hand, choice), 1):
        keep_picture(output, f"explorer_{number}")
        assert "wake it" not in output.inner_text()
        edges = output.locator("input, select, button, img, .noUi-handle").evaluate_all(
            "parts => parts.map(part => part.getBoundingClientRect().right)"
        )
        assert max(edges) <= output.evaluate("area => area.getBoundingClientRect().right") <= 760

    page.evaluate(
        "async () => { await window.jupyterapp.shell.currentWidget.sessionContext.restartKernel() }"
    )
    for output in hand, choice:
        playwright.expect(output.get_by_text("wake it")).to_be_visible(timeout=30_000)
        assert output.inner_text().strip().endswith("Run All Cells.") and "Reliab" not in output.inner_text()
        assert output.get_by_role("slider").count() == 0
    keep_picture(page, "restarted")
    assert sorted(path.name for path in tmp_path.glob("pick*")) == ["pick.html", "pick.xlsx"]
    assert_tells(point_at(front, 3), designs.iloc[3])  # a figure needs no kernel

    page.evaluate("window.jupyterapp.shell.currentWidget.content.activeCellIndex = 2")
    command(page, "notebook:run-all-above")
    shows(hand, "It meets the limits")
    move(hand, "End", "It breaks these limits")
    assert "wake it" not in hand.inner_text() and "wake it" in choice.inner_text()

    command(page, "docmanager:save")
    page.evaluate("async () => { await window.jupyterapp.shell.currentWidget.sessionContext.shutdown() }")
    page.evaluate("window.jupyterapp.shell.currentWidget.dispose()")
    command(page, "docmanager:open", path="explorers.ipynb")
    page.get_by_text("model not found").first.wait_for(state="attached")
    keep_picture(page, "reopened")
    assert all("wake it" in output.inner_text() for output in (hand, choice))
    assert "model not found" not in page.locator(".jp-Notebook").inner_text()
    assert_tells(point_at(front, 15), designs.iloc[15])
    assert asked == []
