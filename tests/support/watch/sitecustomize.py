"""With this folder on PYTHONPATH, every Python process logs its start, and logs and refuses any use of the network."""

import os
import sys

_NETWORK = {
    f"socket.{name}" for name in ("connect", "sendto", "sendmsg", "getaddrinfo", "gethostbyname", "gethostbyaddr")
}


def _log(line):
    with open(os.environ["NETWORK_LOG"], "a") as log:  # noqa: PTH123
        print(line, file=log)


def _watch(event, arguments):
    if event in _NETWORK:
        _log(f"{event} {arguments}")
        raise OSError("the network is off")


_log("started")
sys.addaudithook(_watch)
