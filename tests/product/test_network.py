"""Nothing leaves the machine unless the user asks for `fetch` or a scheduler."""

import socket

from support.command import command, tailhouse, watched


def test_no_process_of_a_run_or_of_a_question_uses_the_network(demo, tmp_path):
    warehouse, log = demo[1], tmp_path / "network.log"
    lines = (warehouse.parent / "network.log").read_text().splitlines()
    # At least the command, dbt and the gate.
    assert (set(lines), len(lines) >= 3) == ({"started"}, True)
    for arguments in (("what-if", "--account", "COLLAR", "--trade", "SPY=1"), ("sql", "from margin_history")):
        assert tailhouse(*arguments, "--warehouse", warehouse, env=watched(log)).returncode == 0
    assert log.read_text().splitlines() == ["started"] * 2


def test_the_watch_would_see_a_connection(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as ours:
        program = f"import socket; socket.socket().connect({ours.getsockname()})"
        assert command("python", "-c", program, env=watched(tmp_path / "log")).returncode == 1
    assert "socket.connect" in (tmp_path / "log").read_text()
