"""Opening a page in Chromium, where that is installed."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

CHROMIUM = shutil.which("chromium")
# No name can be looked up, so the browser reaches no host.
FLAGS = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"]
PHONE = {"width": 360, "height": 740}


@contextmanager
def chromium():
    """Yield a browser. It runs an event loop in this thread, so close it before a notebook is run."""
    if not CHROMIUM:
        pytest.skip("needs Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
