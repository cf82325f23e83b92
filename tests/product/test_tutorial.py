"""The tutorial, followed as written. Its blocks marked `bash` need an install or the network, and are left out."""

import re
import shlex
import subprocess
from pathlib import Path

import pytest

from support.command import called

PAGE = (Path(__file__).parents[2] / "docs/tutorial.md").read_text(encoding="utf-8")
NUMBER = r"(-?\d[\d,]*(?:\.\d+)?)"


def words_and_figures(text):
    """Without the run's identifier and the widths of the columns."""
    parts = re.split(NUMBER, " ".join(re.sub(r"\d{8}-\d{6}-\w{4}|─", "", text).split()))
    return parts[::2], [float(figure.replace(",", "")) for figure in parts[1::2]]


def printed_by(line):
    program, *arguments = shlex.split(line)
    if program != "tailhouse":
        return subprocess.check_output([program, *arguments], text=True)
    outcome = called(*arguments)
    assert outcome.returncode == 0, outcome.stderr
    return outcome.stdout + re.sub(r"(?m)^ *\d+% .*\n", "", outcome.stderr)


def test_each_command_prints_what_the_page_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    compared = 0
    for kind, text in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", PAGE):
        if kind == "csv":
            Path("book/positions.csv").write_text(text)
        elif kind == "sh":
            printed = "".join(map(printed_by, text.splitlines()))
        elif kind == "text":
            words, figures = words_and_figures(text)
            # Another processor may round a last digit the other way.
            expected = (words, pytest.approx(figures, rel=5e-3))
            assert words_and_figures(printed) == expected, f"The tutorial should show:\n{printed}"
            compared += 1
    assert compared == 5
