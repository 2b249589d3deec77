# Gaps, numbers, amounts and dates as people write them.
. "$ROOT/tests/shell/importing.sh"

# cells LIST OPTION...   Imports a column x of these cells, which bars separate.
cells() {
    printf 'x\ty\n' >in.csv
    printf '%s\n' "$1" | tr '|' '\n' | awk '{ print $0 "\ty" }' >>in.csv
    shift
    rm -f t t.*
    ok import t in.csv "$@"
}

# become LIST   What column x holds, with NULL for NULL and text in quotes.
become() {
    ok scan t --columns x --format json
    confirm [ "$(sed -n 's/^  {"x": \(.*\)},*$/\1/p' stdout | paste -s -d '|' -)" = "$1" ]
}

# ---- Gaps ----
load 'v\nNA\nNA\n9\n10\n'; says "took 'NA' for NULL in column v (--gaps keep)"; holds t 'v\n\n\n9\n10\n'
cells '1|n/a|NULL|\N|#N/A|#DIV/0!|nan|None|<NA>|-|--|?|.|..| NA |2.5'
become '1|null|null|null|null|null|null|null|null|null|null|null|null|null|null|2.5'
cells '1|MISSING|(Null)|N.A.|–|0000-00-00 00:00:00'; become '1|null|null|null|null|null'
cells 'N|Nan0|mission|---- |0000-00-0' --gaps null; become '"N"|"Nan0"|"mission"|"---- "|"0000-00-0"'
cells 'TRUE|NA|false'; become 'true|null|false'
cells '2020-01-05|NaT|0000-00-00'; become '"2020-01-05"|null|null'
cells '1/5/2020|-'; become '"1/5/2020"|null'
cells 'US|NA|-'; omits NULL; become '"US"|"NA"|"-"'
cells 'NA|NA'; says "kept 'NA' as text in column x"; become '"NA"|"NA"'
cells '007|NA'; become '"007"|"NA"'
cells '1|NA' --gaps keep; says "'NA' on line 3 is no number"; become '"1"|"NA"'
cells '1|NA' --type x=text; become '"1"|"NA"'
cells '1|NA' --key x; become '"1"|"NA"'
cells 'US|NA' --gaps null; become '"US"|null'
cells '1|NA|nan' --type x=double; become '1|null|"nan"'
load 'a\tb\n1\t\\N\n\\N\tx\n'; says "kept '\\N' as text in column b"
load '"code","n"\n"NA",NA\nNA,2\n'; holds t 'code,n\nNA,\n,2\n'
load 'a,b\n"9",1\nNA,2\n'; holds t 'a,b\n"9",1\nNA,2\n'
load 'a\n1,5\nNA\n'; holds t 'a\n1.5\n\n'
load '"1",\\N\n"2","x"\n' --names a,b; holds t 'a,b\n1,\n2,x\n'
cells '3.5|-9999'; says '-9999 on line 3, which is taken as a number'
cells '3.5|-99.90'; says 'may mark a gap'
cells '3.5|-9990|-99'; omits gap
cells '3.5|  -9999' --null -9999; become '3.5|null'
load 'id,n,code\n1,5,US\n' --key id
more 'id,n,code\n2,NA,NA\n'; ok import t more.csv --append; holds t 'id,n,code\n1,5,US\n2,,NA\n'
more 'id\nNA\n'; fails "'NA' does not fit" import t more.csv --append

# ---- Numbers ----
cells '0.10000000000000001|9.292987518487431|1.000000000000000056e-01|-73.985656000000006'
says 'becomes 0.1 '; become '0.1|9.29298751848743|0.1|-73.985656'
for long in 9223372036854775808 12345678901234567890 99999999999999.99 0.33333333333333333333; do
    cells "0.5|$long"; says 'would lose digits'; become "\"0.5\"|\"$long\""
done
cells '+0.4|-1.2'; become '0.4|-1.2'
cells '+0.4|+1'; become '0.4|1'
cells '+3|-2|0'; says 'x long'; become '3|-2|0'
cells '2.5|-0|1E5'; become '2.5|0|100000'
cells '1.5|Inf|-inf'; become '1.5|"inf"|"-inf"'
for labels in '+41|+33' '+41791234567|-1' '+1.4155551234|+44.2079460000' '+0100|-0500' 'inf|inf'; do
    cells "$labels"; says 'x text'
done
load 'a,b\n"1,234",x\n"12,500",y\n987,z\n'; says 'commas group thousands in column a (--decimal)'
holds t 'a,b\n1234,x\n12500,y\n987,z\n'
load 'a\n"1,234"\n987\n'; holds t 'a\n1234\n987\n'
load 'a,b\n"1,234,567",x\n5,y\n'; holds t 'a,b\n1234567,x\n5,y\n'
load 'a,b\n"1,234","2,5"\n7,3\n'; holds t 'a,b\n1.234,2.5\n7,3\n'
load 'a,b\n"1,234",x\n'; says 'are quoted (--decimal, --convert'
load 'a,b\n"1,234",x\n' --convert; holds t 'a,b\n1234,x\n'
load 'a,b,c\n2,"2,2",2.5\n3,4,1\n'; says 'other columns have points'
holds t 'a,b,c\n2,"2,2",2.5\n3,"4",1\n'
load 'a,b\n"2,2",2.5\n4,1\n' --decimal comma; says 'a double, b text'

# ---- Amounts ----
cells '9%|45%|100%'; says "has amounts such as '9%', and will sort as text (--convert)"
become '"9%"|"45%"|"100%"'
cells '9%|45 %|-0.5%|+2%|0|n/a' --convert; says 'amounts in %'; become '9|45|-0.5|2|0|null'
cells '$9.50|$1,020.00|-$3|$-4|($5.25)|$ (6)| $-  ' --convert; says 'amounts in $'
become '9.5|1020|-3|-4|-5.25|-6|0'
cells '1.234,50 €|12,00- €|1 000 €' --convert; says 'amounts in €'; become '1234.5|-12|1000'
cells "CHF 1'200.50|CHF 3" --convert; become '1200.5|3'
cells '3 km/h|12km/h' --convert --key x; says 'amounts in km/h'; become '3|12'
cells '(1,200.00)|35.10|12.50-' --convert; become '-1200|35.1|-12.5'
cells '$5|€7' --convert; says "'€7' on line 3 has another unit"; become '"$5"|"€7"'
cells '5 kg|700' --convert; says 'a unit that other numbers lack'; become '"5 kg"|"700"'
cells '5 kg|700' --convert --type x=long; become '5|700'
for labels in 'A1|A2' 'INV 1|INV 2' '(1)|(2)' '007A|008A' '5 Main St|7 Main St'; do
    cells "$labels" --convert; says 'x text'
done
cells '9%|10%' --convert --type x=text; become '"9%"|"10%"'
load 'a,b\n"$1,234",x\n"$2,000",y\n' --convert; holds t 'a,b\n1234,x\n2000,y\n'
more 'a\n$5\n'; fails '(--convert takes its number)' import t more.csv --append
ok import t more.csv --append --convert
more 'a\n$5\n6%%\n'; fails "line 3: '6%' does not fit" import t more.csv --append --convert
holds t 'a,b\n1234,x\n2000,y\n5,\n'

# ---- Dates ----
us='12/31/2019|1/5/2020|9/1/2019'
cells "$us"; says "has dates such as '12/31/2019', and will sort as text (--convert)"
become '"12/31/2019"|"1/5/2020"|"9/1/2019"'
cells "$us|NA" --convert; says 'becomes 2019-12-31'; become '"2019-12-31"|"2020-01-05"|"2019-09-01"|null'
cells "$us" --convert --type x=text; become '"12/31/2019"|"1/5/2020"|"9/1/2019"'
cells '1/5/2020|2/5/2020' --convert; says '(--date-order dmy or mdy)'; become '"1/5/2020"|"2/5/2020"'
cells '1/5/2020' --date-order dmy; become '"2020-05-01"'
cells '1/5/2020' --convert --date-order mdy; become '"2020-01-05"'
cells '1/1/2020|2/2/2020' --convert; become '"2020-01-01"|"2020-02-02"'
cells '13/1/2020|1/13/2020' --convert; says 'another order'; become '"13/1/2020"|"1/13/2020"'
cells '13/1/2020' --date-order mdy; says 'is no date in that order'
cells '19-12-31' --convert; says 'dmy, mdy or ymd'
cells '99/12/31' --convert; says 'may start with its year'
cells '19-12-31' --date-order ymd; become '"2019-12-31"'
cells '31.12.69|01.02.68' --convert; says '1969 to 2068'; become '"1969-12-31"|"2068-02-01"'
cells '31.1.2020|5.2.2020|30.2.2020' --convert; says "'30.2.2020' on line 4 is no date"
load 'a,b\n1/2/2020,13/2/2020\n' --convert; holds t 'a,b\n2020-02-01,2020-02-13\n'
load 'a,b,c\n1/2/2020,13/2/2020,2/13/2020\n' --convert
holds t 'a,b,c\n1/2/2020,2020-02-13,2020-02-13\n'
day='"2020-01-05"'
cells '2020/1/5|5 Jan 2020|05-JAN-20|05jan2020|January 5th, 2020|Sun, Jan. 5 2020|2020年1月5日|2020-Jan-05' \
    --convert
become "$day|$day|$day|$day|$day|$day|$day|$day"
load 'd\nJan 5, 2020\n' --convert; holds t 'd\n2020-01-05\n'
cells 'Sept 2019|January 2020' --convert; become '"2019-09"|"2020-01"'
cells '1/13/2020 12:05 AM|1/13/2020 12:05:07 pm|1/13/2020 9:30|1/14/2020' --convert
become '"2020-01-13T00:05:00"|"2020-01-13T12:05:07"|"2020-01-13T09:30:00"|"2020-01-14"'
cells 'Sun Jan  5 10:00:00 2020|05JAN2020:10:00:00.5' --convert
become '"2020-01-05T10:00:00.0"|"2020-01-05T10:00:00.5"'
cells '10/Oct/2000:13:55:36 -0700' --convert; become '"2000-10-10T13:55:36-07:00"'
cells '2020-01-01 00:30:00+01|Sat, 29 Feb 2020 23:00:00 -0200|2020-06-01T12:00:00Z' --convert
says 'become UTC'; become '"2019-12-31T23:30:00Z"|"2020-03-01T01:00:00Z"|"2020-06-01T12:00:00Z"'
cells '9:05|1:30 PM|7pm' --convert; says 'has times'; become '"09:05"|"13:30"|"19:00"'
cells '2020-01-05 10:00:00|2020-01-06' --convert; omits dates
become '"2020-01-05 10:00:00"|"2020-01-06"'
cells '1.2.10|1.3.11' --convert; omits dates
load 'd,n\n1/13/20,1\n' --convert --key d
more 'd,n\n1/2/20 3:00,2\n'; ok import t more.csv --append --date-order mdy
holds t 'd,n\n2020-01-13,1\n2020-01-02T03:00,2\n'
finish
