# make client: a user's own test meets minidb's headers, whatever copies lie around it.
[ -z "$RUNNER" ] || { echo "skipped: it builds and runs programs for this machine"; exit 0; }
. "$ROOT/tests/shell/checks.sh"

mkdir -p "my course/tests/parts"
cd "my course"
for header in dberror.h btree_mgr.h tests/tables.h tests/test_helper.h tests/parts/dberror.h; do
    printf '#include "missing.h"\n#error a copy of %s was used\n' $header >$header
done
printf '#include "dberror.h"\n#include "../tables.h"\n#define ORDER 2\n' >tests/parts/order.h
printf '\357\273\277#include "parts/order.h"\r\n#include "test_helper.h"\r\n' >tests/mine.h
cat >"tests/my test.c" <<'END'
#include "../btree_mgr.h"
#include "mine.h"

char *testName = "mine";

int main(int argc, char **argv)
{
    TEST_CHECK(createBtree("index", DT_INT, ORDER));
    ASSERT_TRUE(argc == 1 || !argv[1][0], "no arguments");
    TEST_DONE();
    return 0;
}
END
cd ..

client() {
    make -s -C "$ROOT" BUILD="${BUILD#"$ROOT"/}" client "$@"
}

exits 0 client SRC="$PWD/my course/tests/my test.c"; shows OK
# This gets as far as its assertion, so the first run's file is not in its way.
exits 2 client SRC="$PWD/my course/tests/my test.c" ARGS=fail
shows 'my test.c'; shows 'no arguments'; shows FAILED
exits 0 client SRC="$PWD/my course/tests/my test.c" RUN_IN="$PWD"; confirm [ -f index ]
HOME=$PWD
exits 0 client SRC='~/my course/tests/my test.c' RUN_IN='~/my course'; confirm [ -f "my course/index" ]
if command -v "${CXX:-g++}" >/dev/null; then
    printf '#include <iostream>\n#include "btree_mgr.h"\n' >"my course/plus.cpp"
    echo 'int main() { std::cout << "code " << initIndexManager(0); }' >>"my course/plus.cpp"
    exits 0 client SRC="$PWD/my course/plus.cpp"; shows 'code 0'
fi
exits 2 client SRC=missing.c; says "no file 'missing.c'"
exits 2 client; says usage
finish
