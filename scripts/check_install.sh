#!/bin/sh
# Installs the committed project outside the checkout, in each of the ways named, and tries it.
# Usage: scripts/check_install.sh wheel|git|colcon... [PYTHON]
set -eu
checkout=$(cd "$(dirname "$0")/.." && pwd)
ways= python=python3
for word in "$@"; do
    case $word in
    wheel | git | colcon) ways="$ways $word" ;;
    *) python=$word ;;
    esac
done
[ "$ways" ] || { sed -n 's/^# Usage/Usage/p' "$0" >&2; exit 2; }
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export XDG_DATA_HOME="$work"  # For the rides' logs.
"$python" -m venv venv

ride_and_uninstall() {
    # The ride does not open these, so they would not be missed.
    ls venv/lib/*/site-packages/p300_tools/reports/page.html \
        venv/lib/*/site-packages/drone_bridge/firmware/firmware.ino \
        venv/share/p300_nav/worlds/s-circuit.* venv/share/p300_nav/config/robots/*.yaml >/dev/null
    ROS_DOMAIN_ID=$((1 + $$ % 19)) venv/bin/p300-nav demo --paradigm "$1" --headless --missions 1 \
        --timeout 300 --json | tee result.json
    grep -q '"success": true, "missions": 1,' result.json
    venv/bin/pip uninstall --quiet --yes p300_nav
}

with_git() {
    venv/bin/pip install --quiet "git+file://$checkout"
    ride_and_uninstall wheelchair
}

with_wheel() {
    git clone --quiet "$checkout" source
    venv/bin/pip wheel --quiet --no-deps --wheel-dir dist ./source
    rm -rf source
    venv/bin/pip install --quiet dist/*.whl
    ride_and_uninstall drone  # It has no loops to compile first.
}

# The ROS wheels take the place of /opt/ros/jazzy.
with_colcon() (
    package=src/p300_nav
    git clone --quiet "$checkout" $package
    sed -n '/^requires = \[/,/^\]/s/^ *"\(.*\)",$/\1/p' $package/pyproject.toml >build.txt
    venv/bin/pip install --quiet -r build.txt -r $package/requirements.txt \
        -r $package/requirements-ros.txt hypothesis pytest \
        colcon-cmake colcon-library-path colcon-recursive-crawl colcon-ros colcon-test-result
    export PATH="$work/venv/bin:$PATH" AMENT_PREFIX_PATH="$work/venv" CMAKE_PREFIX_PATH="$work/venv"
    export COLCON_HOME="$work/colcon"
    colcon build --base-paths src --event-handlers console_direct+ >build.log 2>&1 ||
        { tail -n 50 build.log; exit 1; }
    # The other tests that it would run are those of make test.
    colcon test --base-paths src --ctest-args --tests-regex 'system_(installed|launch|tf)' \
        --no-tests=error
    colcon test-result --verbose
)

for way in $ways; do
    "with_$way"
done
