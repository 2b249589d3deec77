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

exits 1 sh -c 'ulimit -f 200; minidb import t rest.csv --append --cache 64K'
holds t 'id,name\n0,first\n'
ok check t u
finish
