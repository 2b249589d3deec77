# What the scripts that test the command share. A failed check is reported and the script goes on;
# `finish` gives the verdict.
PATH=$(dirname "$MINIDB"):$PATH
failures=0

complain() {
    failures=$((failures + 1))
    printf 'FAILED: %s\n  %s\n' "$last" "$1"
    sed 's/^/  stdout: /' stdout | head -n 12
    sed 's/^/  stderr: /' stderr | head -n 12
}

# exits STATUS COMMAND...   Runs it, keeping its output in the files stdout and stderr.
exits() {
    wanted=$1
    shift
    last=$*
    "$@" >stdout 2>stderr
    got=$?
    [ "$got" -eq "$wanted" ] || complain "status $got, not $wanted"
    ! grep -q 'Sanitizer\|runtime error' stderr || complain "a sanitizer's report"
}

ok() {
    exits 0 minidb "$@"
}

# fails WORDS ARGUMENT...   Status 1, no results, and a message with these words.
fails() {
    words=$1
    shift
    exits 1 minidb "$@"
    says "$words"
    prints ''
}

misused() {
    words=$1
    shift
    exits 2 minidb "$@"
    says "$words"
    prints ''
}

# prints FORMAT   The last command's whole output, with printf's escapes.
prints() {
    printf -- "$1" | cmp -s - stdout || complain "expected the output: $1"
}

shows() {
    grep -qF -- "$1" stdout || complain "expected in the output: $1"
}

says() {
    grep -qF -- "$1" stderr || complain "expected the message: $1"
}

silent() {
    [ ! -s stderr ] || complain "expected no message"
}

# holds TABLE FORMAT   The table's rows, as CSV.
holds() {
    ok scan "$1" --format csv
    prints "$2"
}

# confirm COMMAND...   For conditions that are not about minidb's output.
confirm() {
    last=$*
    "$@" || complain "this is false"
}

# absent NAME   No file's name starts so.
absent() {
    confirm [ -z "$(find . -name "$1" -o -name "$1[.-]*")" ]
}

finish() {
    exit $((failures > 0))
}
