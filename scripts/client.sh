#!/bin/sh
# Builds a user's own test against minidb and runs it, for `make client`.
#
# A compiler looks for "dberror.h" beside the including file before anywhere else, and no portable
# flag stops it. So the test and the headers it reaches are copied into a mirror of their folders,
# in which minidb's headers stand in for any of the same name.
set -eu

if [ -z "${SRC:-}" ]; then
    echo "usage: make client SRC=their_test.c [ARGS=...] [RUN_IN=folder]" >&2
    exit 2
fi

# Not every shell expands the tilde in SRC=~/test.c.
case $SRC in \~/*) SRC=$HOME/${SRC#??} ;; esac
case ${RUN_IN:-} in \~/*) RUN_IN=$HOME/${RUN_IN#??} ;; esac

mkdir -p "$BUILD/client"
output=$(cd "$BUILD/client" && pwd)
headers=$(cd "$BUILD/include" && pwd)
scratch=$(mktemp -d "${TMPDIR:-/tmp}/minidb-client.XXXXXX")
trap 'rm -rf "$scratch"' EXIT
trap 'exit 130' INT TERM
byteOrderMark=$(printf '\357\273\277')

folderOf() {
    (CDPATH='' cd -- "$(dirname -- "$1")" && pwd -P)
}

# mirror FILE, an absolute path. The #line keeps messages and __FILE__ pointing at the original.
mirror() (
    copy=$scratch/mirror$1
    mkdir -p "${copy%/*}"
    if [ -e "$copy" ]; then
        return
    elif [ -f "$headers/minidb/${1##*/}" ]; then
        echo "#include <minidb/${1##*/}>" >"$copy"
        return
    fi
    export LC_ALL=C
    printf '#line 1 "%s"\n' "$(printf '%s\n' "$1" | sed 's/["\\]/\\&/g')" >"$copy"
    sed "1s/^$byteOrderMark//" "$1" >>"$copy"
    sed -n 's/^[[:space:]]*#[[:space:]]*include[[:space:]]*"\([^"]*\)".*/\1/p' "$copy" |
        while IFS= read -r name; do
            if [ -f "${1%/*}/$name" ]; then mirror "${1%/*}/$name"; fi
        done
)

# build FILE...   The first file names the program.
build() {
    name=${1##*/}
    program=$output/${name%.*}
    case $name in *.cpp | *.cc | *.cxx) COMPILER=$CXX_COMPILER ;; esac
    for source; do
        if [ ! -f "$source" ]; then
            echo "make client: there is no file '$SRC'" >&2
            exit 2
        fi
        folder=$(folderOf "$source")
        mirror "$folder/${source##*/}"
        shift
        set -- "$@" -idirafter "$folder" "$scratch/mirror$folder/${source##*/}"
    done
    $COMPILER -I"$headers/minidb" -I"$headers" "$@" $LIBRARIES -o "$program"
}

# SRC is one file, whose name may have spaces, or else a list of files.
if [ -f "$SRC" ]; then build "$SRC"; else build $SRC; fi

# An empty folder, so that the files of a failed run do not fail the next one.
mkdir "$scratch/run"
cd "${RUN_IN:-$scratch/run}"
"$program" "$@"
