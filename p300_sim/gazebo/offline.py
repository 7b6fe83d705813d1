"""Runs a command in a network namespace of its own, in which there is only loopback.

A script, since a process that already has threads cannot enter a user namespace.
"""

import ctypes
import fcntl
import os
import socket
import struct
import sys
from pathlib import Path

_NEW_USER, _NEW_NETWORK = 0x10000000, 0x40000000
_SET_FLAGS, _UP = 0x8914, 0x1


def _leave_network() -> None:
    libc, user, group = ctypes.CDLL(None, use_errno=True), os.getuid(), os.getgid()
    if libc.unshare(_NEW_NETWORK):
        if libc.unshare(_NEW_USER | _NEW_NETWORK):
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        maps = {"setgroups": "deny", "uid_map": f"0 {user} 1", "gid_map": f"0 {group} 1"}
        for name, content in maps.items():
            Path("/proc/self", name).write_text(content)
    with socket.socket() as handle:
        fcntl.ioctl(handle, _SET_FLAGS, struct.pack("16sH22x", b"lo", _UP))


if __name__ == "__main__":
    try:
        _leave_network()
    except OSError as error:
        sys.exit(
            f"it could not be given a network of its own ({error.strerror}): allow unprivileged"
            " user namespaces, or give a container the capability SYS_ADMIN"
        )
    os.execv(sys.argv[1], sys.argv[1:])
