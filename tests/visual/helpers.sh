# What the scripts in this folder share. The first check that fails ends the script.

mkdir tmp
TMPDIR=$PWD/tmp
export TMPDIR

minidb() {
    "$MINIDB" "$@"
}

die() {
    printf 'after "minidb %s": %s\n' "$last" "$1"
    head -n 30 out
    exit 1
}

# run STATUS ARGUMENT...: leaves the output, with the errors in their places, in the file out.
run() {
    wanted=$1
    shift
    last=$*
    minidb "$@" >out 2>&1
    status=$?
    [ $status -eq "$wanted" ] || die "status $status, not $wanted"
    [ $status -eq 0 ] || ! grep -q 'Sanitizer\|runtime error' out || die "a sanitizer's report"
}

# feed STATUS TEXT ARGUMENT...: the same, with TEXT as printf takes it on standard input.
feed() {
    printf "$2" >script
    wanted=$1
    shift 2
    run "$wanted" "$@" <script
}

# The output is exactly standard input.
is() {
    diff - out >difference || die "$(head -n 40 difference)"
}

has() {
    grep -qF -- "$1" out || die "no '$1'"
}

lacks() {
    ! grep -qF -- "$1" out || die "there is '$1'"
}

# counts NUMBER PATTERN: so many lines match.
counts() {
    found=$(grep -c -- "$2" out)
    [ "$found" -eq "$1" ] || die "$found lines match '$2', not $1"
}

# Keeps only the lines of the output that match, or with -v those that do not.
only() {
    grep -E "$@" out >kept
    mv kept out
}

# numbers FIRST LAST FORMAT: a line for each number, which FORMAT may use twice.
numbers() {
    awk -v first="$1" -v last="$2" -v format="$3" \
        'BEGIN { for (i = first; i <= last; i++) printf format "\n", i, i }'
}

nothingIsLeft() {
    [ -z "$(ls -A tmp)" ] || die "left behind: $(ls -A tmp)"
}
