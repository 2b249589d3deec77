# minidb tree and minidb check on printTree's text.
. "$ROOT/tests/visual/helpers.sh"

sound='(0)[1,13,2,23,3]\n(1)[1.1,1,2.3,11,2]\n(2)[1.2,13,3.5,17,3]\n(3)[4.4,23,3.2,52]\n'
feed 0 "$sound" check - -n 2
echo 'standard input: ok, 6 entries' | is || exit 1
run 0 tree script
is <<'END'
(0) [13, 23]
|-- (1) [1, 11] -> (2)
|-- (2) [13, 17] -> (3)
`-- (3) [23, 52]
END
cp out drawn

# The same tree, as other programs and editors write it.
for text in \
    '\357\273\277(0)[1,13,2,23,3]\r\n(1)[1.1,1,2.3,11,2]\r\n\r\n(2)[1.2,13,3.5,17,3]\r\n(3)[4.4,23,3.2,52]' \
    '(0) [1, 13, 2, 23, 3]\n  (1) [1.1, 1, 2.3, 11, 2]\n  (2) [ 1.2,13,3.5,17,3 ]\n( 3 )[4.4,23,3.2,52, -1]\n' \
    'OK: test [7]\ntree: (0)[1,13,2,23,3,](1)[1.1,1,2.3,11,2,] (2)[1.2,13,3.5,17,3](3)[4.4,23,3.2,52,]\nend\n' \
    '(3)[4.4,23,3.2,52]\n(2)[1.2,13,3.5,17,3]\n(1)[1.1,1,2.3,11,2]\n(0)[1,13,2,23,3]\n' \
    '(0)[1,13,2,23,3]\n(1)[2,1,3,11,2]\n(2)[3,13,1,17,3]\n(3)[0,23,0,52]\n'; do
    feed 0 "$text" tree - -n 2
    is <drawn
done

# breaks EDIT MESSAGE [OPTION...]: that edit of the sound tree gives this fault, and no other.
breaks() {
    printf "$sound" | sed "$1" >broken
    message=$2
    shift 2
    run 1 check broken "$@"
    echo "minidb: broken, line $message" | is || exit 1
    for format in text svg dot; do
        run 1 tree broken --format $format "$@"
        has "$message"
    done
}
breaks 's/1,2.3,11/11,2.3,1/' '2: key order: in (1), 11 comes before 1'
breaks 's/,52/,23/' '4: key order: (3) has 23 twice'
run 0 check broken --duplicates
breaks 's/,11,/,13,/' '2: separator: 13 in (1) lies to the left of 13 in (0), where keys must be smaller'
run 0 check broken --duplicates
breaks 's/4.4,23/4.4,22/' \
    '4: separator: 22 in (3) lies to the right of 23 in (0), where keys must be equal or greater'
breaks 's/11,2]/11,3]/' '2: leaf chain: (1) links to (3), but the next leaf is (2)'
breaks 's/17,3]/17]/' '3: leaf chain: (2) has no link to the next leaf, (3)'
breaks 's/52]/52,0]/' '4: leaf chain: (3) is the last leaf, but links to (0)'
breaks 's/52]/52,1.1,60]/' '4: overflow: (3) has 3 keys, but n = 2' -n 2
run 0 check broken
breaks 's/,3.2,52//' '4: underflow: (3) has 1 key, but with n = 3 a leaf needs at least 2' -n 3
run 0 check broken -n 2
breaks 's/1.2,13,3.5,17,//' '3: underflow: (2) has no key'
breaks '/^(2)/d' '1: one parent: (0) has the child (2), but there is no such node'
breaks '4d; s/23,3]/23,2]/' '1: one parent: (0) has the child (2), which is already a child of (0)'
breaks '4d; s/23,3]/23,0]/' '1: one parent: (0) has the root (0) as a child'
breaks 's/,23,3]/]/; s/17,3]/17]/' '4: one parent: (3) cannot be reached from the root'
breaks 's/3]/7]/; s/(3)/(7)/' '4: numbering: counted depth first from 0, (7) would be (3)'
breaks 's/52]/52/' '4: notation: (3) lacks its closing ]'
breaks 's/(3)/(2)/' '4: notation: two nodes have the number 2'
breaks 's/2.3,//' "2: notation: in (1), '11' stands where a RID, PAGE.SLOT, belongs"
breaks 's/23,3]/23]/' '1: notation: (0) starts with a child, so it is an inner node and must end with one'
feed 1 '(0)[1]\n(1)[1.1,5]\n' check -
has 'underflow: the root (0) has no key'

# A separator binds the whole subtree, not only the children.
uneven='(0)[1,5,2]\n(1)[1.0,1,3]\n(2)[3,7,4]\n(3)[1.1,4,4]\n(4)[1.2,7]\n'
feed 1 "$uneven" tree - --format svg
has 'balance: the leaf (1) is nearer to the root than the leaf (3)'
has 'separator: 4 in (3) lies to the right of 5 in (0)'
counts 2 'class="leaf broken"'
counts 1 'class="leaf"'

# Whatever minidb prints is sound, at every step and with every kind of key.
for n in 2 3 4; do
    minidb trace -n $n insert $(awk 'BEGIN { for (i = 1; i <= 60; i++) print i * 37 % 61 - 30 }') \
        delete $(awk 'BEGIN { for (i = 1; i <= 60; i++) print i * 23 % 61 - 30 }') >steps
    run 0 check steps -n $n
    has 'ok, 120 trees, the last with 0 entries'
done
run 1 check steps -n 3
has 'tree 4 of 120 is the first that is broken'
for keys in '2.5 -1e3 10 0.25' 'true false' 'a,b a] (x a, ,c é 9' '9007199254740993 9007199254740992 1'; do
    minidb trace insert $keys >steps
    run 0 check steps -n 2
    has "the last with $(($(echo $keys | wc -w))) entries"
done
minidb trace --type string insert 9 10 >steps
run 1 check steps
run 0 check steps --strings
numbers 1 90 '%d,x%d' | minidb import pairs - --no-header --key column1,column2 --page-size 256 >out 2>&1
numbers 1 90 %d >keys
feed 0 '1 bare.idx\n10 keys\n' console index
for file in pairs bare.idx; do
    minidb tree $file >printed
    run 0 check printed
    has 'ok, 90 entries'
done

# The outline of a large tree keeps the broken node.
sed 's/,31,/,29,/' printed >broken
run 1 tree broken --format svg
has 'leaves shown'
has 'class="leaf broken"'

# Other files are refused, and a text that cannot be drawn ends with a message.
run 1 check keys
has 'not a minidb file'
feed 1 'nothing\n' check -
has "holds no line of printTree's"
run 2 check bare.idx -n 2
awk 'BEGIN { for (i = 0; i < 5000; i++) printf "(%d)[%d,1,%d]\n", i, i + 1, i + 1 }' >deep
run 1 tree deep --format svg
has 'balance: (64) is 64 levels below the root'
feed 1 '(0)[1.1,<b>\033,1.1,<a>]\n' tree - --format svg
has '>&lt;b&gt;\x1B</text>'
lacks "$(printf '\033')"
