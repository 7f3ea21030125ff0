"""Fixtures for running commands in this process."""

import json
from pathlib import Path
from typing import NamedTuple

import pytest

from mdp_ref.cli import main


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def fields(self):
        """The "name  value" lines of a text report."""
        return {
            name: value.strip() for name, _, value in (line.partition("  ") for line in self.out.splitlines())
        }


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli(capsys):
    def run(*words):
        status = main([str(word) for word in words])
        return Finished(status, *capsys.readouterr())

    return run


@pytest.fixture
def refused(cli):
    """Runs a command that must give exit status 2, one line of error and no output. Returns the line."""

    def run(*words):
        status, out, err = cli(*words)
        assert (status, out) == (2, "")
        assert err.startswith("mdp-ref: error: ") and err.count("\n") == 1
        return err

    return run


@pytest.fixture
def write():
    def to_file(content, name="input"):
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    return to_file
