"""Driving Chromium."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

COMPILING_MS = 120_000
_NAMES = ("chromium", "chromium-browser", "google-chrome")


@contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None:
        advice = "No Chromium on PATH. Install it, for example with `apt-get install chromium`."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(advice)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, chromium_sandbox=False)


def field(page, path):
    return page.locator(f'[name="{path}"]')


def drawn(page):
    page.locator("#plot .main-svg").first.wait_for()
    return page.evaluate("plot.data.filter(trace => trace.visible && trace.y.length).map(t => t.y)")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).first.click()


def choose(page, menu, entry):
    page.locator("summary", has_text=menu).first.click()
    page.locator("details[open] :is(a, button)", has_text=entry).click()


def wait_until_done(page):
    page.wait_for_load_state()
    expect(page.locator("#keep-polling")).to_have_count(0, timeout=COMPILING_MS)
