# Rows that repeat a key, and bad rows.
. "$ROOT/tests/shell/importing.sh"

# has FILE FORMAT
has() {
    exits 0 cat "$1"
    prints "$2"
}

# ---- Conflicts ----
twice='id,name\n1,a\n2,b\n1,c\n'
load "$twice" --key id --on-conflict ignore; prints 'imported 2 rows into t, ignored 1\n'
holds t 'id,name\n1,a\n2,b\n'
load "$twice" --key id --index name --on-conflict replace; prints 'imported 2 rows into t, replaced 1\n'
more 'name,id\na much longer name,2\nd,3\n'; ok import t more.csv --append --on-conflict replace
holds t 'id,name\n1,c\n2,a much longer name\n3,d\n'
more 'id\n1\n'; ok import t more.csv --append --on-conflict replace
ok get t 1 --format csv; prints 'id,name\n1,\n'
ok check t
load 'a,b,n\nx,1,1\nx,2,2\nx,1,3\n' --key a,b --on-conflict replace; holds t 'a,b,n\nx,1,3\nx,2,2\n'
misused 'needs a --key' import u in.csv --on-conflict ignore
misused 'ignore or replace' import u in.csv --key a --on-conflict update
load "$twice" --key id --repeating-key
fails 'needs a unique key' import t in.csv --append --on-conflict ignore

# ---- Bad rows ----
bad='2\n3,"x\ny",z\nfour,"d ""e"""\n,f\n1,g\n7,\374\n8,a\0b\n9,"open\n'
load "id,name\n1,\303\274\n${bad}10,j\n" --key id --type id=long --skip-bad-rows
prints 'imported 2 rows into t, skipped 8 bad rows\n'
says 'line 3: skipped: 1 cell'; says "line 6: skipped: 'four' does not fit"
says 'line 8: skipped: duplicate key id = 1'; says 'line 11: skipped: a quote is opened'
says 'saved 8 bad rows in t.rejects.csv'
holds t 'id,name\n1,\303\274\n10,j\n'
has t.rejects.csv "id,name\n$bad"
ok check t

# A zero byte must not end the comparison with a mark for missing values, such as NA.
load 'n\n1\nNA\0\n' --skip-bad-rows; holds t 'n\n1\n'

# Earlier rejects are never overwritten, and there is no file without a bad row or an import.
load 'a;b\r\n1;2\r\n3\r\n' --skip-bad-rows
ok import t t.rejects.csv --append --skip-bad-rows; says t.rejects-2.csv
has t.rejects.csv 'a;b\n3\n'
ok import t t.rejects.csv --append --pad; holds t 'a,b\n1,2\n3,\n'
fails 'in.csv exists' import t in.csv --append --rejects in.csv
fails 'cannot save the bad rows in no/where' import t in.csv --append --rejects no/where
holds t 'a,b\n1,2\n3,\n'
load '1,2\n3\n' --no-header --rejects bad.csv; has bad.csv '3\n'
load 'a,b\n1,2\n3\n' --rejects /dev/null; prints 'imported 1 row into t, skipped 1 bad row\n'
load 'a,b\n1,2\n' --skip-bad-rows; prints 'imported 1 row into t, skipped 0 bad rows\n'; absent t.rejects
refused 'cut off' '\377\376a\0,\0b\0\n\0x\0\n\0x' --skip-bad-rows

# A bad row has no say in the types, nor in the quoting of the others.
load 'a,b\n1,"\\"x\\""\nword\n2,y\n' --skip-bad-rows; holds t 'a,b\n1,"""x"""\n2,y\n'
load 'a|b\n1|2\n3\n4|5\n' --skip-bad-rows; holds t 'a,b\n1,2\n4,5\n'
load "a,b\n1,x\n$(awk 'BEGIN { for (i = 0; i < 50; i++) print i }')\n" --skip-bad-rows
confirm [ "$(grep -c skipped: stderr)" -eq 20 ]
confirm [ "$(wc -l <t.rejects.csv)" -eq 51 ]
finish
