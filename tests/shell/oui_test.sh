# The IEEE's list of vendors goes in and comes back cell for cell.
. "$ROOT/tests/shell/checks.sh"

original=/usr/share/ieee-data/oui.csv
if [ ! -r $original ]; then
    echo "skipped: there is no $original (the package ieee-data has it)"
    exit 0
fi

# A second CSV reader: prints each cell between brackets, whatever quotes and line ends it had.
cells() {
    LC_ALL=C awk -F '"' '{
        for (i = 1; i <= NF; i++) {
            part = $i
            if (!quoted && i == NF) sub(/\r$/, "", part)
            if (!quoted && part == "" && i > 1 && i < NF) part = "\""
            if (!quoted) gsub(/,/, "][", part)
            printf "%s", part
            if (i < NF) quoted = !quoted
        }
        print quoted ? "" : "]"
    }' "$1"
}

ok import oui $original --index Assignment
ok scan oui --format csv
cells $original >before
cells stdout >after
confirm [ "$(wc -l <before)" -gt 30000 ]
confirm cmp before after
ok check oui
finish
