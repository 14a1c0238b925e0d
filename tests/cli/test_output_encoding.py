"""Printing never fails on a character."""

import io
import sys

import pytest

from gaitbench.cli.main import main


@pytest.mark.parametrize(
    ("chosen_encoding", "printed"),
    [("", "Łódź".encode()), ("cp1252", b"\\u0141\xf3d\\u017a")],
)
def test_redirected_output_survives_cp1252(chosen_encoding, printed, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", chosen_encoding)
    windows_pipe = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", windows_pipe)
    assert main(["benchmark", "--list", "data.group=Łódź"]) == 0
    assert printed in windows_pipe.buffer.getvalue()
