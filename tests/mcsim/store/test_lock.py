"""The lock on a disk that has no flock."""

import errno
import fcntl
import os
import socket
import subprocess
import threading

import pytest

from mcsim.errors import RunError
from mcsim.store import lock


@pytest.fixture(autouse=True)
def no_flock(monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", refuse)
    monkeypatch.setattr(lock, "_SECONDS_BETWEEN_TRIES", 0.005)


def test_a_holder_on_another_host_is_named_with_the_way_on(tmp_path, monkeypatch):
    monkeypatch.setattr(lock, "_SECONDS_OF_SILENCE", 0.02)
    (marker := tmp_path / ".held").write_text("4242\nnode17\n")
    with pytest.raises(RunError, match="process 4242 on node17") as refusal, lock.locked(tmp_path):
        pass
    assert f"delete {marker}" in str(refusal.value)
    marker.unlink()
    with lock.locked(tmp_path):
        assert marker.read_text().split() == [str(os.getpid()), socket.gethostname()]
    assert not marker.exists()


def test_the_lock_of_a_process_that_ended_here_is_taken_over(tmp_path, caplog):
    with subprocess.Popen(["true"]) as ended:
        (tmp_path / ".held").write_text(f"{ended.pid}\n{socket.gethostname()}\n")
    with lock.locked(tmp_path):
        assert not caplog.text


def test_a_living_holder_is_waited_for(tmp_path, caplog):
    entered = threading.Event()

    def enter():
        with lock.locked(tmp_path):
            entered.set()

    with lock.locked(tmp_path):
        (second := threading.Thread(target=enter)).start()
        while "Waiting for it" not in caplog.text:
            assert not entered.wait(0.01)
    second.join(60)
    assert entered.is_set()
