"""Taking the files and the commands out of a page of the docs."""

import re
import shlex
from pathlib import Path

from tests.support.paths import ROOT


def text_of(page):
    """A page, or with `page.md#Heading` its section of the second level whose heading starts so."""
    path, _, heading = page.partition("#")
    text = (ROOT / path).read_text("utf-8")
    return text.split(f"\n## {heading}")[1].split("\n## ")[0] if heading else text


def code_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", text_of(page), re.DOTALL)


def commands_in(blocks):
    """The arguments of each line that runs gaitbench."""
    lines = [line.removeprefix("python -m ") for line in "".join(blocks).splitlines()]
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("gaitbench ")]


def save_files_of(page):
    """Write each block that the page says to save as a file, into the current folder."""
    for name, content in re.findall(r"Save \w+ as\s`(\S+)`:\n\n```\w+\n(.*?)```", text_of(page), re.DOTALL):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(content)
