"""A real browser, for any test of a page. Set RRAP_SCREENSHOTS to a folder to keep the tests' pictures."""

import os
import shutil
from pathlib import Path

import pytest

OFFLINE = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture
def page():
    """A playwright page in chromium, 760 px wide. The test is skipped where there is no browser."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("this test needs chromium on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=OFFLINE, timeout=600_000)
        page = browser.new_page(viewport={"width": 760, "height": 1100})
        page.set_default_timeout(120_000)
        yield page
        browser.close()


@pytest.fixture
def keep_picture():
    """`keep_picture(page or locator, name)` writes name.png, if pictures are asked for."""

    def keep(part, name):
        if folder := os.environ.get("RRAP_SCREENSHOTS"):
            part.screenshot(path=Path(folder, f"{name}.png"))

    return keep
