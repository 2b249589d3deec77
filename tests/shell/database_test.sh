# The command on databases, and beside a writer.
. "$ROOT/tests/shell/checks.sh"

ok init shop; prints 'created the database shop\n'
fails 'already exists' init shop
mkdir papers && touch papers/letter
fails 'not empty' init papers
misused 'power of two' init odd --page-size 100
printf 'id,name\n1,Ada\n2,Alan\n' >people.csv
ok import shop/people people.csv --key id --index name
fails 'add to it with --append' import shop/people people.csv
ok create shop/orders id=int buyer=long --key id
ok insert shop/orders 7 2
ok join shop/orders shop/people --on buyer=id --columns name --format csv; prints 'name\nAlan\n'
ok schema shop --format csv
prints 'name,kind,rows,key,columns\norders,table,1,id,"id int, buyer long"\npeople,table,2,id,"id long, name text"\n'
ok stats shop; shows 'database shop'; shows 'table shop/people'; shows 'on the key id'
ok check shop/; prints 'shop/orders: ok, 1 row, 1 index\nshop/people: ok, 2 rows, 2 indexes\nshop/: ok\n'
ok tree shop/people; prints '(0)[2.0,1,2.1,2]\n'
fails 'is a database: name a table' scan shop
for change in 'drop shop' 'insert shop 1' 'import shop people.csv' 'import shop people.csv --append'; do
    fails 'is a database: name a table' $change
done
fails 'no table or tree named nobody' scan shop/nobody
fails "database's own files" create shop/minidb.db.9 a=int
fails 'part of a database' drop shop/minidb.db.1

ok rename shop/orders shop/sales; prints 'renamed shop/orders to sales\n'
fails 'already exists' rename shop/sales people
fails 'is not in shop' rename shop/sales papers/sales
ok copy shop/people people; ok check people; shows '2 rows, 2 indexes'
fails 'not in a database' rename people folk
ok create small a=int --key a --page-size 128; ok insert small 5
ok copy small shop; prints 'copied small to shop/small\n'; holds shop/small 'a\n5\n'
ok delete shop/people --where 'id = 1'
ok compact shop; shows 'compacted shop from'
ok backup shop monday; ok drop shop/people; holds monday/people 'id,name\n2,Alan\n'
ok index monday/people --rebuild; ok check monday

# Damage is named, the other tables are still checked, and salvage saves them.
printf x | dd of=monday/minidb.db.1 bs=1 seek=8300 conv=notrunc 2>/dev/null
exits 1 minidb check monday; says 'minidb.db.1: page 2 is damaged'; shows 'monday/sales: ok'
ok salvage monday rescued; prints 'saved 2 rows in rescued; 1 page lost\n'; ok check rescued

# The relations console keeps its table open for writing until its input ends.
mkfifo lines
minidb console relations <lines >answers 2>&1 &
exec 3>lines
printf 'R, Item, Integer, 20\nI, Item, 1, "one"\n' >&3
until minidb scan Item --format csv 2>/dev/null | grep -q one; do sleep 0.05; done
ok check Item; ok backup Item Copy
fails 'is locked' delete Item --all
fails 'is locked' delete Item --all --wait 0.05
fails 'is locked' drop Item --wait 0.05
misused 'number of seconds' delete Item --all --wait soon
misused "no option '--wait'" scan Item --wait 1
minidb delete Item --all --wait inf >waited 2>&1 3>&- &
exec 3>&-
wait
confirm grep -q 'deleted 1 row' waited

# The status says whether the change was made, whatever becomes of the message.
if [ -w /dev/full ]; then
    for change in 'insert shop/small 6' 'compact shop' 'backup shop full' 'drop small'; do
        exits 0 sh -c "minidb $change >/dev/full"; says 'made all the same'
    done
    holds full/small 'a\n5\n6\n'
fi

exits 0 $RUNNER "$BUILD/bin/bank"
prints 'moved 70: 30 in checking, 70 in savings\ncannot move 70: both changes are undone\nmoved 30: 0 in checking, 100 in savings\n'
finish
