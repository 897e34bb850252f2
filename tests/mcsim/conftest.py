import logging
import signal
import sys
from types import SimpleNamespace

import pytest

from estimators.core.registry import METHODS
from mcsim.cli import main
from mcsim.language.user import FUNCTIONS
from mcsim.metrics.definitions import METRICS
from mcsim.study.design import DESIGNS


@pytest.fixture(autouse=True)
def forget_plugins():
    registries = [(registry, dict(registry)) for registry in (METHODS, FUNCTIONS, METRICS, DESIGNS)]
    yield
    for registry, before in registries:
        registry.clear()
        registry.update(before)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """The command line in this process, run from an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(signal, "signal", lambda *_: None)
    monkeypatch.setattr(logging.getLogger("mcsim"), "handlers", [])

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["mcsim", *map(str, arguments)])
        logging.getLogger("mcsim").handlers.clear()
        with pytest.raises(SystemExit) as ended:
            main()
        out, err = capsys.readouterr()
        return SimpleNamespace(status=ended.value.code, out=out, err=err)

    return call
