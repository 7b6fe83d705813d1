"""What every node has in common: start-up, parameters, QoS and conversions."""

import os
import sys

# Here, because the modules of this package import what those distributions lack.
if os.environ.get("ROS_DISTRO") in ("foxy", "galactic", "humble", "iron"):
    print(
        f"p300_nav does not run on ROS 2 {os.environ['ROS_DISTRO']}: use Jazzy or Kilted,"
        " or run `make demo`, which brings its own Jazzy",
        file=sys.stderr,
    )
    sys.exit(2)
