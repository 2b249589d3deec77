# What the tests of installing share.
set -eu
# An outer make must not pass on its sanitizers or its build folder.
unset MAKEFLAGS MAKELEVEL MFLAGS BUILD SANITIZE
here=$PWD

quietly() {
    "$@" >"$here/log" 2>&1 || { cat "$here/log"; exit 1; }
}

cat >client.c <<'END'
#include <minidb/record_mgr.h>
#include "btree_mgr.h"

int main(void)
{
    RM_TableData table;
    CHECK(openTable(&table, "t"));
    printf("%d\n", getNumTuples(&table));
    return closeTable(&table);
}
END

# tryInstalled PREFIX
tryInstalled() (
    cd "$(mktemp -d "$here/use.XXXXXX")"
    printf 'id,name\n1,a\n2,b\n' | quietly "$1/bin/minidb" import t - --key id
    [ "$("$1/bin/minidb" get t 2 --columns name --format csv | tail -n 1)" = b ]
    flags=$(PKG_CONFIG_PATH="$1/lib/pkgconfig" pkg-config --cflags --libs minidb)
    eval "${CC:-cc} ../client.c $flags -o shared"
    ${CC:-cc} -I"$1/include" -I"$1/include/minidb" ../client.c "$1/lib/libminidb.a" -pthread -o static
    [ "$(./shared) $(./static)" = "2 2" ]
    [ -f "$1/share/man/man1/minidb.1" ]
    mkdir engine
    cp "$ROOT"/tests/grade/engine/dberror.h "$ROOT"/tests/grade/engine/storage_mgr.[ch] engine
    quietly "$1/bin/minidb" grade engine --cases 1 --no-sanitizer
)
