# Changing columns, wider indexes, bytes and long values.
. "$ROOT/tests/shell/checks.sh"

ok create t id=int name=text born=text --key id
ok insert t 1 Ada 1815; ok insert t 2 Alan ''
ok alter t --add city=text --rename born=year --retype year=int
prints 'altered t: added city; renamed born to year; made year int\n'
ok insert t 3 Ada 1906 Paris
holds t 'id,name,year,city\n1,Ada,1815,\n2,Alan,,\n3,Ada,1906,Paris\n'
fails "'Ada' is not a value of the type INT" alter t --drop city --retype name=int
fails 'cannot be NULL' alter t --not-null year
fails 'already a column' alter t --add NAME=int
fails 'belongs to the key' alter t --drop id
fails 'no column' alter t --rename nobody=x
misused 'say what to alter' alter t
misused 'is no type' alter t --add a=number
holds t 'id,name,year,city\n1,Ada,1815,\n2,Alan,,\n3,Ada,1906,Paris\n'

fails 'the value Ada repeats' index t name --unique
ok index t name,year --unique; prints 'indexed name, year in t.2000004\n'
fails 'the value (Ada,1815) already exists in t, where name, year is unique' insert t 4 Ada 1815 x
fails 'duplicate key id = 1' insert t 1 Ada 1815 x
ok insert t 4 Alan '' ''
ok schema t --format csv; shows 'year,int,true,,t.2000004 (2 of 2) unique'
ok stats t; shows 'on name, year, unique'
ok check t; prints 't: ok, 4 rows, 2 indexes\n'
printf 'id,name,year\n1,Ada,1815\n5,Ada,1906\n' >more.csv
fails 'line 3: the value (Ada,1906)' import t more.csv --append --on-conflict replace
fails 'drop the indexes on it first' alter t --drop year
ok drop t --index name,year; ok alter t --drop year; ok check t

ok create bare a=int b=int; ok insert bare 1 2
ok alter bare --key b,a; fails 'duplicate key b = 2, a = 1' insert bare 1 2

ok create blobs k=bytes v=blob --key k
ok insert blobs "x'00ff'" 0a00; ok insert blobs '""' ''
fails 'hexadecimal' insert blobs 0 00
fails "duplicate key k = x'00ff'" insert blobs 00FF 00
ok get blobs 00ff --format json; shows "{\"k\": \"x'00ff'\", \"v\": \"x'0a00'\"}"
ok scan blobs --where "k < x'01'" --order-by k --format csv; prints "k,v\nx'',\nx'00ff',x'0a00'\n"
cp stdout blobs.csv; ok import copy blobs.csv --type k=bytes,v=bytes --key k
holds copy "k,v\nx'',\nx'00ff',x'0a00'\n"
printf 'k,v\n01,0g\n' >odd.csv; fails 'line 2: column v takes bytes as pairs' import copy odd.csv --append
ok page copy 2; shows "k = x'00ff'"

# Beyond what a record holds, text gets no declared width.
awk 'BEGIN { for (s = "x"; length(s) < 2000000; s = s s); print "id,text\n1,short\n2," s }' >long.csv
ok import long long.csv --key id; ok schema long --format csv; shows 'text,text,'
ok scan long --order-by text --format csv; confirm cmp -s stdout long.csv
ok create wide id=long text=text; ok import wide long.csv --append; says 'no longer has a declared width'
ok group wide --by text --agg count --columns count --format csv; prints 'count\n1\n1\n'
ok page wide 3; shows 'a part of a long value'; ok compact wide; ok check wide

# An append may add columns, and widen a type if no stored value changes.
printf 'id,n,empty\n1,5,\n2,6,\n' >a.csv
ok import a a.csv --key id --type id=int
printf 'id,n,empty\n3,2.0,\n' >in.csv; ok import a in.csv --append; ok schema a; shows long
printf 'id,n,empty,new\n4,2.5,10,x\n5,1,9,\n' >b.csv
fails "no column 'new' (--add-columns)" import a b.csv --append
ok import a b.csv --append --add-columns
says 'column n was long, and is now double'; says 'column empty was text, and is now long'
ok group a --agg 'max(empty),sum(n),count(new)' --format csv; shows '10,16.5,1'
printf 'n\n9007199254740993\n' >in.csv; ok import big in.csv
printf 'n\n0.5\n' >half.csv
fails "line 2: '0.5' does not fit" import big half.csv --append

# A large load gets its key last, and still names the line that repeats one.
awk 'BEGIN { print "id"; for (i = 0; i < 100000; i++) print i * 7919 % 100003 }' >many.csv
ok import many many.csv --key id; ok check many; shows '100000 rows, 1 index'
echo 7919 >>many.csv
fails 'line 100002: duplicate key id = 7919' import again many.csv --key id
absent again

notes() { exits 0 $RUNNER "$BUILD/bin/notes" "$@"; }
notes add shopping milk; notes add shed 'mend the roof'; notes add call Ada; notes star shed
notes list; prints 'call: Ada\n* shed: mend the roof\nshopping: milk\n'
notes find sh; prints '* shed: mend the roof\nshopping: milk\n'
finish
