"""Opening a page in Chromium, where that is installed."""

import os
import shutil
import subprocess

import pytest

needs_browser = pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")


def page_after_scripts(html, folder):
    """The page's HTML once its scripts have run."""
    (folder / "opened.html").write_text(html, encoding="utf-8")
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
    flags += " disable-sync virtual-time-budget=1000 dump-dom"
    flags += " no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    command = ["chromium", *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={folder / 'profile'}"]
    shown = subprocess.run([*command, (folder / "opened.html").as_uri()], capture_output=True, check=True, timeout=120)
    return shown.stdout.decode()
