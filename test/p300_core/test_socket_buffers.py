import socket
from pathlib import Path

from p300_core.nodes.socket_buffers import WANTED_BYTES, widen_receive_buffers


def test_udp_sockets_get_what_the_kernel_allows_and_the_user_is_told_of_less():
    allowed = int(Path("/proc/sys/net/core/rmem_max").read_text())
    with socket.socket(type=socket.SOCK_DGRAM) as udp, socket.socket() as tcp:
        before = tcp.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF)
        files = set(Path("/dev/fd").iterdir())
        advice = widen_receive_buffers()
        assert udp.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF) >= 2 * min(allowed, WANTED_BYTES)
        assert tcp.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF) == before
        assert set(Path("/dev/fd").iterdir()) == files
    assert ("rmem_max" in advice) == (allowed < WANTED_BYTES)
