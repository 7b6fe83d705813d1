"""Computers on a private network, made of namespaces. Nothing in them can reach another host."""

import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

CUTS = {
    "cable": ("link set to-chair down", "link set to-chair up"),
    "radio": ("link set to-chair nomaster", "link set to-chair master switch"),
}
"""How the switch cuts and mends. A pulled cable loses the carrier; a radio only drops packets."""
_APART = ("--net", "--mount", "sh", "-ec")
_BOOT = "mount -t tmpfs none /dev/shm; ip link set lo up; "
"""With one /dev/shm between them, Fast DDS could talk past the link."""
_INSIDE = "P300_NAV_CHAIR_COMPUTER"


def become_chair_computer() -> None:
    """Starts this program again, in namespaces of its own."""
    if os.environ.get(_INSIDE) == str(os.getpid()):
        return
    os.environ[_INSIDE] = str(os.getpid())
    os.environ["PATH"] += ":/usr/sbin"
    as_root = ["--map-root-user"] if os.getuid() else []
    again = (_BOOT + 'exec "$@"', "sh", sys.executable, *sys.argv)
    os.execvp("unshare", ["unshare", *as_root, *_APART, *again])


class Computer:
    """`enter` holds the words that run a command on it."""

    def __init__(self, stack: ExitStack) -> None:
        words = ["unshare", *_APART, _BOOT + "echo; exec cat"]
        holder = subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        stack.enter_context(holder).stdout.readline()
        self.pid = holder.pid
        self.enter = ("nsenter", f"--target={self.pid}", "--net", "--mount", f"--wd={Path.cwd()}")


class Switch(Computer):
    """Its `ip` is kept running, so that a cut begins at once and holds nobody up."""

    def __init__(self, stack: ExitStack) -> None:
        super().__init__(stack)
        shell = subprocess.Popen([*self.enter, "ip", "-batch", "-"], stdin=subprocess.PIPE)
        self._orders = stack.enter_context(shell).stdin

    def order(self, command: str) -> None:
        self._orders.write(f"{command}\n".encode())
        self._orders.flush()


def ip(enter: tuple[str, ...], *commands: str) -> None:
    for command in commands:
        subprocess.run([*enter, "ip", *command.split()], check=True)


def wire(switch: Computer, bci: Computer) -> None:
    ip(switch.enter, "link add name switch type bridge mcast_snooping 0", "link set switch up")
    ends = (("chair", (), os.getpid()), ("bci", bci.enter, bci.pid))
    for number, (name, enter, pid) in enumerate(ends, 1):
        ip(switch.enter, f"link add name to-{name} type veth peer name eth0 netns {pid}")
        ip(switch.enter, f"link set to-{name} master switch up")
        ip(enter, f"address add 192.0.2.{number}/24 dev eth0", "link set eth0 up")
