# Runs the examples in README.txt and docs/, and compares what they print with what is shown.
#
# In README.txt a command is a line that starts with "    $ ", and the indented lines below it are
# its output. In docs/ it starts with "$ ", inside a ```console block. A command goes on after a
# backslash at the end of a line, and through a here-document. The commands of one file run in order
# in one empty folder. Messages count as output, and a line "..." stands for any lines.
PATH=$(dirname "$MINIDB"):$PATH

# Writes N.command and N.expected for each command.
extract() {
    awk -v folder="$2" '
        function add(kind) { file = folder "/" count "." kind; print line >>file; close(file) }
        FILENAME ~ /\.md$/ && /^```/ { inside = $0 == "```console"; active = 0; next }
        { line = $0 }
        FILENAME ~ /\.txt$/ { inside = sub(/^    /, "", line) }
        !inside { active = 0; next }
        marker != "" { sub(/^> /, "", line); add("command"); if (line == marker) marker = ""; next }
        continued || sub(/^\$ /, "", line) {
            if (!continued) count++
            active = 1
            continued = line ~ /\\$/
            if (match(line, /<< *.?[A-Z]+/)) {
                marker = substr(line, RSTART, RLENGTH)
                gsub(/[^A-Z]/, "", marker)
            }
            add("command")
            next
        }
        active { add("expected") }' "$1"
}

# matches EXPECTED ACTUAL
matches() {
    awk '
        function from(e, a) {
            for (; e <= wanted && expected[e] != "..."; e++)
                if (a > got || expected[e] != actual[a++]) return 0
            if (e > wanted) return a > got
            for (; a <= got + 1; a++) if (from(e + 1, a)) return 1
            return 0
        }
        FILENAME == ARGV[1] { expected[++wanted] = $0 ""; next }
        { actual[++got] = $0 "" }
        END { exit !from(1, 1) }' "$1" "$2"
}

status=0
ran=0
for page in "$ROOT"/README.txt "$ROOT"/docs/*.md; do
    [ -f "$page" ] || continue
    steps=$PWD/$(basename "$page")
    mkdir "$steps" "$steps/folder"
    extract "$page" "$steps"
    step=1
    while [ -f "$steps/$step.command" ]; do
        touch "$steps/$step.expected"
        (cd "$steps/folder" && sh "$steps/$step.command") >"$steps/actual" 2>&1
        if ! matches "$steps/$step.expected" "$steps/actual"; then
            echo "${page#"$ROOT"/}: \$ $(cat "$steps/$step.command")"
            diff "$steps/$step.expected" "$steps/actual"
            status=1
        fi
        step=$((step + 1))
        ran=$((ran + 1))
    done
done
[ "$ran" -gt 0 ] && exit $status
