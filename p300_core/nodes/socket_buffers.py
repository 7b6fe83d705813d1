"""Room in the kernel for large messages.

A point cloud comes as a burst of datagrams, and is lost if one of them finds the buffer full. Fast
DDS ignores a profile's buffer sizes while ROS keeps it to one machine, so they are set from here.
"""

import socket
from contextlib import suppress
from pathlib import Path

WANTED_BYTES = 4 * 2**20


def widen_receive_buffers() -> str:
    """Of this process's UDP sockets. Returns what the user must do, if the kernel allows less."""
    least = WANTED_BYTES
    for file in Path("/proc/self/fd").iterdir():
        with suppress(OSError):  # It may have been closed since.
            if file.is_socket():
                least = min(least, _widen(int(file.name)))
    if least == WANTED_BYTES:
        return ""
    return f"point clouds may be lost; run: sudo sysctl -w net.core.rmem_max={WANTED_BYTES}"


def _widen(descriptor: int) -> int:
    with socket.fromfd(descriptor, socket.AF_INET, socket.SOCK_DGRAM) as each:
        if each.getsockopt(socket.SOL_SOCKET, socket.SO_PROTOCOL) != socket.IPPROTO_UDP:
            return WANTED_BYTES
        # Linux reports twice what was asked for.
        if each.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF) < 2 * WANTED_BYTES:
            each.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, WANTED_BYTES)
        return each.getsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF) // 2
