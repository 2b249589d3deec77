# Each planted bug by itself, with the default options, and its C file. Then an interrupt.
. "$ROOT/tests/grade/grading.sh"

for seed in 1 2 3; do
    ok grade "$engine" --seed $seed
    shows 'ok         leaf underflow'; shows '0 failed, 4 not tried'
done

plantedBugs >bugs
while IFS='|' read -r _ BUGS layer topic kind calls; do
    copyLayer "$layer"
    exits 1 minidb grade "$layer" --only "$layer"
    # Memory that was never set may happen to be zero, but not under the sanitizer.
    [ "$BUGS" != count-never-set ] || grep -q '^Failure.*write count' stdout || topic=memory
    blames "$layer" "$topic" "$kind" "$calls"
    case $kind in
    hang | runaway) confirm [ "$(grep -c '^Failure' stdout)" -le 2 ] ;;
    *) [ "$BUGS" = count-never-set ] || replays "$layer" "$topic" ;;
    esac
    case $BUGS in
    *-favours-right | borrows-*) confirm [ -z "$(grep '^Failure' stdout | grep -v 'wrong shape')" ] ;;
    slot-is-a-byte) shows 'insertMany(&table1, 257);' ;;
    counts-in-a-short) shows '(tree1, 32768);' ;;
    crashes-*) shows 'where:    in deleteKey (btree_mgr.c:' ;;
    spins-*) shows 'deleteKey (btree_mgr.c:' ;;
    no-room-*) shows 'heap-buffer-overflow'; shows 'the block was allocated in getAttr' ;;
    fills-disk) shows 'a file of over 128 MiB' ;;
    fills-memory) shows 'over 256 MiB of memory' ;;
    floods-output) shows 'over 128 MiB of output' ;;
    esac
done <bugs

# These two are not to be blamed.
BUGS=closes-its-output
ok grade storage --cases 3
BUGS=prints-nothing
ok grade tree --cases 3; shows 'not tried  printTree: it returns no text'

rm -rf temporary/*
BUGS=waits-for-ever minidb grade storage >stdout 2>stderr &
sleep 2
kill -TERM $!
wait $!
confirm [ $? -gt 128 ]
confirm [ -z "$(ls temporary)" ]
finish
