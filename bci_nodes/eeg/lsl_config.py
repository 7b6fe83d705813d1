"""How far LSL looks for streams.

liblsl ignores a missing LSLAPICFG file. By unicast it finds at most 32 outlets on one machine.
"""

import os
from pathlib import Path

import pylsl

from p300_core.errors import InputError

_QUIET = "[log]\nlevel = -3\n"
_THIS_MACHINE = """\
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
[lab]
KnownPeers = {127.0.0.1}
"""


def configure_lsl(allow_network: bool) -> None:
    """Must precede every other LSL call. A file named by LSLAPICFG is the user's own choice."""
    if chosen := os.environ.get("LSLAPICFG"):
        if not Path(chosen).is_file():  # liblsl would silently search the whole site.
            raise InputError(f"LSLAPICFG: {chosen}: no such file")
        return
    pylsl.set_config_content(_QUIET if allow_network else _QUIET + _THIS_MACHINE)
