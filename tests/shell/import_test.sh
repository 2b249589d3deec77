# Files as people save them.
. "$ROOT/tests/shell/importing.sh"

table='id,city\n1,Z\303\274rich\n2,\342\202\254\n'

# ---- Encodings ----
load "$table"; prints 'imported 2 rows into t\n'; holds t "$table"
load "\357\273\277$table"; holds t "$table"
load 'id,city\n1,Z\374rich\n2,\200\n'; says 'encoding is Windows-1252'; holds t "$table"
load '\377\376a\0,\0b\0\n\0\374\0,\0\075\330\000\336\n\0'
holds t 'a,b\n\303\274,\360\237\230\200\n'
load '\376\377\0a\0\t\0b\0\n\0x\0\t\0y'; holds t 'a,b\nx,y\n'
load 'a\0,\0b\0\n\0x\0,\0y\0\n\0'; says 'encoding is UTF-16LE'; holds t 'a,b\nx,y\n'
load 'a\n\303\274\n' --encoding latin1; holds t 'a\n\303\203\302\274\n'
refused 'line 3: byte 0xFC is not UTF-8, but earlier' 'a\n\303\274\nZ\374rich\n'
refused 'line 3: byte 0xC3 starts UTF-8' 'a\nZ\374rich\n\303\274\n'
refused 'line 2: byte 0xFC is not UTF-8' 'a\nZ\374rich\n' --encoding utf-8
refused 'does not look like Windows-1252' 'a\n\314\356\361\352\342\340\n'
refused 'line 2: byte 0x78 starts a character that is cut off' '\377\376a\0\n\0x'
refused 'line 3: a zero byte' 'a,b\n1,2\nx\0y,3\n'
refused 'workbook' 'PK\003\004rest'
refused 'compressed' '\037\213\010rest'
refused 'is empty' ''
refused 'is empty' '\357\273\277\n \n'

# ---- Delimiters, line ends and quotes ----
for end in '\n' '\r\n' '\r' '\r\r\n'; do
    for mark in , ';' '\t' '|'; do
        load "a${mark}b${end}1${mark}x${end}2${mark}y"; holds t 'a,b\n1,x\n2,y\n'
    done
done
load 'a;b\n1;x, y\n'; says semicolons; holds t 'a,b\n1,"x, y"\n'
load 'a,b\n1,x;y;z\n'; holds t 'a,b\n1,"x;y;z"\n'
load 'id;name;price, net\n1;tea;2,5\n'; holds t 'id,name,"price, net"\n1,tea,2.5\n'
refused 'line 1: both commas and semicolons' 'a,b;c\nx,y;z\n'
load 'a,b;c\nx,y;z\n' --delimiter ';'; holds t '"a,b",c\n"x,y",z\n'
load 'sep=;\r\na,b;c\r\nx,y;z\r\n'; holds t '"a,b",c\n"x,y",z\n'
load 'a,b\n"x\r\ny ""z""",5" disk\n\032'; holds t 'a,b\n"x\r\ny ""z""","5"" disk"\n'
load 'a, b, c\n1, x, "y, z"\n'; says padding; holds t 'a,b,c\n1,x,"y, z"\n'
load 'a,b\n 1 , x \n'; holds t 'a,b\n1," x "\n'
load 'a,b\n 1 , x \n' --spaces trim; holds t 'a,b\n1,x\n'
refused 'line 4: a quote is opened and never closed' 'a,b\n1,"x\ny"\n2,"z\n3,w\n'
refused 'line 2: a quoted cell goes on' 'a,b\n1,"x" y\n' --quoting standard
load 'a,b\n1,"x" y\n' --quotes literal; holds t 'a,b\n1,"""x"" y"\n'
load 'a,b\n"123",""\n"4",\n'; says 'a text'; holds t 'a,b\n"123",""\n"4",\n'
load '"a","b"\n"123",""\n"",""\n"4","x"\n'; says 'a long'; holds t 'a,b\n123,\n4,x\n'
load '"a","b"\n"123",""\n' --quotes text; holds t 'a,b\n"123",""\n'
load '"a","b"\n1,"2"\n"","3"\n'; holds t 'a,b\n1,"2"\n,"3"\n'

# ---- Titles, headers and empty rows ----
for title in 'Sales\n' 'Sales, 2024\n' '"Sales\nby town"\n\n' 'Sales,,\n,,\n' 'Sales,,\n' \
    'Report\nExported,Monday\n\n' 'Exported,Monday,\n,,\n' '# one\n# two, three\n'; do
    load "${title}id,town,sum\n1,Bern,5\n2,Chur,6\n"; says 'below a title'
    holds t 'id,town,sum\n1,Bern,5\n2,Chur,6\n'
done
load 'Who,,Sales,\nid,town,sum,tax\n1,Bern,5,1\nTotal,,5,1\n'; says 'line 4 looks like a total'
holds t 'id,town,sum,tax\n"1",Bern,5,1\nTotal,,5,1\n'
load 'Sales, by town\n\nid;sum, net\n1;2,5\n'; holds t 'id,"sum, net"\n1,2.5\n'
load 'Sales in 2024\n\nsum\n1,5\n2\n'; holds t 'sum\n1.5\n2\n'
load 'my notes\n\nsum\n"1"\n'; holds t 'my notes\n\nsum\n"1"\n'
# Rows above a gap are not lost to a later row that happens to look like a header.
load ',name,town\na,Ada,\n\nb,Bob,Bern\nc,Cy,Chur\n'; prints 'imported 3 rows into t\n'
refused 'line 2: 3 cells' 'id,name\n1,Ada,x\n\na,b,c\n2,3,4\n'
load 'People\nname,town\nAda,Bern\n'; holds t 'name,town\nAda,Bern\n'
load 'Births by year\ntown;2019;2020\nBern;5;6\n'; holds t 'town,"2019","2020"\nBern,5,6\n'
refused 'line 1: this could be a title' 'name,\nAda,x\nBob,y\n'
load 'name,\nAda,x\n' --skip 0; holds t 'name,column2\nAda,x\n'
load '"odd" title\nx\na,b\n1,2\n' --skip 2; holds t 'a,b\n1,2\n'
load ',a,A,a_2, ,b\n0,1,2,3,4,5\n'; says 'column 3 repeats a name, and is called A_3'
holds t 'column1,a,A_3,a_2,column5,b\n0,1,2,3,4,5\n'
load ',a,b,,\n,1,2,,\n,3,4\n' --key b; says 'left out 3 columns'; holds t 'a,b\n1,2\n3,4\n'
ok get t 4 --format csv; prints 'a,b\n3,4\n'
load '1,x\n2,y\n'; says --no-header
load '1,x\n2,y\n' --no-header; holds t 'column1,column2\n1,x\n2,y\n'
load 'a,b\n'; prints 'imported 0 rows into t\n'; holds t 'a,b\n'
load '\n\na,b\n1,2\n\n,\n  \n3,\n\n'; says 'skipped 4 empty rows'; holds t 'a,b\n1,2\n3,\n'
load 'a,b\n1,2\n,\n' --empty-rows keep; holds t 'a,b\n1,2\n,\r\n'
load 'a,b\n1,2\n,\r\n'; holds t 'a,b\n1,2\n,\r\n'
load 'a\n\n1\n\n2\n\n'; says 'took 3 empty rows for NULLs'; holds t 'a\n\n1\n\n2\n\n'
load 'a\n1\n\n2\n' --key a; holds t 'a\n1\n2\n'
refused 'line 3: 3 cells, but line 1 has 2' 'a,b\n1,2\n3,4,5\n6,7\n'
refused 'line 2: 3 cells, but line 1 has 2' 'a,b\n1,2,3\n4,5,6\n'
refused 'line 3: 3 cells' 'name,note\nAda,x\nHopper, Grace,\n'
refused 'line 4: 1 cell, but line 1 has 2' 'a,b\n"1\n",2\n3\n'
refused 'line 3: 3 cells' 'name,town\nAda,Bern\nHopper,Grace,Chur\n'
refused '--delimiter none' 'name\nHopper, Grace\nLovelace, Ada\n'
load 'name\nHopper, Grace\n' --delimiter none; holds t 'name\n"Hopper, Grace"\n'
load 'a,b\n1,2,\n3,4,\n'; holds t 'a,b\n1,2\n3,4\n'
load 'a,b\n1\n3,4\n' --pad; holds t 'a,b\n1,\n3,4\n'

# ---- Types ----
column '0 -7 9007199254740993 9223372036854775807 -9223372036854775808' long
column '47.3768866 -0.5 3 0.30000000000000004 1e+21 1.5e-09' double
column '1.234 5.678' double
column 'true false' bool
for odd in 00601 +5 -0 1e5 2310009E13 3. 9223372036854775809 0.12345678901234567890 1e+999 \
    0x1F 1_000 2024-01-02 1.2.3 true; do
    column "1 2 $odd" text
done
column '0.5 9007199254740993' text
column '1.10 2.25' double '1.1 2.25'
column '.5 1.5E3 -0.0' double '0.5 1500 0'
column 'TRUE False' bool 'true false'
load 'zip,n\n10001,1\n00601,2\n'; says "column zip is text, as '00601' on line 3"
load 'v,n\n1.1,1\n1.10,2\n' --key v; holds t 'v,n\n"1.1",1\n"1.10",2\n'
load 'v,n\n1.10,007\n' --type v=text --type N=int; says 'n int'; holds t 'v,n\n"1.10",7\n'
load 'a,b\n1,NA\n2,3\n' --null NA; says 'b long'; holds t 'a,b\n1,\n2,3\n'
refused "line 3: '2.5' does not fit the long column a" 'a\n1\n2.5\n' --type a=long
refused "line 2: '2147483648' does not fit the int" 'a\n2147483648\n' --type a=int
refused "there is no column 'c'; the columns are a, b" 'a,b\n1,2\n' --key c
refused "there is no column 'c'" 'a,b\n1,2\n' --index c
misused 'is no type' import t in.csv --type a=date

load 'a;b\n1,5;1,234\n-2;5\n'; says 'decimal comma'; holds t 'a,b\n1.5,1.234\n-2,5\n'
load 'a;b\n1.234,5;1.234\n'; says '1.234 on line 2 becomes 1234'; holds t 'a,b\n1234.5,1234\n'
load 'a;b\n1.5;1.234\n'; holds t 'a,b\n1.5,1.234\n'
load 'a,b\n"1,234.5",x\n7,y\n'; holds t 'a,b\n1234.5,x\n7,y\n'
load 'a,b\n"1,5",x\n'; says 'are quoted (--decimal'; holds t 'a,b\n"1,5",x\n'
load 'a,b\n"1,5",x\n' --decimal comma; holds t 'a,b\n1.5,x\n'
load 'a\n1,5\n2,25\n'; holds t 'a\n1.5\n2.25\n'
load 'ip,n\n192.168.100.200,1\n'; says 'ip text'
load 'a;b\n1,5;x\n2.5;y\n'; says 'a text'
refused 'line 3: 1,234 in column a could be a fraction or thousands' 'a;b\n7;x\n1,234;y\n'
refused 'line 2: 1.234 in column a could be' 'a;b\n1.234;y\n'
load 'a;b\n1,234;y\n' --decimal comma; holds t 'a,b\n1.234,y\n'
load 'a;b\n1,234;y\n' --decimal point; holds t 'a,b\n1234,y\n'
load 'a;b\n1,234;y\n' --type a=text; holds t 'a,b\n"1,234",y\n'

# The last row decides, also through a pipe.
rows() {
    awk -v last="$1" 'BEGIN { print "id,x"; for (i = 1; i < 30000; i++) print i "," i; print last }'
}
rm -f t t.*
rows '30000,0.5' >long.csv
exits 0 sh -c 'cat long.csv | minidb import t - --key id --index x --cache 64K'
says 'x double'
ok scan t --format csv; confirm cmp -s stdout long.csv
ok check t; prints 't: ok, 30000 rows, 2 indexes\n'
rm -f t t.*
rows '17,1' >long.csv
fails 'standard input, line 30001: duplicate key id = 17' import t - --key id --cache 64K <long.csv
absent t

# ---- Keys and limits ----
refused "line 4: duplicate key a = 1, b = 'x'" 'a,b\n1,x\n1,y\n1,x\n' --key a,b
refused 'line 3: column a is empty, but a key cannot be NULL' 'a,b\n1,x\n,y\n' --key a
load 'a,b\n1,x\n1,y\n' --key a --repeating-key; ok get t 1 --format csv; prints 'a,b\n1,x\n1,y\n'
letters() {
    awk -v n="$1" 'BEGIN { for (s = "x"; length(s) < n; s = s s); printf "%s", substr(s, 1, n) }'
}
load "a,b\n1,$(letters 900000)\n"; ok scan t --format csv; confirm cmp -s stdout in.csv
refused 'line 2: a quote is opened and never closed' "a,b\n1,\"$(letters 4300000)\n"
refused 'line 2: ' "a,b\n$(letters 5000),1\n" --key a
refused '2001 columns' "$(awk 'BEGIN { for (i = 0; i < 2000; i++) printf "c%d,", i }')z\n"
refused 'line 2: more than 32768 cells' "a,b\n$(letters 32768 | tr x ,)\n"
refused 'line 2: 32768 cells' "a,b\n1,2$(letters 32766 | sed 's/x/,1/g')\n"

# ---- Appending ----
load 'id,name,price\n1,tea,2.5\n' --key id --index name
fails '--append' import t in.csv
fails 'is no table' import in.csv t
more 'PRICE;name;id\n3;a much longer name;5000000000\n'; ok import t more.csv --append
more 'id,name\n2,007\n'; ok import t more.csv --append --key id; says 'price is not in the file'
more '3,"",0.5\n'; ok import t more.csv --append --no-header
all='id,name,price\n1,tea,2.5\n5000000000,a much longer name,3\n2,"007",\n3,"",0.5\n'
holds t "$all"
more 'id,name\n4,a name longer than any before it\n1,x\n'
fails 'line 3: duplicate key id = 1' import t more.csv --append
more 'id\n4\n05\n'; fails "line 3: '05' would change" import t more.csv --append
more 'id\n4.5\n'; fails "line 2: '4.5' does not fit" import t more.csv --append
more 'id,price\n4,9007199254740993\n'; fails 'would change' import t more.csv --append
more 'id,colour\n4,red\n'; fails "line 1: t has no column 'colour'" import t more.csv --append
more 'name\nx\n'; fails 'column id is missing' import t more.csv --append
more 'id,name\n4,x\n'; fails 'not the key' import t more.csv --append --key name
fails 'cannot change' import t more.csv --append --type id=text
holds t "$all"
ok schema t; shows 'text(18)'
ok check t
load 'a\ntrue\n'
more 'a\n0\n'; fails "'0' would change in the bool" import t more.csv --append
ok import t more.csv --append --type a=bool; holds t 'a\ntrue\nfalse\n'
fails nowhere import nowhere in.csv --append
fails 'cannot open missing.csv' import u missing.csv
fails 'cannot read .' import u .
finish
