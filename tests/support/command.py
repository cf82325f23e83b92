"""The installed commands, run as a user would."""

import os
import subprocess
import sys
from pathlib import Path


def command(name, *arguments, **options):
    program = Path(sys.executable).parent / name
    return subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, check=False, **options)


def tailhouse(*arguments, **options):
    return command("tailhouse", *arguments, **options)


def watched(log):
    """An environment in which every Python process writes to the log what it asks of the network."""
    return os.environ | {"PYTHONPATH": str(Path(__file__).parent / "watch"), "NETWORK_LOG": str(log)}
