# The consoles' line reader: however a script was saved, it means the same.
. "$ROOT/tests/visual/helpers.sh"

sameAsPlain() {
    rm -f r r.0
    feed 0 "$1" console relations
    only -v 'read as Windows-1252'
    is <<END
2.0
key: é, size: 4, rid: 2.0
END
}

sameAsPlain 'R, r, String, 9\nI, r, "é", "a, b"\nq r "é"\n'
sameAsPlain '\357\273\277R, r, String, 9\r\nI, r, "é", "a, b"\r\nq r "é"\r\n\032'
sameAsPlain 'R, r, String, 9\rI, r, "é", "a, b"\rq r "é"'
sameAsPlain '\n  R ,r,\tString , 9  \n \n\nI,r,\302\240"é" , "a, b" ;\n\tq  r  é\n\n'
sameAsPlain 'R, r, String, 9\nI, r, \223\351\224, \223a, b\224\nq r \351\n'
utf16=$(echo 'R,r,String,9|I,r,~,"a, b"|q r ~|' | sed 's/./&@/g; s/|/\\r@\\n/g; s/~/\\351/g; s/@/\\000/g')
sameAsPlain "\\377\\376$utf16"

# Lines are counted with the blank ones, and one that cannot be read spoils no other.
feed 1 'R, s, String, 9\r\n\r\nq s é\r\nq s \377\r\nq s a\000b\r\nI, s, é, ""\r\n' console relations
is <<END
not found
error: line 4: byte 0xFF is not UTF-8, but earlier text is
error: line 5: there is a zero byte in it
2.0
END
feed 1 '\351\033[2J\nI, s, “a”, “b”\n' console relations
has "error: line 1: 'é\\x1B[2J' is no command"
has 2.1

# A line far longer than any buffer.
{
    printf 'R, long, Integer, 20\nI, long'
    numbers 1 20000 ', %d, "row %d";' | tr -d '\n' | sed 's/;,/;/g'
    printf '\nq long 20000\n'
} >script
run 0 console relations <script
counts 20000 '^[0-9]*\.[0-9]*$'
has 'key: 20000, size: 9'

# Errors go to standard error, and a script gets neither prompts nor a menu.
last='console index'
printf 'oops\n?\n' | minidb console index >out 2>errors
is </dev/null
grep -q '^error: line 1: ' errors || die 'no error on standard error'
run 1 console index <.
has 'error: line 1: cannot read'

# When nobody reads its answers any more, a console keeps what it has done and says where it stopped.
numbers 1 50000 'insert %d a 0101010101 1 1' >script
minidb console seminars s.db 100 <script 2>errors | head -n 1 >out
stopped=$(sed -n 's/^error: line \([0-9]*\): stopped after this line.*/\1/p' errors)
run 0 check s.db
has " $stopped entries"
