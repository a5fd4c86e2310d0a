"""The guard is tried on a stand-in for the resolver, so nothing is ever looked up."""

import os
import socket
import subprocess
import sys
from types import SimpleNamespace

import pytest

from tests.offline.sitecustomize import guarded, on_loopback


def test_other_machines_names_do_not_reach_the_resolver():
    asked = []
    look_up = guarded(lambda host, port: asked.append(host))
    look_up("127.0.0.1", 80)
    with pytest.raises(socket.gaierror):
        look_up("weather.invalid", 443)
    assert asked == ["127.0.0.1"]


def test_sockets_stay_on_loopback():
    used, stand_in = [], SimpleNamespace(family=socket.AF_INET)
    bind = on_loopback(lambda _, address: used.append(address))
    bind(stand_in, ("127.0.0.1", 0))
    with pytest.raises(RuntimeError):
        bind(stand_in, ("", 0))
    assert used == [("127.0.0.1", 0)] and socket.socket.bind.__name__ == "only_loopback"


def test_this_process_and_its_children_are_guarded():
    code = "import os, socket; print(socket.getaddrinfo.__name__, os.environ['no_proxy'])"
    child = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert child.stdout.split() == [socket.getaddrinfo.__name__, "*"] == ["only_here", "*"]
    assert "://" not in os.environ["SKERRY_WEATHER_SERVER"]
