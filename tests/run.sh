#!/bin/sh
# Usage: run.sh TEST...   Runs test programs and scripts side by side, each in an empty folder.
# A test finds the checkout in $ROOT, the build folder in $BUILD and the command in $MINIDB.
# $RUNNER, if set, runs the programs: an emulator, or valgrind.
ROOT=$(pwd)
case $BUILD in /*) ;; *) BUILD=$ROOT/$BUILD ;; esac
[ "$1" = --one ] || MINIDB=$BUILD/bin/minidb
export ROOT BUILD MINIDB

if [ "$1" = --one ]; then
    case $2 in /*) test=$2 ;; *) test=$ROOT/$2 ;; esac
    case $2 in *.sh) runner=sh ;; *) runner=$RUNNER ;; esac
    folder=$(mktemp -d "$SCRATCH/test.XXXXXX")
    if (cd "$folder" && $runner "$test") >"$folder.log" 2>&1 </dev/null; then
        echo "ok      ${2#*/tests/}  $(sed -n 's/^100%: \(Checks: [0-9]*\).*/(\1)/p; /^skipped: /p' "$folder.log")"
        touch "$folder.passed"
    else
        echo "FAILED  $2"
        tail -n 60 "$folder.log"
    fi
    rm -rf "$folder"
    exit 0
fi

# Crashes are simulated, so real syncs would only cost time: prefer a folder in memory.
[ -z "$TMPDIR" ] && [ -w /dev/shm ] && [ "$(df -Pk /dev/shm | awk 'NR == 2 {print $4}')" -gt 2000000 ] &&
    parent=/dev/shm
SCRATCH=$(mktemp -d "${parent:-${TMPDIR:-/tmp}}/minidb.XXXXXX") || exit 1
export SCRATCH
if [ -n "$RUNNER" ]; then
    mkdir "$SCRATCH/bin"
    printf '#!/bin/sh\nexec %s "%s" "$@"\n' "$RUNNER" "$MINIDB" >"$SCRATCH/bin/minidb"
    chmod +x "$SCRATCH/bin/minidb"
    MINIDB=$SCRATCH/bin/minidb
fi
trap 'rm -rf "$SCRATCH"' EXIT
printf '%s\n' "$@" | xargs -n 1 -P "${JOBS:-$(getconf _NPROCESSORS_ONLN)}" "$0" --one
passed=$(find "$SCRATCH" -name '*.passed' | wc -l)
echo "$((passed)) passed, $(($# - passed)) failed"
[ "$passed" -eq $# ] && [ $# -gt 0 ]
