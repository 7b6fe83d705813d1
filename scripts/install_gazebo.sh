#!/bin/sh
# Puts Gazebo 11 into a folder, as a small Debian 11: the last release that has it.
set -eu
folder=${XDG_DATA_HOME:-$HOME/.local/share}/p300_nav/gazebo

if command -v gzserver >/dev/null; then
    echo "Using $(command -v gzserver)"
    exit 0
fi
as_root=
[ "$(id -u)" = 0 ] || as_root=sudo

if [ ! -d "$folder/root" ]; then
    echo "Installing Gazebo 11 into $folder; this takes a few minutes and 2.2 GB, once."
    PATH=$PATH:/usr/sbin
    if ! command -v debootstrap >/dev/null; then
        $as_root apt-get update -qq
        $as_root apt-get install -y -qq debootstrap debian-archive-keyring >/dev/null
    fi
    mkdir -p "$folder"
    # An install that was cut short may have left something mounted in there.
    $as_root rm -rf --one-file-system "$folder/partial"
    # debootstrap's own way to add packages is several times slower than apt's.
    $as_root unshare --mount sh -ec '
        debootstrap --variant=minbase bullseye "$1"
        export DEBIAN_FRONTEND=noninteractive LC_ALL=C
        printf "#!/bin/sh\nexit 101\n" >"$1/usr/sbin/policy-rc.d"
        chmod +x "$1/usr/sbin/policy-rc.d"
        chroot "$1" apt-get update
        chroot "$1" apt-get install -y --no-install-recommends -o Dpkg::Options::=--force-unsafe-io \
            gazebo gazebo-plugin-base libgazebo-dev g++ pkg-config
        chroot "$1" apt-get clean
        mkdir "$1/work"
    ' sh "$folder/partial" >"$folder/install.log" 2>&1 || {
        tail "$folder/install.log" >&2
        echo "p300_nav: Gazebo could not be installed; see $folder/install.log" >&2
        exit 2
    }
    mv "$folder/partial" "$folder/root"
fi

mkdir -p "$folder/bin"
cat >"$folder/bin/gazebo-sh" <<'END'
#!/bin/sh
# A shell inside Gazebo's folder. Of this machine's files it sees the working folder alone.
root=$(dirname "$(readlink -f "$0")")/../root
as_user=
[ "$(id -u)" = 0 ] || as_user=--map-root-user
PATH=$PATH:/usr/sbin exec unshare --mount $as_user sh -ec '
    mount --rbind /dev "$0/dev"
    mount --rbind /proc "$0/proc"
    mount -t tmpfs none "$0/tmp"
    mount --bind . "$0/work"
    exec chroot "$0" /usr/bin/env -C /work -u LD_LIBRARY_PATH -u TMPDIR \
        HOME=/work PATH=/usr/bin:/bin LC_ALL=C sh "$@"
' "$root" "$@"
END
cat >"$folder/bin/gzserver" <<'END'
#!/bin/sh
exec "$(dirname "$(readlink -f "$0")")/gazebo-sh" -c 'exec gzserver "$@"' gzserver "$@"
END
chmod +x "$folder/bin/gazebo-sh" "$folder/bin/gzserver"
echo "Using $folder/bin/gzserver"
