# Help, the man page, and mistakes on the command line.
. "$ROOT/tests/shell/checks.sh"

ok --version; shows "minidb $(sed -n 's/.*MINIDB_VERSION "\(.*\)"/\1/p' "$ROOT/common/db_api.h")"
misused Usage
misused "no command 'frobnicate'" frobnicate
misused "no option '--wher'" scan t --wher x; says "Try 'minidb scan --help'"
misused 'too few' scan
misused 'minidb console index, or minidb console relations' console
misused "unexpected argument 'u'" scan t u
misused 'needs a value' scan t --limit
misused 'takes no value' scan t --explain=yes
misused 'given twice' scan t --limit 1 --limit 2
misused 'at least 0' scan t --limit -1
misused 'whole number' scan t --limit ten
misused 'table, csv, json or excel' scan t --format xml
for size in 0 -1 lots 1X 99999999999G; do
    misused 'takes a size' scan t --cache $size
done
misused 'add a unit' scan t --cache 64
ok --cache 1MiB create -- --odd a=int
ok scan --cache=64kb --format=csv -- --odd; prints 'a\n'; silent

# Each command has help with examples that fits a terminal, and the man page has all its options.
sed 's/\\-/-/g' "$ROOT/docs/minidb.1" >manual
ok --help; silent
commands=$(sed -n 's/^  \([a-z]*\)   *[a-z].*/\1/p' stdout)
confirm [ "$(echo $commands | wc -w)" -ge 17 ]
for command in $commands; do
    ok "$command" --help; shows Examples:; shows "  minidb $command "
    confirm [ -z "$(sed '/^Usage/d; /^Examples/,$d' stdout | awk 'length > 80')" ]
    confirm grep -q "^\.SS $command\$" manual
    for option in $(sed -n 's/^  \(--*[a-z-]*\).*/\1/p' stdout); do
        confirm grep -q -- "$option" manual
    done
done
finish
