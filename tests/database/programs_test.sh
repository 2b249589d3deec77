# The programs in examples/ and in the guides to embedding, run as a user would run them.
. "$ROOT/tests/shell/checks.sh"

exits 0 $RUNNER "$BUILD/bin/bank"
shows 'moved 70: 30 in checking, 70 in savings'
shows 'cannot move 70'
holds bank/checking 'owner,balance\nAda,0\n'
holds bank/savings 'owner,balance\nAda,100\n'

notes() {
    status=$1
    shift
    exits "$status" $RUNNER "$BUILD/bin/notes" "$@"
}

notes 0 add shop milk
notes 0 add show 'at eight'
notes 0 add call Ada
notes 0 add shop 'milk and tea'
notes 0 star show
notes 0 find sho; prints 'shop: milk and tea\n* show: at eight\n'
notes 0 list; shows 'call: Ada'; confirm [ "$(grep -c : stdout)" -eq 3 ]
notes 1 star nothing
notes 2 add title; says usage

[ -z "$RUNNER" ] || finish # the rest builds programs for this machine

# program PAGE N   Builds and runs the Nth block of C on a page of docs/.
program() {
    awk -v wanted="$2" '/^```/ { inside = $0 == "```c" && ++count == wanted; next } inside' \
        "$ROOT/docs/$1.md" >"$1$2.c"
    exits 0 make -s -C "$ROOT" BUILD="${BUILD#"$ROOT"/}" client SRC="$PWD/$1$2.c"
}

program embedding 1; prints 'hello\n'
program embedding 2; prints '1843\n1842\n'
program databases 1; prints 'tea\n'
finish
