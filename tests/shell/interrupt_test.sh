# A signal or a full disk in the middle of a change loses nothing that was committed.
. "$ROOT/tests/shell/checks.sh"

printf 'id,name\n0,first\n' >first.csv
awk 'BEGIN { print "id,name"; for (i = 1; i < 300000; i++) print i * 7919 % 300007 ",name" i }' >rest.csv
ok import t first.csv --key id

# stop SIGNAL TABLE OPTION...   Signals an import once it has begun to write.
stop() {
    signal=$1
    shift
    before=$(ls -ln)
    minidb import "$@" rest.csv --cache 64K >/dev/null 2>../$$.messages &
    while kill -0 $! 2>/dev/null && [ "$(ls -ln)" = "$before" ]; do :; done
    kill -"$signal" $!
    exits "$((128 + signal))" wait $!
    mv ../$$.messages stderr
}

stop 15 t --append; says 'interrupted; nothing was changed'
absent t-wal
holds t 'id,name\n0,first\n'
stop 15 u --key id
absent u
stop 9 t --append
holds t 'id,name\n0,first\n'
stop 9 u --key id
ok import u first.csv --key id

# One signal ends a wait for another writer on the spot. That writer is held up by its pipe.
ok init shop; ok import shop/t first.csv
mkfifo rows
minidb import shop/t rows --append >/dev/null 2>&1 &
writer=$!
exec 3>rows
minidb import shop/u first.csv --wait inf 2>waiting 3>&- &
until grep -qs columns: waiting; do sleep 0.05; done
kill -15 $!
exec 3>&-
exits 143 wait $!
confirm [ -z "$(grep interrupted waiting)" ]
wait $writer

exits 1 sh -c 'ulimit -f 200; minidb import t rest.csv --append --cache 64K'
holds t 'id,name\n0,first\n'
ok check t u
finish
