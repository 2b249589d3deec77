#!/bin/sh
# Usage: unpack-foreign.sh ARCHITECTURE FOLDER PACKAGE...
# Unpacks Debian packages of another architecture into a folder. It keeps package lists of its own,
# so it needs no root and changes nothing on the system.
set -e
architecture=$1
mkdir -p "$2/apt/lists/partial"
cd "$2/apt"
shift 2

foreignApt() {
    apt-get -qq -o APT::Architecture="$architecture" -o APT::Architectures="$architecture" \
        -o Dir::State::lists="$PWD/lists" -o Dir::State::status=/dev/null -o Dir::Cache="$PWD" \
        -o APT::Sandbox::User="$(id -un)" "$@"
}

foreignApt update
foreignApt download "$@"
for package in *.deb; do
    dpkg-deb -x "$package" ..
done
cd ..
rm -rf apt
