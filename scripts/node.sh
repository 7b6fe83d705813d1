#!/bin/sh
# Installed in lib/p300_nav under the name of each node, where ros2 run and ros2 launch look.
exec "$(dirname "$0")/../../bin/p300-nav-node" "$(basename "$0")" "$@"
