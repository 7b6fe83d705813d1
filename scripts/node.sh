#!/bin/sh
# Installed in lib/p300_nav under the name of each node, where ros2 run and ros2 launch look.
# Ctrl-C waits until Python can take it without a traceback. Not every env can block a signal.
hold=--block-signal=INT,TERM,HUP
env $hold true 2>/dev/null || hold=
exec env $hold "${0%/*}/../../bin/p300-nav-node" "${0##*/}" "$@"
