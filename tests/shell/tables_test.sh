# Making, changing, querying and looking after tables.
. "$ROOT/tests/shell/checks.sh"

# gives FORMAT ARGUMENT...
gives() {
    expected=$1
    shift
    ok "$@" --format csv
    prints "$expected"
}

# ---- create, insert, update, delete ----
ok create people id=long 'name:text, height double' ok=bool --key id --not-null name
gives 'column,type,nullable,key,index\nid,long,false,1,people.0\nname,text(1),false,,\nheight,double,true,,\nok,bool,true,,\n' schema people
fails people create people id=int
misused 'given twice' create bad a=int A=int
misused 'expected COL=TYPE' create bad a
misused 'power of two' create bad a=int --page-size 100
fails "no column 'b'" create bad a=int --index b
absent bad

ok insert people id=1 name='Ada Lovelace'; prints 'inserted 1 row\n'
ok insert people -2 a=b -1.5 true
ok insert people 3 '""' '' false
all='id,name,height,ok\n1,Ada Lovelace,,\n-2,a=b,-1.5,true\n3,"",,false\n'
fails 'duplicate key id = 1' insert people id=1 name='someone with a longer name'
fails 'name needs a value' insert people id=4
fails 'name cannot be NULL' insert people id=4 name=
fails "'x' does not fit the long column id" insert people id=x name=y
fails "give an empty value" insert people id=9 name=y height=NULL
fails 'out of range' insert people id=9223372036854775808 name=y
fails "no column 'nmae'" insert people id=4 nmae=y
fails 'has 4 columns' insert people 4 y
misused 'either --where' update people name=x
misused 'either --where' delete people
exits 1 minidb update people id=7 --all
holds people "$all"

ok update people name='Augusta Ada King, Countess' --set height=1.65 --where 'id = 1'
prints 'updated 1 row\n'
ok update people ok= --all; prints 'updated 3 rows\n'
ok delete people --where 'height IS NULL'; prints 'deleted 1 row\n'
holds people 'id,name,height,ok\n1,"Augusta Ada King, Countess",1.65,\n-2,a=b,-1.5,\n'

# ---- get and scan ----
printf 'name,country,people\nZurich,CH,420\nBern,CH,130\nParis,FR,2100\nAtlantis,,\n' >cities.csv
printf 'code,name\nCH,Switzerland\nFR,France\nIT,Italy\n' >countries.csv
ok import cities cities.csv --key name
ok import countries countries.csv --key code
gives 'id,height\n-2,-1.5\n' get people -2 --columns id,height
fails 'not found' get cities 'A name longer than the column'
ok create pairs a=int b=text --key a,b
ok insert pairs 1 x
gives 'a,b\n1,x\n' get pairs 1 x
gives 'a,b\n1,x\n' get pairs 1,x
misused 'has 2 columns' get pairs 1
gives 'name\nZurich\nBern\n' scan cities --where "COUNTRY = 'CH'" --columns name
gives 'name\nZurich\nBern\n' scan cities --order-by 'country desc,-people' --offset 1 --limit=2 --columns name
gives 'name\n' scan cities --limit 0 --columns name
fails 'column 10' scan cities --where 'people > > 1'; says '           ^'
fails "no column 'size'" scan cities --order-by size
ok create odd '"a, b"=int' 'unit price=int'
ok insert odd 'a, b=1' 'unit price=2'
gives 'unit price,"a, b"\n2,1\n' scan odd --columns 'unit price,"a, b"' --order-by 'a, b'

# ---- join, group, union ----
for algorithm in nested index merge hash auto; do
    gives 'name,country,people,code,name_2\nBern,CH,130,CH,Switzerland\nParis,FR,2100,FR,France\nZurich,CH,420,CH,Switzerland\n' \
        join cities countries --on country=code --algorithm $algorithm --order-by name
    gives 'name\nAtlantis\n' join cities countries --on country=code --algorithm $algorithm --left --where 'code IS NULL' --columns name
done
gives 'name,name_2\nZurich,Bern\n' join cities cities --on country --where 'people > people_2' --columns name,name_2
fails people join cities countries --on people=code
fails 'a column of cities, then one of countries' join cities countries --on code=country
fails "without the tables' names" join cities countries --on cities.country=countries.code
fails 'on country in cities; make one with minidb index' join countries cities --on code=country --algorithm index
misused --on join cities countries
for algorithm in hash sort; do
    gives 'country,count,sum(people),mean\n,1,,\nCH,2,550,275\nFR,1,2100,2100\n' \
        group cities --by country --agg 'count,SUM(people), avg(people) as mean' --algorithm $algorithm --order-by country
done
gives 'count,count(people),min(name),max(name)\n4,3,Atlantis,Zurich\n' group cities --agg 'count(*),count(people),min(name),max(name)'
gives 'country,count\nCH,2\n' group cities --by country --where 'people > 0' --having 'count > 1'
gives 'count(distinct country),n\n2,4\n' group cities --agg 'count(DISTINCT country),count(distinct name) as n'
gives 'name\nZurich\n' scan cities --where "name LIKE 'Z%h'" --columns name
misused 'is none of' group cities --agg 'median(people)'
fails 'minidb: sum and avg' group cities --agg 'sum(name)'
gives 'code\nCH\nFR\nIT\n' union countries countries --columns code --order-by code
gives 'code\nCH\nFR\nIT\nCH\nFR\nIT\n' union countries countries --all --columns code
fails columns union cities countries
ok create turned name=text code=text
ok insert turned name=Spain code=ES
gives 'code\nCH\nES\nFR\nIT\n' union countries turned --by-name --columns code --order-by code; silent
gives 'code\nSpain\n' union countries turned --columns code --where "code > 'IT'"; says 'its name goes under code; add --by-name'
fails "turned has no 'country'" union cities turned --by-name
ok join cities countries --on country=code --where "code = 'FR'" --plan; says 'rows  pages  step'; says "where country = 'FR'"

# ---- Formats ----
ok create f s=text n=double
ok insert f "$(printf 'a\t"b"\n\033[0m')" 1.5
ok insert f "$(printf '\346\235\261\344\272\254e\314\201')" -10
ok insert f ' =1+1' ''
ok insert f "$(printf '\377')" inf
ok scan f
prints 's                   n\n---------------  ----\na\\t"b"\\n\\x1B[0m   1.5\n\346\235\261\344\272\254e\314\201             -10\n =1+1            NULL\n\\xFF              inf\n'
ok scan f --format json
prints '[\n  {"s": "a\\t\\"b\\"\\n\\u001b[0m", "n": 1.5},\n  {"s": "\346\235\261\344\272\254e\314\201", "n": -10},\n  {"s": " =1+1", "n": null},\n  {"s": "\\ufffd", "n": "inf"}\n]\n'
ok scan f --format json --limit 0; prints '[]\n'
ok scan f --format excel --offset 1 --limit 2
prints '\357\273\277s,n\r\n\346\235\261\344\272\254e\314\201,-10\r\n"'"'"' =1+1",\r\n'

# ---- Indexes and --explain ----
awk 'BEGIN { print "id,x,pad"; for (i = 0; i < 20000; i++) print i "," i * 7 % 20000 ",padding" i }' >big.csv
ok import big big.csv --key id
pagesRead() {
    sed -n 's/^pages read: //p' stderr
}
gives 'id\n1\n' scan big --where 'x = 7' --columns id --explain
says 'path: heap scan of big'; confirm [ "$(pagesRead)" -gt 100 ]
ok index big x; prints 'indexed x in big.8\n'
fails x index big x
gives 'id\n1\n' scan big --where 'x = 7' --columns id --explain
says 'path: index lookup on x of big'; confirm [ "$(pagesRead)" -lt 15 ]
ok get big 5 --explain; says 'index lookup on the key of big'
ok scan big --where 'id < 5' --explain; says 'index range'
gives 'id\n2857\n' scan big --order-by -x --offset 0 --columns id --cache 128K --limit 1
ok scan big --order-by x --cache 128K --explain; says spilled; says 'then: sort'

# steps LIST ARGUMENT...   The lines of --explain that start with "then:", joined by commas.
steps() {
    expected=$1
    shift
    ok "$@" --explain
    confirm [ "$(sed -n 's/^then: //p' stderr | paste -s -d , -)" = "$expected" ]
}
steps '' scan big --order-by x --limit 2
steps 'sort' scan big --order-by pad --limit 2
steps 'hash aggregate,sort' group big --by pad --order-by count --limit 1
steps 'sorting aggregate' group big --by pad --algorithm sort --order-by pad --limit 1
steps 'running aggregate' group big --by x --order-by x --limit 1
steps 'first in order' group big --agg 'max(x)'
steps 'count without reading rows' group big; says 'path: row count of big'
steps 'index nested-loop join' join big big --on id --order-by id --limit 1
steps 'union,sort' union countries countries --order-by name
ok stats big; shows 'rows: 20000'; shows 'index big.8 on x'
ok stats big.8; shows 'entries: 20000'
ok check big big.8; prints 'big: ok, 20000 rows, 2 indexes\nbig.8: ok, 20000 entries\n'
fails 'minidb compact big' compact big.8
fails "key's index" drop big.0
ok drop ./big.8; absent big.8
ok index big x
ok drop big --index x; absent big.8

# ---- Upkeep ----
ok backup big copy
fails copy backup big copy
ok delete big --where 'id >= 10'
ok compact big; confirm [ "$(wc -c <big)" -lt 20000 ]
gives 'count\n10\n' group big
ok scan copy --format csv; confirm cmp -s stdout big.csv

rm copy.0
fails copy.0 check copy
ok index copy --rebuild
ok check copy
printf damage | dd of=copy bs=1 seek=41000 conv=notrunc 2>/dev/null
fails 'page 10' check copy
ok salvage copy rescued; shows '1 page lost'
ok check rescued; shows 'ok, 19'
ok drop copy; absent copy
for command in drop check stats scan compact; do
    fails big.csv $command big.csv
    fails nothing $command nothing
done
fails 'minidb import TABLE big.csv' scan big.csv
confirm [ -f big.csv ]

# ---- Letter case beyond ASCII counts as little in options as in conditions ----
ok create towns État=text город=text --key ÉTAT
ok insert towns état=NE ГОРОД=Neuchâtel
ok scan towns --where "ÉTAT = 'NE'" --columns ГОРОД --order-by état; shows Neuchâtel
exits 2 minidb create twice é=int É=int; says 'given twice'
printf 'é,É\n1,2\n' >cases.csv
ok import cases cases.csv; says É_2

# ---- What a killed import left goes when the table is made again ----
touch again-minidb-new again.0-minidb-new
ok create again a=int
absent again.0

# ---- Output that cannot be written ----
if [ -w /dev/full ]; then
    for command in 'scan rescued' 'stats big' --help; do
        exits 1 sh -c "minidb $command >/dev/full"; says 'cannot write to standard output'
    done
fi
exits 1 sh -c 'minidb insert people 1 x 1 true >&- 2>&-'
ok check people

# With -n, a table's index is the tree that trace gives for the same keys and RIDs.
printf 'k\n5\n3\n9\n1\n7\n4\n8\n' >keys.csv
ok import paper keys.csv --key k -n 2
ok delete paper --where 'k = 3'
ok tree paper
minidb trace insert 5=2.0 3=2.1 9=2.2 1=2.3 7=2.4 4=2.5 8=2.6 delete 3 | sed '1,/^delete/d; /^ /d' >traced
confirm cmp -s stdout traced
misused 'for a new table' import paper keys.csv --append -n 3
misused 'at least 2' create thin k=int --key k -n 1
finish
