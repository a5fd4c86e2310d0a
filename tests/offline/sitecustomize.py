"""Keeps the tests off the network: no name of another machine can be looked up, and no socket is
bound or connected to anything but loopback.

conftest.py runs this, and puts its folder on PYTHONPATH so that every child process does.
"""

import ipaddress
import socket


def guarded(look_up):
    def only_here(host, *arguments, **keywords):
        name = host.decode() if isinstance(host, bytes) else host
        if name and name not in ("localhost", socket.gethostname()):
            try:
                ipaddress.ip_address(name)
            except ValueError:
                raise socket.gaierror(socket.EAI_NONAME, "the tests stay offline") from None
        return look_up(host, *arguments, **keywords)

    return only_here


def on_loopback(use):
    def only_loopback(self, address):
        here = ("localhost", "127.0.0.1", "::1")
        if self.family in (socket.AF_INET, socket.AF_INET6) and address[0] not in here:
            raise RuntimeError(f"the tests stay on loopback, and {address} is not")
        return use(self, address)

    return only_loopback


socket.getaddrinfo = guarded(socket.getaddrinfo)
socket.socket.bind = on_loopback(socket.socket.bind)
socket.socket.connect = on_loopback(socket.socket.connect)
