"""The reference pages name all that they claim to, and every link in the docs leads somewhere."""

import dataclasses
import inspect
import re

import pandas as pd
import pytest
import yaml

import gaitbench
from gaitbench.datasets import synthetic
from gaitbench.datasets.example import signal_csv
from gaitbench.scoring import matching
from tests.support.doc_pages import text_of
from tests.support.paths import ROOT
from tests.support.studies import folder_of

PAGES = ["README.md", "CHANGELOG.md", *sorted(f"docs/{path.name}" for path in ROOT.glob("docs/*.md"))]


def names_in(page):
    """Every word that the page sets as code."""
    prose = re.sub(r"```.*?```", "", text_of(page), flags=re.DOTALL)
    return set(re.findall(r"\w+", " ".join(re.findall(r"`([^`]+)`", prose))))


def columns_of(paths):
    return {column for path in paths for column in pd.read_csv(path, nrows=0)}


def anchors_of(path):
    headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.slow
def test_every_column_that_is_written_is_defined(cli, tmp_path):
    walk = synthetic.load(site="waist", people=1, duration_s=10)[1]
    folder = folder_of(tmp_path, {"ada.csv": signal_csv(walk)})
    assert cli("study", folder, "-o", "study", "--site", "waist").status == 0
    assert cli("predict", "waist", folder / "ada.csv", "-o", "events.csv", "--strides", "strides.csv").status == 0
    written = [*tmp_path.glob("*.csv"), *tmp_path.glob("study/*.csv")]
    assert len(written) == 7
    columns = columns_of([*written, ROOT / "results/leaderboard.csv"]) | set(matching.COLUMNS)
    assert columns - names_in("docs/reference.md#Output columns") == set()


def test_the_citation_names_this_version():
    assert yaml.safe_load(text_of("CITATION.cff"))["version"] == gaitbench.__version__


def test_every_public_name_and_argument_is_in_the_python_reference():
    detector = gaitbench.Detector
    functions = [gaitbench.read, gaitbench.score, gaitbench.fit, gaitbench.run_study, gaitbench.load]
    methods = [detector.load, detector.predict, detector.analyse, detector.stream, detector.save]
    names = {*gaitbench.__all__, *(field.name for field in dataclasses.fields(gaitbench.Recording))}
    for function in functions + methods:
        names |= set(inspect.signature(function).parameters)
    # `reading` gathers the options of `read`, and is never typed.
    assert names - names_in("docs/reference.md#Python") == {"self", "reading"}


@pytest.mark.parametrize("page", PAGES)
def test_every_link_within_the_project_leads_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", text_of(page)):
        path, _, anchor = link.partition("#")
        target = (ROOT / page).parent / path if path else ROOT / page
        assert target.exists(), link
        if anchor:
            assert anchor in anchors_of(target), link
