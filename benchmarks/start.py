"""How long `p300-nav run` takes to show its first flash, and to end on Ctrl-C.

Usage: python benchmarks/start.py [--starts 10] [--world home] [--verbose]

The amplifier is already streaming, the model is stored, and the chair is simulated. Each time is
also given as a multiple of the time that Python takes to import scikit-learn, measured beside it.
"""

import argparse
import signal
import subprocess
import sys
import tempfile
import time
import uuid
from pathlib import Path

import numpy as np
import rclpy

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.model_file import save_model
from bci_nodes.eeg.lsl_config import configure_lsl
from endurance import Cap, Wearer
from p300_core.nodes.discovery import set_discovery
from tables import header, row

PATIENCE_S = 60.0


def importing_s() -> float:
    began_s = time.time()
    subprocess.run([sys.executable, "-c", "import sklearn"], check=True)
    return time.time() - began_s


def start(wearer: Wearer, words: list[str], folder: str, verbose: bool) -> tuple[float, float]:
    """The seconds until the first flash, and from Ctrl-C until the end."""
    program, output = Path(sys.executable).with_name("p300-nav"), subprocess.DEVNULL
    began_s = time.time()
    with subprocess.Popen(
        [program, *words], cwd=folder, stdout=output, stderr=None if verbose else output
    ) as run:
        while wearer.flashed_s < began_s:
            wearer.executor.spin_once(timeout_sec=0.1)
            if run.poll() is not None or time.time() > began_s + PATIENCE_S:
                run.terminate()
                sys.exit("no flash came; --verbose shows why")
        first_s, interrupted_s = wearer.flashed_s - began_s, time.time()
        run.send_signal(signal.SIGINT)
        while run.poll() is None:
            wearer.executor.spin_once(timeout_sec=0.02)
    return first_s, time.time() - interrupted_s


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--starts", type=int, default=10)
    parser.add_argument("--world", default="home")
    parser.add_argument("--verbose", action="store_true")
    arguments = parser.parse_args()
    cap, stream = Cap(16, 256), uuid.uuid4().hex
    model = calibrate(cap.calibration(), DEFAULT_DECODER).model
    set_discovery(allow_network=False)
    configure_lsl(allow_network=False)
    rclpy.init()
    words = ["run", "--model", "rider.model", "--world", arguments.world]
    words += ["--headless", "--stream", stream]
    wearer, times_s = Wearer(cap, stream), []
    with tempfile.TemporaryDirectory() as folder:
        save_model(model, Path(folder, "rider.model"))
        for _ in range(arguments.starts):
            unit_s = importing_s()
            times_s.append((*start(wearer, words, folder, arguments.verbose), unit_s))
    *columns, units_s = np.transpose(times_s)
    header("Until", "Least (s)", "Median (s)", "Most (s)", "Median, in imports")
    for name, each_s in zip(("the first flash", "the end"), columns, strict=True):
        spread = np.percentile(each_s, [0, 50, 100]).round(1)
        row(name, *spread, f"{np.median(each_s / units_s):.1f}")


if __name__ == "__main__":
    main()
